"""The run that `profile` and `explore` count."""

from argparse import Namespace
from functools import partial

from synac.compiler.analysis.result import Analysis
from synac.errors import say_fault
from synac.files.scripts import read_inputs, read_scripts
from synac.runner.faults import described
from synac.runner.loading import Runnable
from synac.runner.saves import restore_machine
from synac.tools.console.headless import HeadlessConsole
from synac.tools.profiler.profile import Profile, record


class Playing:
    def __init__(self, runnable: Runnable, options: Namespace) -> None:
        if runnable.program:
            runnable.program.runnable()
        self.symbols, self.script = runnable.symbols(), read_scripts(options.script)
        self.input = read_inputs(options.input, options.raw)
        self.data = iter([self.input])
        self.inputs = [*runnable.inputs, *options.script, *options.input]
        machine = runnable.interpreted()
        machine.max_stack = options.max_stack
        if options.load:
            restore_machine(machine, options.load)
            self.inputs.append(options.load)
        self.console = HeadlessConsole(machine, runnable.labels)

    def profile(self, analysis: Analysis | None = None) -> Profile:
        play = partial(self.console.play, self.script, False, self.data)
        return record(self.console, self.symbols, play, analysis)

    def fault(self, profile: Profile) -> str:
        """Describe the run's fault, or return nothing if it had none."""
        machine = self.console.machine
        return described(profile.fault, machine, self.symbols) if profile.fault else ""

    def ending_status(self, profile: Profile) -> int:
        if profile.fault:
            say_fault(self.fault(profile))
        return {"fault": 1, "interrupt": 130}.get(profile.ending, 0)

"""The run that `profile` and `explore` count."""

from argparse import Namespace

from synac.console.headless import HeadlessConsole
from synac.errors import say_fault
from synac.files.scripts import read_inputs, read_scripts
from synac.profiler.profile import Profile, record
from synac.runner.faults import described
from synac.runner.loading import Runnable
from synac.runner.saves import restore_machine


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

    def profile(self) -> Profile:
        console = self.console
        return record(
            console, self.symbols, lambda: console.play(self.script, False, self.data)
        )

    def ending_status(self, profile: Profile) -> int:
        if profile.fault:
            say_fault(described(profile.fault, self.console.machine, self.symbols))
        return {"fault": 1, "interrupt": 130}.get(profile.ending, 0)

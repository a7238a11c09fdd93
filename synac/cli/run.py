"""synac run"""

from __future__ import annotations

import time

from synac.errors import SynacError, say_fault
from synac.runner.internals import run_with
from synac.runner.loading import COMPILED_ALREADY, Runnable
from synac.runner.tiers import TieredMachine
from synac.runtime.endings import exit_status, is_closed_pipe, say
from synac.runtime.machine import BaseMachine
from synac.runtime.stdio import Screen, has_real_input, piped_input
from synac.tools.console.console import Console
from synac.tools.console.terminal import is_terminal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace


def main(options: Namespace) -> int:
    if options.console and options.raw:
        raise SynacError("--console reads lines, so --raw does not apply")
    began = time.perf_counter()
    script, plain = [], b""
    if options.script or options.input:
        from synac.files.scripts import read_inputs, read_scripts

        script = read_scripts(options.script)
        plain = read_inputs(options.input, options.raw)
    runnable = Runnable(options.program, options.symbols)
    machine = _machine(options, runnable)
    machine.max_stack = options.max_stack
    if options.load:
        from synac.runner.saves import restore_machine

        restore_machine(machine, options.load)
    inputs = [*runnable.inputs, *options.script, *options.input]
    trace = None
    if options.trace:
        from synac.tools.debugger.tracing import Trace

        saves = [options.load] if options.load else []
        trace = Trace(options.trace, [*inputs, *saves])
        run_with(machine, trace.run)
        inputs.append(options.trace)  # so that no `!save` replaces it
    console = Console(machine, Screen(), inputs, runnable.labels)
    console.describe = lambda fault: runnable.describe(fault, console.machine)
    loading = time.perf_counter() - began

    def job() -> int:
        try:
            with console.screen:
                typed = options.console or (is_terminal(0) and not options.raw)
                at_terminal = typed and has_real_input()
                piped = None if at_terminal else piped_input(options.raw)
                console.play(script, options.echo, piped, plain)
        except machine.Fault:
            pass
        except OSError as error:  # a closed pipe must not hide a fault
            if not (console.fault and is_closed_pipe(error)):
                raise
        else:
            return 0
        assert console.fault
        say_fault(console.describe(console.fault))
        return 1

    status = 2  # that of a SynacError, which passes through here
    try:
        return (status := exit_status("synac", job))
    finally:
        if isinstance(machine, TieredMachine):
            machine.tiers.save_count()
        if trace:
            (trace.discard if status == 2 else trace.close)()
        if options.stats:
            from synac.runner.stats import report

            say(report(console.machine, loading, console.seconds))


def _machine(options: Namespace, runnable: Runnable) -> BaseMachine:
    if options.symbols and not runnable.program:
        raise SynacError(COMPILED_ALREADY)
    if not (options.interpret or options.trace):
        if runnable.program and options.level and not options.preboot:
            return TieredMachine(runnable.program.runnable())
        return runnable.compiled(options.level > 0, options.preboot)
    if options.preboot or not options.level:
        option = "--interpret" if options.interpret else "--trace"
        raise SynacError(
            f"{option} compiles nothing, so -O0 and --preboot do not apply"
        )
    if runnable.program:
        runnable.program.runnable()
    return runnable.interpreted()

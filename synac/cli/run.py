"""synac run"""

from __future__ import annotations

import os
import sys
import time

from synac.errors import SynacError
from synac.files.modules import is_module, load_compiled, load_module
from synac.files.programs import ProgramFile
from synac.runtime.machine import BaseMachine
from synac.runtime.stdio import Screen, exit_status, typed_input
from synac.tools.console import Console

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace


def main(options: Namespace) -> int:
    began = time.perf_counter()
    script = []
    if options.script:
        from synac.files.scripts import read_script

        script = read_script(options.script)
    program = None
    if not is_module(options.program):
        program = ProgramFile(options.program, options.symbols).runnable()
    machine = _machine(options, program)
    machine.max_stack = options.max_stack
    if options.load:
        from synac.files.saves import restore_machine

        restore_machine(machine, options.load)
    inputs = [*(program.inputs if program else [options.program]), options.script or ""]
    console = Console(
        machine, Screen(), inputs, lambda: program.symbols.labels if program else {}
    )
    loading = time.perf_counter() - began

    def job() -> int:
        with console.screen:
            at_terminal = os.isatty(0) and not options.raw
            console.play(
                script, options.echo, None if at_terminal else typed_input(options.raw)
            )
        return 0

    try:
        return exit_status("synac", job, machine.Fault)
    finally:
        if options.stats:
            from synac.tools.stats import report

            print(report(console.machine, loading, console.seconds), file=sys.stderr)


def _machine(options: Namespace, program: ProgramFile | None) -> BaseMachine:
    if options.interpret and (options.preboot or not options.level):
        raise SynacError(
            "--interpret compiles nothing, so -O0 and --preboot do not apply"
        )
    if program is None:
        if options.preboot or not options.level or options.symbols:
            raise SynacError(
                "a module is compiled already; give its source these options"
            )
        machine = load_module(options.program)
        if not options.interpret:
            return machine
        from synac.files.saves import restore, snapshot
        from synac.interpreter import Interpreter

        state, plain = snapshot(machine), Interpreter([])
        restore(plain, state)
        plain.origin = state["program"]
        return plain
    if options.interpret:
        from synac.interpreter import Interpreter

        return Interpreter(program.words)
    return load_compiled(program, options.level > 0, options.preboot)

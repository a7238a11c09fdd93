"""synac debug"""

import os
from argparse import Namespace
from collections.abc import Iterator

from synac.errors import SynacError
from synac.files.modules import is_module, load_module
from synac.files.programs import ProgramFile
from synac.files.saves import restore_machine
from synac.files.scripts import read_script
from synac.files.symbolfile import read_symbols
from synac.interpreter import Interpreter
from synac.runtime.machine import BaseMachine
from synac.runtime.stdio import Screen, typed_input
from synac.symbols import Symbols
from synac.tools.console import Console, Quit, say
from synac.tools.debugger.commands import Commands
from synac.tools.debugger.engine import for_debugging
from synac.tools.debugger.session import Session
from synac.tools.terminal import read_line


def main(options: Namespace) -> int:
    script = read_script(options.script) if options.script else []
    machine, symbols, inputs = _open(options)
    machine.max_stack = options.max_stack
    if options.load:
        restore_machine(machine, options.load)
    inputs += filter(None, [options.script, options.symbols])
    with Screen() as screen:
        console = Console(
            for_debugging(machine, symbols), screen, inputs, lambda: symbols.labels
        )
        session = Session(console, symbols, script, options.echo)
        commands = Commands(session)
        session.reply(f"Type `help` for the commands.\n{session.where()}")
        try:
            for line in _typed() if os.isatty(0) else _piped():
                try:
                    session.reply(commands.obey(line))
                except SynacError as error:
                    say(str(error))
        except Quit:
            pass
        session.trace(None)
    return 0


def _open(options: Namespace) -> tuple[BaseMachine, Symbols, list[str]]:
    if is_module(options.program):
        symbols = read_symbols(options.symbols) if options.symbols else Symbols()
        return load_module(options.program), symbols, [options.program]
    program = ProgramFile(options.program, options.symbols)
    return Interpreter(program.words), program.symbols, program.inputs


def _typed() -> Iterator[str]:
    while True:
        try:
            line = read_line("(synac) ")
        except KeyboardInterrupt:
            say("")
            continue
        if line is None:
            say("")
            return
        yield line


def _piped() -> Iterator[str]:
    rest = b""
    for chunk in typed_input(raw=False):
        *lines, rest = (rest + chunk).split(b"\n")
        yield from (line.decode(errors="surrogateescape") for line in lines)

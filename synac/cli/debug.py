"""synac debug"""

import os
from argparse import Namespace
from collections.abc import Iterator

from synac.debugger.commands import Commands
from synac.debugger.engine import for_debugging
from synac.debugger.session import Session
from synac.errors import SynacError
from synac.files.scripts import read_script
from synac.runner.console import Console, Quit, say
from synac.runner.loading import Runnable
from synac.runner.saves import restore_machine
from synac.runner.terminal import read_line
from synac.runtime.stdio import Screen, typed_input


def main(options: Namespace) -> int:
    script = read_script(options.script) if options.script else []
    runnable = Runnable(options.program, options.symbols)
    machine, symbols = runnable.interpreted(), runnable.symbols()
    machine.max_stack = options.max_stack
    if options.load:
        restore_machine(machine, options.load)
    inputs = [*runnable.inputs, options.script or ""]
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

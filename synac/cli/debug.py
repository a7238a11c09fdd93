"""synac debug"""

import sys
from argparse import Namespace
from collections.abc import Iterator

from synac.debugger.commands import Commands
from synac.debugger.engine import for_debugging
from synac.debugger.session import Session
from synac.errors import SynacError
from synac.files.scripts import read_scripts
from synac.runner.completion import Completer
from synac.runner.console import COMMANDS, Console, Quit
from synac.runner.loading import Runnable
from synac.runner.saves import restore_machine
from synac.runner.terminal import is_terminal, shows_colour
from synac.runtime.play import Keyboard
from synac.runtime.stdio import (
    Screen,
    as_lines,
    as_utf8,
    has_real_input,
    read_stdin,
    say,
)

PROMPT = "(synac) "


def main(options: Namespace) -> int:
    script = read_scripts(options.script)
    runnable = Runnable(options.program, options.symbols)
    machine, symbols = runnable.interpreted(), runnable.symbols()
    machine.max_stack = options.max_stack
    if options.load:
        restore_machine(machine, options.load)
    inputs = [*runnable.inputs, *options.script]
    with Screen() as screen:
        console = Console(
            for_debugging(machine, symbols), screen, inputs, lambda: symbols.labels
        )
        typed = (options.console or is_terminal(0)) and has_real_input()
        keyboard = Keyboard(screen) if typed else None
        session = Session(console, symbols, script, options.echo, keyboard)
        commands = Commands(session)
        context = session.context
        context.is_on, context.has_colour = typed and is_terminal(1), shows_colour(1)
        first = context.text() if context.is_on else session.where()
        session.reply(f"Type `help` for the commands.\n{first}")
        try:
            for line in _typed(keyboard, commands) if keyboard else _piped():
                try:
                    session.reply(commands.obey(line))
                except SynacError as error:
                    say(str(error))
        except Quit:
            pass
        session.trace(None)
    return 0


def _typed(keyboard: Keyboard, commands: Commands) -> Iterator[str]:
    completer = keyboard.readline and Completer(keyboard.readline, commands.labels)
    while True:
        try:
            if completer:
                completer.commands = commands.names
            if not keyboard.editing and sys.stderr:  # standard output may be a log
                print(PROMPT, end="", file=sys.stderr, flush=True)
            line = keyboard.read(PROMPT)
        except KeyboardInterrupt:
            say("")
            continue
        if line is None:
            say("")
            return
        if completer:  # the program may ask for a line of its own
            completer.commands = COMMANDS
        yield line


def _piped() -> Iterator[str]:
    rest = b""
    for chunk in as_lines(as_utf8(read_stdin())):
        *lines, rest = (rest + chunk).split(b"\n")
        yield from (line.decode(errors="surrogateescape") for line in lines)

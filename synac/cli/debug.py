"""synac debug"""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress

from synac.console.completion import Completer
from synac.console.console import Console
from synac.console.syntax import Quit, command_loop
from synac.console.terminal import is_terminal, shows_colour
from synac.debugger.commands import DebuggerCommands
from synac.debugger.engine import for_debugging
from synac.debugger.session import Session
from synac.files.scripts import read_scripts
from synac.runner.loading import Runnable
from synac.runner.saves import restore_machine
from synac.runtime.endings import say
from synac.runtime.keyboard import Keyboard
from synac.runtime.stdio import Screen, as_lines, as_utf8, has_real_input, read_stdin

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
        machine = for_debugging(machine, symbols)
        console = Console(machine, screen, inputs, lambda: symbols.labels)
        typed = (options.console or is_terminal(0)) and has_real_input()
        keyboard = Keyboard(screen) if typed else None
        session = Session(console, symbols, script, options.echo, keyboard)
        commands = DebuggerCommands(session)
        context = session.context
        context.is_on, context.has_colour = typed and is_terminal(1), shows_colour(1)
        first = context.text() if context.is_on else session.where()
        session.reply(f"Type `help` for the commands.\n{first}")
        lines = _typed(keyboard, commands) if keyboard else _piped()
        with suppress(Quit):
            typed_lines = (("", line) for line in lines)
            command_loop(
                typed_lines, lambda line: session.reply(commands.obey(line)), say
            )
        session.trace(None)
    return 0


def _typed(keyboard: Keyboard, commands: DebuggerCommands) -> Iterator[str]:
    completer = keyboard.readline and Completer(keyboard.readline, commands.labels)
    while True:
        try:
            if completer:
                completer.commands = commands.names()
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
            completer.commands = commands.session.console.commands.names()
        yield line


def _piped() -> Iterator[str]:
    rest = b""
    for chunk in as_lines(as_utf8(read_stdin())):
        *lines, rest = (rest + chunk).split(b"\n")
        yield from (line.decode(errors="surrogateescape") for line in lines)

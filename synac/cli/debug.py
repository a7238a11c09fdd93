"""synac debug"""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from synac.files.scripts import inputs_as_script, read_scripts
from synac.runner.loading import Runnable
from synac.runner.saves import restore_machine
from synac.runtime.endings import say
from synac.runtime.keyboard import Keyboard
from synac.runtime.stdio import Screen, as_lines, as_utf8, has_real_input, read_stdin
from synac.tools.console.completion import Completer
from synac.tools.console.console import Console
from synac.tools.console.syntax import Quit, command_loop
from synac.tools.console.terminal import is_terminal, shows_colour
from synac.tools.debugger.commands import DebuggerCommands
from synac.tools.debugger.engine import for_debugging
from synac.tools.debugger.session import Session

PROMPT = "(synac) "


def main(options: Namespace) -> int:
    typed = (options.console or is_terminal(0)) and has_real_input()
    with Screen() as screen:
        keyboard = Keyboard(screen) if typed else None
        reopen = partial(_open_session, options, screen, keyboard)
        commands = DebuggerCommands(session := reopen(), reopen)
        first = session.context.text() if session.context.is_on else session.where()
        session.reply(f"Type `help` for the commands.\n{first}")
        lines = _typed(keyboard, lambda: commands) if keyboard else _piped()

        def obey(line: str) -> None:
            nonlocal commands
            commands.session.reply(commands.obey(line))
            commands = commands.successor

        try:
            with suppress(Quit):
                command_loop((("", line) for line in lines), obey, say)
        finally:
            commands.session.trace(None)
    return 0


def _open_session(
    options: Namespace, screen: Screen, keyboard: Keyboard | None
) -> Session:
    script = read_scripts(options.script) + inputs_as_script(options.input)
    runnable = Runnable(options.program, options.symbols)
    machine, symbols = runnable.interpreted(), runnable.symbols()
    machine.max_stack = options.max_stack
    if options.load:
        restore_machine(machine, options.load)
    inputs = [*runnable.inputs, *options.script, *options.input]
    console = Console(for_debugging(machine, symbols), screen, inputs, runnable.labels)
    session = Session(console, symbols, script, options.echo, keyboard)
    session.context.is_on = keyboard is not None and is_terminal(1)
    session.context.has_colour = shows_colour(1)
    return session


def _typed(
    keyboard: Keyboard, current: Callable[[], DebuggerCommands]
) -> Iterator[str]:
    completer = keyboard.readline and Completer(
        keyboard.readline, lambda: current().labels()
    )
    while True:
        commands = current()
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

"""Playing a machine from the keyboard."""

from __future__ import annotations

import sys

from synac.runtime.endings import say
from synac.runtime.machine import BaseMachine
from synac.runtime.stdio import Screen, is_standard, line_bytes, with_hint


class Keyboard:
    """Typed lines, with editing and history where the terminal and Python allow."""

    def __init__(self, screen: Screen) -> None:
        self.screen = screen
        self.readline = None
        self.editing = is_standard(sys.stdout, 1) and sys.stdout.isatty()
        self.editing = self.editing and bool(sys.stderr) and sys.stdin.isatty()
        sys.stdin.reconfigure(errors="surrogateescape")  # type: ignore[union-attr]
        screen.watch()
        if self.editing:
            try:
                import readline  # importing it is what gives input() its editing

                self.readline = readline
            except ImportError:
                pass

    def read(self, prompt: str = "") -> str | None:
        """Read a line, or return None at the end of input."""
        self.screen.file.flush()
        try:
            if self.editing:
                return input(prompt)
            line = sys.stdin.readline()
            return line.removesuffix("\n").removesuffix("\r") if line else None
        except EOFError:
            return None

    def answer(self) -> str | None:
        """Read a line for the program.

        Ctrl-C cancels it, and raises if it is repeated.
        """
        # Line editing redraws its prompt, so it has to know the program's own.
        prompt, cancelled = self.screen.open_line.decode(errors="replace"), False
        prompt = prompt if prompt.isprintable() and len(prompt) < 60 else ""
        while True:
            try:
                self.screen.file.write(b"\r" if prompt and self.editing else b"")
                return self.read(prompt)
            except KeyboardInterrupt:
                typed = self.readline.get_line_buffer() if self.readline else ""
                # Until a key is pressed, libedit still holds the last whole line.
                if cancelled and (not typed or typed.endswith("\n")):
                    raise
                cancelled = True
                say("\nCtrl-C again leaves.")


def converse(machine: BaseMachine, screen: Screen) -> None:
    keyboard = Keyboard(screen)
    screen.run(machine)
    lines = with_hint(line_bytes(line or "") for line in iter(keyboard.answer, None))
    while not machine.halted and (line := next(lines, None)):
        before, screen.open_line = (machine.copy(), screen.open_line), b""
        try:
            screen.run(machine, line)
        except KeyboardInterrupt:
            machine, screen.open_line = before
            say("\nInterrupted. Took back that line.")

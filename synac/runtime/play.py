"""Playing a machine from a pipe or from the keyboard."""

from __future__ import annotations

import sys

from synac.runtime.endings import exit_status, say
from synac.runtime.machine import BaseMachine
from synac.runtime.opcodes import MAX_STACK
from synac.runtime.stdio import (
    Screen,
    has_real_input,
    is_standard,
    line_bytes,
    piped_input,
    with_hint,
)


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
        """None at the end of input."""
        self.screen.file.flush()
        try:
            if self.editing:
                return input(prompt)
            line = sys.stdin.readline()
            return line.removesuffix("\n").removesuffix("\r") if line else None
        except EOFError:
            return None

    def answer(self) -> str | None:
        """A line for the program. Ctrl-C cancels it, and raises if repeated."""
        # Line editing redraws its prompt, so it has to know the program's own.
        prompt, cancelled = self.screen.open_line.decode(errors="replace"), False
        prompt = prompt if prompt.isprintable() and len(prompt) < 60 else ""
        while True:
            try:
                self.screen.file.write(b"\r" if prompt and self.editing else b"")
                return self.read(prompt)
            except KeyboardInterrupt:
                typed = self.readline and self.readline.get_line_buffer()
                if cancelled and not typed:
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


def main(machine: BaseMachine) -> int:
    """The command line of a generated module."""
    raw = False
    if sys.argv[1:]:
        import argparse  # too slow to import on every start

        parser = argparse.ArgumentParser(description="Run this Synacor program.")
        parser.add_argument("--raw", action="store_true", help="pass input unchanged")
        text = "stack limit in words"
        parser.add_argument("--max-stack", type=int, default=MAX_STACK, help=text)
        options = parser.parse_args()
        if options.max_stack < 1:
            parser.error("--max-stack must be at least 1")
        raw, machine.max_stack = options.raw, options.max_stack

    def job() -> int:
        with Screen() as screen:
            if not raw and has_real_input() and sys.stdin.isatty():
                converse(machine, screen)
                return 0
            chunks = piped_input(raw)
            screen.run(machine)
            while not machine.halted and (chunk := next(chunks, None)) is not None:
                screen.run(machine, chunk)
        return 0

    return exit_status(sys.argv[0], job)

"""Playing a program: its script, the terminal, and the `!` commands of both."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterator

from synac.errors import SynacError, suggestion
from synac.runtime.endings import say
from synac.runtime.keyboard import Keyboard
from synac.runtime.machine import BaseMachine
from synac.runtime.stdio import Screen, line_bytes
from synac.text.numbers import Labels
from synac.tools.console.commands import EDITS, Commands
from synac.tools.console.state import ConsoleState
from synac.tools.console.syntax import Quit, command_loop, expect, is_command

HELP = """\
!regs                    show the registers
!stack [COUNT]           show the top of the stack
!set REGISTER VALUE      change r0 to r7, or pc
!peek ADDRESS [COUNT]    show memory
!poke ADDRESS VALUE...   change memory
!push VALUE...           add to the stack
!pop [COUNT]             take from the stack
!find "TEXT"             list the addresses where that is; or !find VALUE...
!changes [COUNT]         list the words that differ since the last line, or the mark
!mark [off]              compare with memory as it is now
!dump FILE               write all of memory, as a binary
!save FILE               save the game
!load FILE               go on from a saved game
!undo                    take back the last line that changed anything
!quit                    leave
!help                    show this
!!TEXT                   send the program a line that starts with !
Numbers are decimal, or hexadecimal after 0x."""


class Console(ConsoleState):
    def __init__(
        self, machine: BaseMachine, screen: Screen, inputs: list[str], labels: Labels
    ) -> None:
        super().__init__(machine, screen, inputs, labels)
        self.say = say
        self.seconds = 0.0  # spent running the program
        self.commands = ConsoleCommands(self)
        self.keyboard: Keyboard | None = None
        self._interrupted = False

    def play(
        self,
        script: list[tuple[str, str]],
        echo: bool,
        piped: Iterator[bytes] | None,
        plain: bytes = b"",
    ) -> None:
        """Play the script, the plain input, and then the pipe or else the terminal."""
        self.keyboard = keyboard = Keyboard(self.screen) if piped is None else None
        commands = "".join(line.lower() for _, line in script if is_command(line))
        if keyboard and keyboard.readline:
            from synac.tools.console.completion import Completer

            Completer(keyboard.readline, self.labels).commands = self.commands.names()
        if not (keyboard or "undo" in commands or "changes" in commands):
            self.history = deque(maxlen=0)
        try:
            self._run()
            command_loop(self._scripted(script, echo), self._obey, self.say)
            if plain and not (self._stopped or self._interrupted):
                self._run(plain)
            if keyboard:
                command_loop(self._typed(keyboard), self._obey, self.say)
            while piped and not self._stopped:
                if (data := next(piped, None)) is None:
                    break
                self._run(data)
        except Quit:
            pass
        if self.fault:
            raise self.fault

    def show(self, line: str) -> None:
        if is_command(line):
            self.say(line)
        else:
            self.screen.write(line_bytes(line.removeprefix("!")))

    def _obey(self, line: str) -> None:
        """Obey one line. At a keyboard, Ctrl-C takes the line back."""
        machine = self.machine.copy() if self.history.maxlen else self.machine
        before = line, machine, self.screen.open_line
        try:
            if is_command(line):
                reply, is_edit = self.commands.obey(line)
                self.say(reply)
                if not is_edit:
                    return
                self._run()
            else:
                self.screen.open_line = b""
                self._run(line_bytes(line.removeprefix("!")))
            self.history.append(before)
        except KeyboardInterrupt:
            if not self.keyboard:
                raise
            self.say(f"\nInterrupted. {self.go_back(*before)}")
            self._interrupted = True

    @property
    def _stopped(self) -> bool:
        return self.machine.halted or self.fault is not None

    def _scripted(
        self, script: list[tuple[str, str]], echo: bool
    ) -> Iterator[tuple[str, str]]:
        for place, line in script:
            if self._interrupted or (self._stopped and not is_command(line)):
                return
            if echo:
                self.show(line)
            yield place, line

    def _typed(self, keyboard: Keyboard) -> Iterator[tuple[str, str]]:
        warned = False
        while self.history or not self._stopped:
            if self._stopped and not warned:
                how = f"stopped with a {self.fault}" if self.fault else "halted"
                full = self.describe(self.fault) if self.fault else ""
                if self.fault and full != str(self.fault):
                    self.say(full)
                    how = "stopped"
                advice = "!undo takes back a line, and Enter leaves"
                self.say(f"The program has {how}. {advice}.")
                self.screen.open_line = b""
            warned = self._stopped
            line = keyboard.answer()
            if line is None or (self._stopped and not is_command(line)):
                return
            yield "", line

    def _run(self, data: bytes = b"") -> None:
        began = time.perf_counter()
        try:
            self.screen.run(self.machine, data)
        except self.machine.Fault as fault:
            self.fault = fault
        finally:
            self.seconds += time.perf_counter() - began


class ConsoleCommands(Commands):
    prefix = "!"

    def names(self) -> list[str]:
        return [f"!{name}" for name in super().names()]

    def obey(self, line: str) -> tuple[str, bool]:
        """Obey a command, and return its reply and whether it changed the machine."""
        word, text, *_ = *line[1:].split(maxsplit=1), "", ""
        if f"!{(name := word.lower())}" not in self.names():
            hint = suggestion(f"!{word}", self.names()) or "; !help lists them"
            raise SynacError(f"unknown command {'!' + word!r}{hint}")
        if name in ("help", "undo", "quit"):
            expect(text, 0, 0, f"!{name}")
        if name in ("set", "poke", "push", "pop", "save") and self.console.fault:
            raise SynacError("the program has faulted; !undo or !load first")
        return self.run(name, text.strip()), name in EDITS

    def do_help(self, text: str) -> str:
        return HELP

    def do_peek(self, text: str) -> str:
        return self.peek(text, 1)

    def do_undo(self, text: str) -> str:
        if not self.console.history:
            raise SynacError("there is nothing to undo")
        return self.console.go_back(*self.console.history.pop())

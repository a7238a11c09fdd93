"""Playing a program: its script, the terminal, and the `!` commands of both."""

from __future__ import annotations

import os
import sys
import time
from collections import deque
from collections.abc import Iterator

from synac.errors import SourceError, SynacError, suggestion
from synac.files.disk import check_output
from synac.runner import contract, inspection
from synac.runner.terminal import line_bytes, read_line
from synac.runtime.fault import Fault
from synac.runtime.machine import BaseMachine
from synac.runtime.stdio import Screen

UNDO_DEPTH = 200
HELP = """\
!regs                    show the registers
!stack [COUNT]           show the top of the stack
!set REGISTER VALUE      change r0 to r7, or pc
!peek ADDRESS [COUNT]    show memory
!poke ADDRESS VALUE...   change memory
!save FILE               save the game
!load FILE               go on from a saved game
!undo                    take back the last line that changed anything
!quit                    leave
!help                    show this
!!TEXT                   send the program a line that starts with !
Numbers are decimal, or hexadecimal after 0x."""
COMMANDS = (
    "regs",
    "stack",
    "set",
    "peek",
    "poke",
    "save",
    "load",
    "undo",
    "quit",
    "help",
)


class Quit(Exception):
    pass


def is_command(line: str) -> bool:
    return line.startswith("!") and not line.startswith("!!")


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


class Console:
    def __init__(
        self,
        machine: BaseMachine,
        screen: Screen,
        inputs: list[str],
        labels: inspection.Labels,
    ) -> None:
        """`inputs` are the files that a save must not replace."""
        self.machine = machine
        self.screen = screen
        self.inputs = inputs
        self.labels = labels
        self.at_terminal = False
        self.seconds = 0.0  # spent running the program
        self.fault: Fault | None = None
        self.history: deque[tuple[str, BaseMachine, bytes]] = deque(maxlen=UNDO_DEPTH)
        self._open_line = b""  # what the program printed after its last newline

    def play(
        self, script: list[tuple[str, str]], echo: bool, piped: Iterator[bytes] | None
    ) -> None:
        """The script, and then the pipe, or the terminal if there is no pipe."""
        self.at_terminal = piped is None
        try:
            self._run()
            for place, line in script:
                if self._stopped and not is_command(line):
                    break
                if echo:
                    self.show(line)
                self.obey(line, place)
            if piped is None:
                self._converse()
            else:
                while not self._stopped and (chunk := next(piped, None)) is not None:
                    self._run(chunk)
        except Quit:
            pass
        if self.fault:
            raise self.fault

    def show(self, line: str) -> None:
        if is_command(line):
            say(line)
        else:
            self.screen.file.write(line_bytes(line.removeprefix("!")))

    def obey(self, line: str, place: str | None = None) -> None:
        """A mistake ends a script, but at the terminal it only gets a reply."""
        before = line, self.machine.copy(), self._open_line
        if not is_command(line):
            self.history.append(before)
            self._run(line_bytes(line.removeprefix("!")))
            return
        try:
            reply, changed = self.command(line)
        except SynacError as error:
            if place:
                raise SourceError(f"{place}: {error}") from None
            reply, changed = str(error), False
        say(reply)
        if changed:
            self.history.append(before)
            self._run()

    def command(self, line: str) -> tuple[str, bool]:
        """The reply, and whether the command is one to take back."""
        word, *arguments = line[1:].split() or [""]
        name, machine = word.lower(), self.machine
        if name in ("help", "regs", "undo", "quit"):
            inspection.expect(arguments, 0, 0, f"!{name}")
        if name in ("set", "poke", "save") and self.fault:
            raise SynacError("the program has faulted; !undo or !load first")
        match name:
            case "help":
                return HELP, False
            case "regs":
                return inspection.registers(machine), False
            case "stack":
                return inspection.stack(machine, arguments), False
            case "peek":
                return inspection.peek(machine.memory, arguments, self.labels), False
            case "set":
                return inspection.assign(machine, arguments, self.labels), True
            case "poke":
                return inspection.poke(machine, arguments, self.labels), True
            case "save" | "load":
                return self.transfer(name, line[1:].lstrip()[4:]), name == "load"
            case "undo":
                return self._undo(), False
            case "quit":
                raise Quit
        hint = (
            suggestion(f"!{word}", [f"!{c}" for c in COMMANDS]) or "; !help lists them"
        )
        raise SynacError(f"unknown command {'!' + word!r}{hint}")

    def transfer(self, direction: str, name: str) -> str:
        from synac.runner.saves import restore_machine, save_machine

        path = file_name(name, f"{direction} FILE")
        if direction == "load":
            restore_machine(self.machine, path)
            self.fault = None
            return f"Loaded {path}."
        check_output(path, self.inputs)
        save_machine(self.machine, path)
        return f"Saved {path}."

    @property
    def _stopped(self) -> bool:
        return self.machine.halted or self.fault is not None

    def _undo(self) -> str:
        if not self.history:
            raise SynacError("there is nothing to undo")
        line, self.machine, self._open_line = self.history.pop()
        self.fault = None
        return f"Took back {line!r}."

    def _converse(self) -> None:
        warned = False
        while self.history or not self._stopped:
            if self._stopped and not warned:
                how = f"stopped with a {self.fault}" if self.fault else "halted"
                say(
                    f"The program has {how}. !undo takes back a line, and Enter leaves."
                )
            warned = self._stopped
            # Line editing redraws its prompt, so it has to know the program's own.
            prompt = self._open_line.decode(errors="replace")
            if (
                prompt.isprintable()
                and len(prompt) < 60
                and os.isatty(1)
                and not warned
            ):
                self.screen.file.write(b"\r")
                self.screen.file.flush()
            else:
                prompt = ""
            line = read_line(prompt)
            if line is None or (self._stopped and not is_command(line)):
                return
            self.obey(line)

    def _run(self, data: bytes = b"") -> None:
        began = time.perf_counter()
        try:
            if self.at_terminal:
                self._run_watching(data)
            else:
                screen = self.screen
                contract.run_streaming(
                    self.machine, data, screen.put, screen.file.write
                )
        except self.machine.Fault as fault:
            self.fault = fault
        finally:
            self.screen.file.flush()
            self.seconds += time.perf_counter() - began

    def _run_watching(self, data: bytes) -> None:
        if data:
            self._open_line = b""

        def write(text: bytes) -> None:
            self.screen.file.write(text)
            self._open_line = (self._open_line + text).rpartition(b"\n")[2][-256:]

        contract.run_streaming(
            self.machine, data, lambda byte: write(bytes([byte])), write
        )


def file_name(text: str, usage: str) -> str:
    """The rest of a line as a path, which may hold spaces and may be in quotes."""
    path = text.strip()
    if len(path) > 1 and path[0] == path[-1] and path[0] in "\"'":
        path = path[1:-1]
    if path in ("", "-") or "\0" in path:
        raise SynacError(f"usage: {usage}")
    return os.path.expanduser(path)

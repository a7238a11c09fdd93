"""Playing a program: its script, the terminal, and the `!` commands of both."""

from __future__ import annotations

import os
import time
from collections import deque
from collections.abc import Callable, Iterator

from synac.errors import SourceError, SynacError, suggestion
from synac.files.disk import check_output, write_file
from synac.files.image import to_bytes
from synac.runner import contract, inspection
from synac.runtime.fault import Fault
from synac.runtime.machine import BaseMachine
from synac.runtime.play import Keyboard
from synac.runtime.stdio import Screen, line_bytes, say
from synac.text.numbers import Labels

UNDO_DEPTH = 200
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
COMMANDS = [
    line.split()[0]
    for line in HELP.splitlines()
    if line[1].islower() and line[0] == "!"
]


class Quit(Exception):
    pass


def is_command(line: str) -> bool:
    return line.startswith("!") and not line.startswith("!!")


class Console:
    def __init__(
        self,
        machine: BaseMachine,
        screen: Screen,
        inputs: list[str],
        labels: Labels,
    ) -> None:
        """`inputs` are the files that a save must not replace."""
        self.machine = machine
        self.screen = screen
        self.inputs = inputs
        self.labels = labels
        self.say = say
        self.seconds = 0.0  # spent running the program
        self.fault: Fault | None = None
        self.history: deque[tuple[str, BaseMachine, bytes]] = deque(maxlen=UNDO_DEPTH)
        self.memory_before: Callable[[], list[int]] = self._memory_before
        self.mark: list[int] | None = None

    def play(
        self, script: list[tuple[str, str]], echo: bool, piped: Iterator[bytes] | None
    ) -> None:
        """The script, and then the pipe, or the terminal if there is no pipe."""
        keyboard = Keyboard(self.screen) if piped is None else None
        commands = "".join(line.lower() for _, line in script if is_command(line))
        if keyboard and keyboard.readline:
            from synac.runner.completion import Completer

            Completer(keyboard.readline, self.labels).commands = COMMANDS
        if not (keyboard or "undo" in commands or "changes" in commands):
            self.history = deque(maxlen=0)
        try:
            self._run()
            for place, line in script:
                if self._stopped and not is_command(line):
                    break
                if echo:
                    self.show(line)
                if not self._obey(line, place, keyboard):
                    break
            if keyboard:
                self._converse(keyboard)
            while (
                piped and not self._stopped and (data := next(piped, None)) is not None
            ):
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

    def _obey(self, line: str, place: str | None, keyboard: Keyboard | None) -> bool:
        """False if Ctrl-C took the line back, as it does for someone at a keyboard."""
        machine = self.machine.copy() if self.history.maxlen else self.machine
        before = line, machine, self.screen.open_line
        try:
            if not is_command(line):
                self.screen.open_line = b""
                self._run(line_bytes(line.removeprefix("!")))
            elif self._reply(line, place):
                self._run()
            else:
                return True
        except KeyboardInterrupt:
            if not keyboard:
                raise
            self.say(f"\nInterrupted. {self._go_back(*before)}")
            return False
        self.history.append(before)
        return True

    def _reply(self, line: str, place: str | None) -> bool:
        """A mistake ends a script, but at the terminal it only gets a reply."""
        try:
            reply, changed = self.command(line)
        except SynacError as error:
            if place:
                raise SourceError(f"{place}: {error}") from None
            reply, changed = str(error), False
        self.say(reply)
        return changed

    def command(self, line: str) -> tuple[str, bool]:
        """The reply, and whether the command is one to take back."""
        word, *arguments = line[1:].split() or [""]
        name, machine = word.lower(), self.machine
        if name in ("help", "regs", "undo", "quit"):
            inspection.expect(arguments, 0, 0, f"!{name}")
        if name in ("set", "poke", "push", "pop", "save") and self.fault:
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
            case "push":
                return inspection.push(machine, arguments, self.labels), True
            case "pop":
                return inspection.pop(machine, arguments), True
            case "find" | "changes" | "mark":
                return self.examine(name, line[1:].lstrip()[len(name) :]), False
            case "save" | "load" | "dump":
                return self.transfer(name, line[1:].lstrip()[4:]), name == "load"
            case "undo":
                return self._undo(), False
            case "quit":
                raise Quit
        hint = suggestion(f"!{word}", COMMANDS) or "; !help lists them"
        raise SynacError(f"unknown command {'!' + word!r}{hint}")

    def examine(self, command: str, text: str) -> str:
        from synac.runner.memory import changes, find

        memory, arguments = contract.live_memory(self.machine), text.lower().split()
        if command == "find":
            return find(memory, text, self.labels)
        if command == "changes":
            before = self.mark or self.memory_before()
            since = "the mark" if self.mark else "before the last line of input"
            return changes(before, memory, since, arguments, self.labels)
        if arguments not in ([], ["off"]):
            raise SynacError("usage: mark [off]")
        self.mark = None if arguments else memory[:]
        return "The mark is gone." if arguments else "Marked."

    def _memory_before(self) -> list[int]:
        for line, machine, _ in reversed(self.history):
            if not is_command(line):
                return contract.live_memory(machine)
        return contract.loaded_image(self.machine)

    def transfer(self, direction: str, name: str) -> str:
        from synac.files.replacing import refuse_other_than
        from synac.runner.saves import restore_machine, save_machine

        path = file_name(name, f"{direction} FILE")
        if direction == "load":
            restore_machine(self.machine, path)
            self.fault = None
            return f"Loaded {path}."
        check_output(path, self.inputs)
        refuse_other_than(direction, path)
        if direction == "dump":
            write_file(path, to_bytes(contract.live_memory(self.machine)))
            return f"Wrote memory to {path}."
        save_machine(self.machine, path)
        return f"Saved {path}."

    @property
    def _stopped(self) -> bool:
        return self.machine.halted or self.fault is not None

    def _undo(self) -> str:
        if not self.history:
            raise SynacError("there is nothing to undo")
        return self._go_back(*self.history.pop())

    def _go_back(self, line: str, machine: BaseMachine, open_line: bytes) -> str:
        self.machine, self.screen.open_line, self.fault = machine, open_line, None
        return f"Took back {line!r}."

    def _converse(self, keyboard: Keyboard) -> None:
        warned = False
        while self.history or not self._stopped:
            if self._stopped and not warned:
                how = f"stopped with a {self.fault}" if self.fault else "halted"
                self.say(
                    f"The program has {how}. !undo takes back a line, and Enter leaves."
                )
                self.screen.open_line = b""
            warned = self._stopped
            line = keyboard.answer()
            if line is None or (self._stopped and not is_command(line)):
                return
            self._obey(line, None, keyboard)

    def _run(self, data: bytes = b"") -> None:
        began, screen = time.perf_counter(), self.screen
        try:
            contract.run_streaming(self.machine, data, screen.put, screen.write)
        except self.machine.Fault as fault:
            self.fault = fault
        finally:
            screen.file.flush()
            self.seconds += time.perf_counter() - began


def file_name(text: str, usage: str) -> str:
    """The rest of a line as a path, which may hold spaces and may be in quotes."""
    path = text.strip()
    if len(path) > 1 and path[0] == path[-1] and path[0] in "\"'":
        path = path[1:-1]
    if path in ("", "-") or "\0" in path:
        raise SynacError(f"usage: {usage}")
    return os.path.expanduser(path)

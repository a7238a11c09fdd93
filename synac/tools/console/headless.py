"""Playing a script where nobody watches."""

from io import BytesIO

from synac.runner.saves import State, restore, snapshot
from synac.runtime.machine import BaseMachine
from synac.runtime.stdio import Screen
from synac.text.numbers import Labels
from synac.tools.console.console import Console, ConsoleCommands
from synac.tools.console.syntax import file_name


class HeadlessConsole(Console):
    """A console that gathers the output, replies to nobody, and writes no file."""

    def __init__(self, machine: BaseMachine, labels: Labels) -> None:
        self.output = bytearray()
        screen = Screen(BytesIO())
        screen.put, screen.write = self.output.append, self.output.extend
        super().__init__(machine, screen, [], labels)
        self.say, self.commands = lambda message: None, WithoutFiles(self)


class WithoutFiles(ConsoleCommands):
    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self._saves: dict[str, State] = {}

    def do_dump(self, text: str) -> str:
        return file_name(text, "dump FILE")

    def do_save(self, text: str) -> str:
        self._saves[file_name(text, "save FILE")] = snapshot(self.console.machine)
        return ""

    def do_load(self, text: str) -> str:
        if (path := file_name(text, "load FILE")) not in self._saves:
            return super().do_load(text)
        restore(self.console.machine, self._saves[path])
        self.console.fault = None
        return ""

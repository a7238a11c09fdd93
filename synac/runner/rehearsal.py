"""Playing a script where nobody watches."""

from io import BytesIO

from synac.runner.console import Console, file_name
from synac.runner.saves import State, restore, snapshot
from synac.runtime.machine import BaseMachine
from synac.runtime.stdio import Screen
from synac.text.numbers import Labels


class Rehearsal(Console):
    """A console that gathers the output, replies to nobody, and writes no file."""

    def __init__(self, machine: BaseMachine, labels: Labels) -> None:
        self.output = bytearray()
        screen = Screen(BytesIO())
        screen.put, screen.write = self.output.append, self.output.extend
        super().__init__(machine, screen, [], labels)
        self.say = lambda message: None
        self._saves: dict[str, State] = {}

    def transfer(self, direction: str, name: str) -> str:
        path = file_name(name, f"{direction} FILE")
        if direction == "save":
            self._saves[path] = snapshot(self.machine)
        elif direction == "load" and path in self._saves:
            restore(self.machine, self._saves[path])
            self.fault = None
        elif direction == "load":
            super().transfer(direction, name)
        return ""

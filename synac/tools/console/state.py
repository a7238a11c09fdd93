"""What commands look at and change: the machine, and the lines that led to it."""

from collections import deque
from collections.abc import Callable

from synac.runner import internals
from synac.runtime.fault import Fault
from synac.runtime.machine import BaseMachine
from synac.runtime.stdio import Screen
from synac.text.numbers import Labels
from synac.tools.console.syntax import is_command

UNDO_DEPTH = 200  # lines, each of which keeps a copy of the machine


class ConsoleState:
    def __init__(
        self, machine: BaseMachine, screen: Screen, inputs: list[str], labels: Labels
    ) -> None:
        """`inputs` are the files that a save must not replace."""
        self.machine = machine
        self.screen = screen
        self.inputs = inputs
        self.labels = labels
        self.fault: Fault | None = None
        self.history: deque[tuple[str, BaseMachine, bytes]] = deque(maxlen=UNDO_DEPTH)
        self.memory_before: Callable[[], list[int]] = self._memory_before
        self.describe: Callable[[Fault], str] = str
        self.mark: list[int] | None = None

    def go_back(self, line: str, machine: BaseMachine, open_line: bytes) -> str:
        self.machine, self.screen.open_line, self.fault = machine, open_line, None
        return f"Took back {line!r}."

    def _memory_before(self) -> list[int]:
        for line, machine, _ in reversed(self.history):
            if not is_command(line):
                return internals.live_memory(machine)
        return internals.loaded_image(self.machine)

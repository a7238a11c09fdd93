"""The machine's state, for the interpreter."""

from __future__ import annotations

from synac.runtime.interpreter import RUNNING, WAITING, interpret
from synac.runtime.opcodes import MAX_STACK, MEMORY_SIZE, R0
from synac.tools.decompiler.runtime.memory import check_write
from synac.tools.decompiler.runtime.streams import out, read

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence


class Processor:
    """The parts of a `Core` that the interpreter uses."""

    wild_jump = 0, 0

    def __init__(self, memory: list[int], stack: list[int]) -> None:
        self.memory, self.stack, self.max_stack = memory, stack, MAX_STACK
        self.pc = self.executed = 0
        self.values = list(range(R0 + 8))  # of each operand: literals, then registers
        self.input = bytearray()  # reversed
        self.put: Callable[[int], object] = out
        self.get: Callable[[], int] = read
        self.code = self
        self.entries: set[int] = set()  # where it stops
        self.guarded = [False] * MEMORY_SIZE  # the words that it may not just change

    def run(self) -> bool:
        """Go on up to one of the entries. This gives False if the program halts."""
        while True:
            status = interpret(self, 1_000_000, bool(self.entries))  # type: ignore[arg-type]
            if status == WAITING:
                self.input.append(self.get())
            elif status != RUNNING or self.pc in self.entries:
                return status == RUNNING

    def operand_values(self, steps: int) -> list[int]:
        return self.values

    def set_registers(self, values: Sequence[int]) -> None:
        self.values[R0:] = values

    def invalidate(self, word: int) -> None:
        check_write(word)

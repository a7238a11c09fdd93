"""What the interpreter needs of a machine. Only the type checker reads this file."""

from __future__ import annotations

from collections.abc import Callable, Container, MutableMapping, Sequence
from typing import Protocol


class Watches(Protocol):
    @property
    def entries(self) -> Container[int]:
        """Where the interpreter hands back."""

    @property
    def guarded(self) -> list[bool]: ...

    def invalidate(self, word: int) -> None:
        """A guarded word is about to change."""


class Interpretable(Protocol):
    memory: list[int]
    stack: list[int]
    input: bytearray  # reversed
    put: Callable[[int], object]
    guarded: list[bool]
    max_stack: int
    pc: int
    executed: int
    wild_jump: tuple[int, int]

    @property
    def code(self) -> Watches: ...

    def operand_values(self, steps: int) -> list[int] | MutableMapping[int, int]: ...

    def set_registers(self, values: Sequence[int]) -> None: ...

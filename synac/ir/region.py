"""How much of the program one function holds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass(eq=False)
class Region:
    """The blocks of a function, or those of a routine that is inlined into it."""

    entry: int
    blocks: set[int]
    inlined: dict[int, list[Region]] = field(default_factory=dict)  # by calling block
    recursive: frozenset[int] = frozenset()  # routines whose calls stay inside
    hot: bool = False

    def all_blocks(self) -> list[int]:
        """Its own and the inlined ones, each as often as it is copied."""
        return [start for part in self.walk() for start in part.blocks]

    def walk(self) -> Iterator[Region]:
        yield self
        for callees in self.inlined.values():
            for callee in callees:
                yield from callee.walk()

"""How much of the program one function holds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain

# Pushed words that it holds in variables. Each saves a push and a pop, and lengthens
# every exit.
MAX_VIRTUAL = 40


@dataclass(eq=False)
class Region:
    """The blocks of a function, or those of a routine that is inlined into it."""

    entry: int
    blocks: set[int]
    inlined: dict[int, list[Region]] = field(default_factory=dict)  # by calling block
    recursive: frozenset[int] = frozenset()  # routines whose calls stay inside
    hot: bool = False
    calls: dict[int, list[int]] = field(default_factory=dict)  # Python calls, likewise
    enters: bool = False  # it first tries its own routine as a Python call
    is_optimized: bool = True  # which some are not worth

    def all_blocks(self) -> list[int]:
        """Return the region's blocks, with an inlined one once for each copy."""
        return [start for part in self.walk() for start in part.blocks]

    def callees(self) -> list[int]:
        """Return the routines that the region calls as Python functions."""
        called = [e for part in self.walk() for e in chain(*part.calls.values())]
        return [*called, self.entry] if self.enters else called

    def walk(self) -> Iterator[Region]:
        yield self
        for callees in self.inlined.values():
            for callee in callees:
                yield from callee.walk()

"""How much of the program one function holds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain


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
    is_plain: bool = False  # it is not worth optimizing

    def all_blocks(self) -> list[int]:
        """Its own and the inlined ones, each as often as it is copied."""
        return [start for part in self.walk() for start in part.blocks]

    def callees(self) -> list[int]:
        """The routines that it calls as Python functions."""
        called = [e for part in self.walk() for e in chain(*part.calls.values())]
        return [*called, self.entry] if self.enters else called

    def walk(self) -> Iterator[Region]:
        yield self
        for callees in self.inlined.values():
            for callee in callees:
                yield from callee.walk()


@dataclass
class Signature:
    """How a routine is called as a Python function."""

    entry: int
    arguments: tuple[int, ...]  # registers
    results: tuple[int, ...]
    recursive: bool  # so it has to watch its depth
    deep: bool  # it or something that it calls is recursive
    memoized: bool = False
    # A routine that pops its return address is also passed the words that it takes, and
    # that address. It also gives those that it leaves, and perhaps where it returns to.
    sees_return: bool = False
    takes: int = 0
    leaves: int = 0
    is_certain: bool = True
    # The rest is for a memoized routine. Its results are kept in rows: `index` lists
    # the arguments that pick an entry, and the others and the cells pick the row.
    index: tuple[int, ...] = ()
    cells: tuple[int, ...] = ()
    carried: tuple[int, ...] = ()  # results that may be SAME

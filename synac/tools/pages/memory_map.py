"""A picture of memory, in rows of words."""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

WIDTHS = 32, 64, 128, 256  # words in a row
MAX_ROWS = 32  # before wider rows are taken


class Label(NamedTuple):
    kind: str
    name: str
    fragment: str


class Region(NamedTuple):
    first: int
    last: int
    label: Label


class MemoryMap:
    def __init__(self, size: int) -> None:
        """`size` words are drawn, and a few more to fill the last row."""
        self.size = size
        self.width = next((w for w in WIDTHS if size <= w * MAX_ROWS), WIDTHS[-1])
        self.rows = -(-size // self.width)

    def regions(self, label: Callable[[int], Label | None]) -> Iterator[Region]:
        for each, run in groupby(range(self.size), label):
            if each:
                words = list(run)
                yield Region(words[0], words[-1], each)

    def boxes(self, first: int, last: int) -> Iterator[tuple[int, int, int]]:
        """Yield the column, the row and the length of each part of these words."""
        for row in range(first // self.width, last // self.width + 1):
            left = max(first - row * self.width, 0)
            yield left, row, min(last + 1 - row * self.width, self.width) - left

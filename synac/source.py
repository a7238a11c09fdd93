"""What the assembler knows of a program, and its words do not say."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from synac.runtime.opcodes import MEMORY_SIZE

Terms = tuple[tuple[str, int], ...]  # labels, each with its factor
MAX_TERMS = 4  # a sum of more labels reads no better than its value, which is shorter


class Linked(int):
    """A number that is made from labels, and so moves when they do.

    It equals the plain number in every way. Its terms only say how it is best written,
    and they are carried through sums, multiples and wrapping.
    """

    terms: Terms

    def __new__(cls, value: int, terms: Terms = ()) -> Linked:
        number = super().__new__(cls, value)
        number.terms = terms
        return number

    def __add__(self, other: int) -> int:
        return _combined(int(self) + int(other), (self, 1), (other, 1))

    def __sub__(self, other: int) -> int:
        return _combined(int(self) - int(other), (self, 1), (other, -1))

    def __rsub__(self, other: int) -> int:
        return _combined(int(other) - int(self), (other, 1), (self, -1))

    def __mul__(self, other: int) -> int:
        if isinstance(other, Linked):
            return int(self) * int(other)
        return _combined(int(self) * other, (self, other))

    def __neg__(self) -> int:
        return 0 - self

    def __invert__(self) -> int:
        return -1 - self

    def __and__(self, mask: int) -> int:
        is_wrap = mask == MEMORY_SIZE - 1
        return self % MEMORY_SIZE if is_wrap else int(self) & int(mask)

    def __mod__(self, divisor: int) -> int:
        rest = int(self) % int(divisor)
        return Linked(rest, self.terms) if divisor == MEMORY_SIZE else rest

    __radd__, __rmul__ = __add__, __mul__


def _combined(value: int, *parts: tuple[int, int]) -> int:
    factors: dict[str, int] = {}
    for number, scale in parts:
        for label, factor in number.terms if isinstance(number, Linked) else ():
            factors[label] = factors.get(label, 0) + scale * factor
    half = MEMORY_SIZE // 2  # a factor of 32767 is one of -1
    signed = ((label, (f + half) % MEMORY_SIZE - half) for label, f in factors.items())
    terms = tuple((label, factor) for label, factor in signed if factor)
    return Linked(value, terms) if 0 < len(terms) <= MAX_TERMS else value


class Statement(NamedTuple):
    """A line of the source that makes words."""

    words: range
    path: str
    line: int
    text: str  # without its label and its comment
    comment: str
    remarks: tuple[str, ...]  # the lines of comment above it
    is_code: bool
    file: str = ""  # as much of the path as tells it from the source's other files

    @property
    def place(self) -> str:
        return f"{self.path}:{self.line}"

    @property
    def short_place(self) -> str:
        return f"{self.file}:{self.line}"

    def __str__(self) -> str:
        return f"{self.text}  ; {self.comment}" if self.comment else self.text


class Reading(NamedTuple):
    """One pass over a file, which is read again each time that it is included."""

    path: str
    starts: dict[int, int]  # by line: the first word that it makes, or that it includes


@dataclass(frozen=True, eq=False)
class SourceMap:
    words: Sequence[int]  # of which those that came from labels are Linked
    statements: Sequence[Statement]  # in address order
    labels: Mapping[str, int]  # in the order of the source
    constants: Mapping[str, int]
    fixed: frozenset[int]  # the addresses that `.org` or an address column gives
    readings: Sequence[Reading] = ()

    def statement_at(self, word: int) -> Statement | None:
        index = bisect_right(self._starts, word) - 1
        is_inside = index >= 0 and word in self.statements[index].words
        return self.statements[index] if is_inside else None

    def code_at(self, word: int, memory: Sequence[int]) -> Statement | None:
        """Return the line of code that made a word, if its words are unchanged."""
        statement = self.statement_at(word)
        if statement is None or not statement.is_code:
            return None
        made = slice(statement.words.start, statement.words.stop)
        return statement if memory[made] == self.words[made] else None

    @cached_property
    def _starts(self) -> list[int]:
        return [statement.words.start for statement in self.statements]

"""Memory, which tests what the routines assume of it."""

from __future__ import annotations

import array
import sys

from synac.tools.decompiler.runtime.assumptions import Unforeseen

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

words = [0] * 32768
CODE: set[int] = set()  # the words that the routines stand for
PRIVATE: set[int] = set()  # the words that no pointer is taken to reach
AWAITED: dict[int, range] = {}  # code that is not unpacked yet, by its first word
UNPACKED = [0] * 32768  # that code, as the routines show it


class Memory:
    """The machine's memory.

    `widest` is 32767 if every value is taken to fit in 15 bits.

    An address then wraps around, as the sum that it comes from does.
    """

    widest = 65535

    def __getitem__(self, address: Any) -> Any:
        if isinstance(address, slice):
            return words[address]
        address &= self.widest
        if address in PRIVATE:
            raise Unforeseen(f"a pointer reached word {address}")
        if (word := words[address]) > self.widest:
            raise Unforeseen(f"word {address} is wider than 15 bits")
        return word

    def __setitem__(self, address: Any, word: Any) -> None:
        if not isinstance(address, slice):
            address &= self.widest
            if address in PRIVATE:
                raise Unforeseen(f"a pointer reached word {address}")
            if address in CODE and word != words[address]:
                check_write(address)
        words[address] = word

    def __len__(self) -> int:
        return len(words)

    def __iter__(self) -> Iterator[int]:
        return iter(words)

    def __eq__(self, other: object) -> bool:
        return words == other


memory = Memory()


class Table(int):
    """An address, through which the words from there on can be reached."""

    def __getitem__(self, index: int) -> Any:
        return memory[(self + index) & 32767]

    def __setitem__(self, index: int, word: int) -> None:
        memory[(self + index) & 32767] = word


class Variable:
    """The word at a fixed address."""

    def __init__(self, address: int) -> None:
        self.address = address

    def __get__(self, *_: object) -> int:
        if (word := words[self.address]) > memory.widest:
            raise Unforeseen(f"word {self.address} is wider than 15 bits")
        return word

    def __set__(self, _: object, word: int) -> None:
        if self.address in CODE and word != words[self.address]:
            check_write(self.address)
        words[self.address] = word


def check_write(address: int) -> None:
    """Refuse a change to code, unless that code is still being unpacked."""
    if not any(address in span for span in AWAITED.values()):
        raise Unforeseen(f"word {address}, which is code, was rewritten")


def is_unpacked(first: int) -> bool:
    """Return whether the code from this word on is as shown. It then has to stay so."""
    if all(words[a] == UNPACKED[a] for a in AWAITED.get(first, ()) if a in CODE):
        AWAITED.pop(first, None)
    return first not in AWAITED


def expect_unpacked(first: int) -> None:
    if first in AWAITED and not is_unpacked(first):
        raise Unforeseen(f"the code from {first} on was not unpacked as it is shown")


def image(rows: dict[int, str]) -> list[int]:
    """Return all of memory, from rows of hexadecimal words."""
    loaded = [0] * 32768
    for start, text in rows.items():
        row = array.array("H", bytes.fromhex(text))
        if sys.byteorder == "little":
            row.byteswap()
        loaded[start : start + len(row)] = row
    return loaded

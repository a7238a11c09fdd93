"""Finding the text that lies in a program's data."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from synac.analysis.program import Program

RUN = re.compile(r"[\n -~]{2,}")
MIN_PLAIN = 4  # characters in a row that are text even without a length before them


class Stored(NamedTuple):
    address: int  # of its length, if it has one
    text: bytes
    counted: bool

    @property
    def end(self) -> int:
        return self.address + self.counted + len(self.text)


def stored_texts(program: Program) -> Iterator[Stored]:
    code = program.covered
    for is_code, run in groupby(range(len(program.memory)), code.__contains__):
        if not is_code:
            words = list(run)
            yield from texts_between(program.memory, words[0], words[-1] + 1)


def texts_between(memory: list[int], start: int, end: int) -> Iterator[Stored]:
    characters = "".join(map(chr, memory[start:end]))
    address = start
    while match := RUN.search(characters, address - start):
        first, last = (start + index for index in match.span())
        counter = _length_word(memory, address, first, last)
        if counter is not None:
            first, last = counter + 1, counter + 1 + memory[counter]
            yield Stored(counter, bytes(memory[first:last]), True)
        elif last - first >= MIN_PLAIN:
            yield Stored(first, bytes(memory[first:last]), False)
        address = last


def _length_word(memory: list[int], earliest: int, first: int, last: int) -> int | None:
    """The word that counts a run of text. It may itself look like a character."""
    for address in range(max(first - 1, earliest), first + 1):
        end = address + 1 + memory[address]
        if end == last or (address + 1 < end < last and _counts(memory, end, last)):
            return address
        if end == last - 1 and memory[end - 1] == 10:  # the next one's length follows
            return address
    return None


def _counts(memory: list[int], address: int, last: int) -> bool:
    """Whether length-prefixed strings fill the words from here to `last`."""
    while address < last:
        address += 1 + memory[address]
    return address == last

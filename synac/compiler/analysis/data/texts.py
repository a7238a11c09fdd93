"""Finding the text that lies in a program's data.

A text is a run of words that are all characters. It is *counted* if its length stands
before it. Numbers can look like characters, so each text is a guess about what its
words are for. The words themselves are shown exactly.
"""

import re
from collections.abc import Container, Iterator
from itertools import groupby
from typing import NamedTuple

from synac.compiler.analysis.code.program import Program

# ASCII with tabs, line ends and a terminal's escapes, or UTF-8 with a byte to a word.
CHARACTER = (
    r"(?:[\t\n\r -~]|\x1b(?=\[)|\xc2[\xa0-\xbf]|[\xc3-\xdf][\x80-\xbf]"
    r"|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})"
)
RUN, TEXT = re.compile(f"{CHARACTER}{{2,}}"), re.compile(f"{CHARACTER}*")
MIN_UNCOUNTED = 4  # characters in a row that are text even without a length before them
BLANKS = b"\t\r"  # which are small numbers too, and so do not count towards those


class Stored(NamedTuple):
    address: int  # of its length, if it has one
    text: bytes
    counted: bool

    @property
    def end(self) -> int:
        return self.address + self.counted + len(self.text)


def is_text(data: bytes) -> bool:
    return TEXT.fullmatch(data.decode("latin-1")) is not None


def stored_texts(program: Program) -> Iterator[Stored]:
    code = program.covered
    for is_code, run in groupby(range(len(program.memory)), code.__contains__):
        if not is_code:
            words = list(run)
            start, end = words[0], words[-1] + 1
            yield from texts_between(program.memory, start, end, program.literals)


def texts_between(
    memory: list[int], start: int, end: int, mentioned: Container[int] = ()
) -> Iterator[Stored]:
    """Yield the texts in a stretch of memory.

    Addresses that are `mentioned` in the code tell where a text begins and ends.
    """
    characters = "".join(map(chr, memory[start:end]))
    address, after_counted = start, None
    while match := RUN.search(characters, address - start):
        first, last = (start + index for index in match.span())
        counter = first if _counts(memory, first, last) else None
        if (before := first - 1) >= address:
            stop = first + memory[before]
            is_named = before in mentioned and first not in mentioned
            is_likely = is_named or before == after_counted or stop in mentioned
            is_likely |= counter is None and last - stop < MIN_UNCOUNTED - 1
            is_part = first + 1 < stop < last and is_text(bytes(memory[first:stop]))
            if (is_part and is_likely) or _counts(memory, before, last):
                counter = before
        if counter is not None:
            first, last = counter + 1, counter + 1 + memory[counter]
            yield Stored(counter, bytes(memory[first:last]), True)
            after_counted = last
        elif len(bytes(memory[first:last]).translate(None, BLANKS)) >= MIN_UNCOUNTED:
            yield Stored(first, bytes(memory[first:last]), False)
        address = last


def _counts(memory: list[int], address: int, last: int) -> bool:
    """Return whether length-prefixed strings fill the words from here to `last`.

    A length may itself look like a character, as may the word after the last string.
    """
    if memory[address] < 2:
        return False
    while address < last - 1:
        address += 1 + memory[address]
    return address == last or (address == last - 1 and memory[address] < ord(" "))

"""Memory as addressed rows of hexadecimal words, with its text spelled out above them.

Rows and lines of text are tied to addresses, so a change has no effect far away.
"""

import re
from collections.abc import Iterator, Sequence
from struct import pack
from typing import NamedTuple

from synac.text.quoting import escape

ROW = 16
PAGE = 4 * ROW  # words to a line of text
SLACK = 12  # how far a line may run on so as to end between words
TEXT = re.compile(r"[\n -~]{4,}")


class MemoryRow(NamedTuple):
    address: int
    words: str
    text: str  # what to show above the row, if anything


def segments(memory: Sequence[int], shows_text: bool = True) -> list[list[MemoryRow]]:
    """Return runs of adjacent rows.

    Each becomes one string, which Python loads at once.
    """
    runs: list[list[MemoryRow]] = []
    for row in _rows(memory, _characters(memory) if shows_text else ""):
        if not runs or runs[-1][-1].address + ROW != row.address:
            runs.append([])
        runs[-1].append(row)
    return runs


def _characters(memory: Sequence[int]) -> str:
    """Return a character for each word, which is a NUL where there is no text."""
    shown = ["\0"] * len(memory)
    for match in TEXT.finditer("".join(map(chr, memory))):
        shown[match.start() : match.end()] = match[0]
    return "".join(shown)


def _rows(memory: Sequence[int], characters: str) -> Iterator[MemoryRow]:
    def cut(address: int) -> int:
        gap = re.search("[\0 \n]", characters[address : address + SLACK])
        return address + gap.start() if gap and address else address

    for address in range(0, len(memory), ROW):
        words = memory[address : address + ROW]
        is_page_start = address % PAGE == 0
        text = characters[cut(address) : cut(address + PAGE)] if is_page_start else ""
        runs = ["".join(map(escape, run.encode())) for run in text.split("\0") if run]
        if any(words) or runs:
            hexadecimal = pack(f">{len(words)}H", *words).hex(" ", 2)
            yield MemoryRow(address, hexadecimal, " ".join(f'"{run}"' for run in runs))

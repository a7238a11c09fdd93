"""Holding a VM's output against the right one, while allowing for its habits.

A *stretch* is what a program prints from one read of input to the next. A VM may print
what it likes around the stretches, such as a banner, a prompt or a dump. But each has
to come whole and in its turn.
"""

import re
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from synac.text.quoting import legible

SHOWN = 60  # bytes of a line, on each side of a difference
NO_CHANCE = 8  # bytes of a stretch, which no banner or prompt is taken to hold


class Difference(NamedTuple):
    text: str
    is_certain: bool  # even if the output was cut short, and might have gone on


def first_difference(stretches: Sequence[bytes], output: bytes) -> Difference | None:
    """Return where a VM's output first goes wrong, treating CRLF as LF."""
    place, line = 0, 1
    for number, raw in enumerate(stretches):
        stretch = raw.replace(b"\r\n", b"\n")
        is_first, is_last = number == 0, number == len(stretches) - 1
        found = _find(stretch, output, place, is_first, is_last)
        if found is None:
            return _described(stretch, output[place:], line)
        place, line = found + len(stretch), line + stretch.count(b"\n")
    return None


def _find(
    stretch: bytes, output: bytes, place: int, is_first: bool, is_last: bool
) -> int | None:
    """Return where a stretch next stands in the output, or None.

    A banner or a dump does not lengthen a word, so 142 does not pass for 42.
    """
    while (place := output.find(stretch, place)) >= 0:
        end = place + len(stretch)
        joins_before = is_first and _splits_word(output, place)
        if not (joins_before or (is_last and _splits_word(output, end))):
            return place
        place += 1
    return None


def _splits_word(text: bytes, place: int) -> bool:
    return 0 < place < len(text) and text[place - 1 : place + 1].isalnum()


def _described(stretch: bytes, rest: bytes, line: int) -> Difference:
    """Describe the difference that follows as much of the stretch as came."""
    sizes = range(1, len(stretch) + 1)
    same = bisect_left(sizes, True, key=lambda size: stretch[:size] not in rest)
    start = rest.find(stretch[:same])
    if same == len(stretch) and _splits_word(rest, start):
        same = 0
    line += stretch.count(b"\n", 0, same)
    expected, got = _line_at(stretch, same), _line_at(rest, start + same)
    came = legible(got) if got else "nothing more"
    text = f"in line {line}, expected {legible(expected)}, got {came}"
    return Difference(text, same >= NO_CHANCE and start + same < len(rest))


def _line_at(text: bytes, place: int) -> bytes:
    before = text[max(place - SHOWN, 0) : place].rpartition(b"\n")[2]
    return before + re.split(rb"(?<=\n)", text[place : place + SHOWN])[0]

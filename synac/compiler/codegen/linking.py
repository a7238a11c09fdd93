"""The table of lengths and the memory of a module that names its places by label.

Each line of the source has rows of its own, so that an edit changes only those.
"""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from synac.compiler.codegen.addressing import Labels
from synac.runtime.opcodes import MEMORY_SIZE, OUT
from synac.source import Linked
from synac.text.quoting import pieces, python_literal

WIDTH = 76  # of the words in a row, within its indentation and brackets
MIN_TEXT, MIN_REPEATS = 4, 8  # words that are worth a string, and worth a product
ROW = 16  # words outside the source, as a preboot may leave them


class Entry(NamedTuple):
    address: str
    rows: list[str]


def table_of_lengths(labels: Labels) -> Iterator[str]:
    """Yield the table's lines, with a gap before each routine or global label."""
    for piece in labels.pieces:
        is_global = piece.label and "." not in piece.label
        if is_global or piece.words.start in labels.program.routines:
            yield ""
        start = f", start={piece.words.start}" if piece.is_fixed else ""
        yield f"at_{piece.name} = piece({len(piece.words)}{start})"
        for before, mark in pairwise([piece, *labels.used_marks(piece)]):
            distance = mark.words.start - before.words.start
            yield f"at_{mark.name} = at_{before.name} + {distance}"


def patched_operands(labels: Labels) -> list[str]:
    program = labels.program
    words = sorted(program.covered.difference(program.code))
    return [labels.text(labels.at(word)) for word in words]


def memory_entries(labels: Labels) -> Iterator[Entry]:
    memory, rest = labels.program.memory, labels.program.memory[:]
    for piece in labels.pieces:
        if piece.words:
            lines = groupby(piece.words, labels.source.statement_at)
            rows = [row for _, run in lines for row in _rows(labels, list(run))]
            yield Entry(f"at_{piece.name}", rows)
            rest[piece.words.start : piece.words.stop] = [0] * len(piece.words)
    for first in range(0, MEMORY_SIZE, ROW):
        for is_set, run in groupby(range(first, first + ROW), lambda w: rest[w] > 0):
            if is_set and (places := list(run)):
                words = [str(memory[place]) for place in places]
                yield Entry(str(places[0]), list(_lists(words)))


def _rows(labels: Labels, places: list[int]) -> Iterator[str]:
    """Yield the rows for the words that one line of the source made."""
    words = list(map(labels.word, places))
    are_outs = len(words) % 2 == 0 and set(words[::2]) == {OUT}
    if are_outs and all(map(_is_character, words[1::2])):
        yield from (f"outs(b{python_literal(piece)})" for piece in _pieces(words[1::2]))
    elif len(words) >= MIN_REPEATS and len({labels.text(word) for word in words}) == 1:
        yield f"[{labels.text(words[0])}] * {len(words)}"
    else:
        # A length may look like a character, and changes with its text in any case.
        has_length = words[0] == len(words) - 1 >= MIN_TEXT
        counted = has_length and all(map(_is_character, words[1:]))
        yield from _lists([labels.text(words[0])] * counted)
        runs = [list(run) for _, run in groupby(words[counted:], _is_character)]
        for is_text, group in groupby(
            runs, lambda r: len(r) >= MIN_TEXT and _is_character(r[0])
        ):
            run = [word for each in group for word in each]
            if is_text:
                yield from (f"b{python_literal(piece)}" for piece in _pieces(run))
            else:
                yield from _lists(list(map(labels.text, run)))


def _is_character(word: int) -> bool:
    return not isinstance(word, Linked) and (word == 10 or 32 <= word < 127)


def _pieces(words: list[int]) -> Iterator[bytes]:
    """Cut text into pieces that fit a row, even if every character needs an escape."""
    for piece in pieces(bytes(words)):
        half = len(piece) // 2
        fits = len(python_literal(piece)) <= WIDTH - 4
        yield from [piece] if fits else [piece[:half], piece[half:]]


def _lists(texts: list[str]) -> Iterator[str]:
    row: list[str] = []
    for text in texts:
        if row and len(", ".join([*row, text])) > WIDTH:
            yield f"[{', '.join(row)}]"
            row = []
        row.append(text)
    if row:
        yield f"[{', '.join(row)}]"

"""The page of `synac diff --html`: each change, old beside new."""

import os
import re
from collections.abc import Iterator, Set
from itertools import zip_longest
from typing import NamedTuple

from markupsafe import Markup

from synac.text.quoting import visible
from synac.text.rendering import render
from synac.tools.diff.comparing import Comparison
from synac.tools.diff.hunks import CHANGED, MOVED, SAME, Hunk, Section
from synac.tools.diff.matching import matches
from synac.tools.diff.sides import DiffLine
from synac.tools.pages.colours import ASSEMBLY, PYTHON, marked

CONTEXT = 3  # unchanged lines that stay in view beside a change
MIN_FOLDED = 3
MAX_ROWS = 8  # of a move or of changed data, which stay in view
MAX_OPEN = 12  # changes to data: more are folded
WORD = re.compile(r"\\.|\w+|.")


class Cell(NamedTuple):
    words: range  # or a line's number
    html: Markup
    style: str = ""  # removed, added or moved


Rows = list[tuple[Cell | None, Cell | None]]


class Stretch(NamedTuple):
    kind: str
    head: Rows
    folded: Rows
    tail: Rows


class Shown(NamedTuple):
    id: str
    section: Section
    views: dict[str, list[Stretch]]  # by their title
    words: str  # the spans of addresses that it shows


def review_page(comparison: Comparison, titles: tuple[str, str]) -> str:
    names = [os.path.basename(title) for title in titles]
    differs = comparison.differs
    sections = [_shown(comparison, s) for s in comparison.sections] if differs else []
    data = [each for each in sections if "Data" in each.views]
    return render(
        "pages/review.html.j2",
        titles=[
            visible(title) for title in (titles if names[0] == names[1] else names)
        ],
        sentences=list(comparison.summary()) if differs else [],
        routines=[each for each in sections if "Data" not in each.views],
        data=data,
        is_folded=len(data) > MAX_OPEN,
        remarks=comparison.remarks() if differs else {},
    )


def _shown(comparison: Comparison, section: Section) -> Shown:
    views = {}
    if functions := comparison.in_python(section, ignores_indent=True):
        views["Python"] = list(_stretches(functions))
    is_code = section.kind in ("routine", "code")
    moved = {word for move in comparison.patch.moves for word in move.new}
    is_move = section.state == MOVED
    stretches = _move(comparison, section) if is_move else _stretches(section, moved)
    views["Instructions" if is_code else "Data"] = list(stretches)
    state = [] if section.state == CHANGED else [section.state]
    entries = [str(entry) for entry in section.entries if entry is not None]
    # The lines around a change to data belong to other data.
    parts = section.parts() if section.kind == "routine" else section.hunks
    sides = (lines for part in parts for lines in (part.old, part.new) if lines)
    words = (f"{lines[0].words.start}-{lines[-1].words.stop - 1}" for lines in sides)
    return Shown(
        "_".join([section.kind, *state, *entries]), section, views, " ".join(words)
    )


def _stretches(section: Section, moved: Set[int] = frozenset()) -> Iterator[Stretch]:
    parts = list(section.parts())
    for index, part in enumerate(parts):
        rows = list(_rows(part, section.kind == "function"))
        if part.kind == SAME:  # a line that has moved did not stand here in OLD
            for n, line in enumerate(part.new):
                if line.words.start in moved:
                    rows[n] = None, _cell(line, MOVED)
        head, tail = len(rows), len(rows)
        if part.kind == SAME:
            head = CONTEXT if index else 0
            tail -= CONTEXT if index + 1 < len(parts) else 0
        elif section.kind in ("code", "data"):
            head = MAX_ROWS
        if tail - head < MIN_FOLDED:
            head = tail = len(rows)
        yield Stretch(part.kind, rows[:head], rows[head:tail], rows[tail:])


def _move(comparison: Comparison, section: Section) -> Iterator[Stretch]:
    """Show the moved lines among their neighbours, each side in its own order."""
    columns = []
    listings = comparison.layout.old, comparison.layout.new
    for listing, words in zip(listings, section.hunks[0].span, strict=True):
        lines = listing.over(words)
        first = listing.starts.index(lines[0].words.start)
        before = listing.lines[max(first - CONTEXT, 0) : first]
        after = listing.lines[first + len(lines) :][:CONTEXT]
        parts = (before, ""), (lines, MOVED), (after, "")
        columns.append([[_cell(line, style) for line in part] for part, style in parts])
    for kind, old, new in zip((SAME, MOVED, SAME), *columns, strict=True):
        rows: Rows = list(zip_longest(old, new))
        head = MAX_ROWS if len(rows) >= MAX_ROWS + MIN_FOLDED else len(rows)
        yield Stretch(kind, rows[:head], rows[head:], [])


def _cell(
    line: DiffLine, style: str, marks: Set[int] = frozenset(), is_python: bool = False
) -> Cell:
    html = marked(str(line), PYTHON if is_python else ASSEMBLY, marks)
    number = line.words.start + 1  # of a line of Python
    return Cell(range(number, number + 1) if is_python else line.words, html, style)


def _rows(part: Hunk, is_python: bool) -> Iterator[tuple[Cell | None, Cell | None]]:
    def cell(line: DiffLine | None, style: str, marks: set[int]) -> Cell | None:
        return line and _cell(line, style * (part.kind == CHANGED), marks, is_python)

    for old, new in zip_longest(part.old, part.new):
        marks: tuple[set[int], set[int]] = set(), set()
        if part.kind == CHANGED and old and new:
            marks = _changed_words(old.text, new.text)
        yield cell(old, "removed", marks[0]), cell(new, "added", marks[1])


def _changed_words(old: str, new: str) -> tuple[set[int], set[int]]:
    """Return the indices of their characters, in each line.

    Lines that share none get none.
    """
    before, after = list(WORD.finditer(old)), list(WORD.finditer(new))
    same = matches([word[0] for word in before], [word[0] for word in after])
    if not any(before[i][0].strip() for i, _ in same):
        return set(), set()

    def others(words: list[re.Match[str]], kept: set[int]) -> set[int]:
        changed = (word for n, word in enumerate(words) if n not in kept)
        return {index for word in changed for index in range(*word.span())}

    return others(before, {i for i, _ in same}), others(after, {j for _, j in same})

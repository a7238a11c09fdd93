"""The page of `synac diff --html`: each changed routine, old beside new."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from markupsafe import Markup

from synac.pages.colours import ASSEMBLY, PYTHON, coloured
from synac.review.diff.code import Line
from synac.review.diff.comparing import Comparison
from synac.review.diff.python import Statement
from synac.review.diff.report import Change, summary
from synac.text.quoting import visible
from synac.text.rendering import render

CONTEXT = 3  # unchanged lines that stay in view beside a change
MIN_FOLDED = 3
STILL = ("unchanged", "moved")


class Cell(NamedTuple):
    number: int  # an address, or a line's number
    html: Markup


class Stretch(NamedTuple):
    kind: str  # same, folded or changed
    rows: list[tuple[Cell | None, Cell | None]]


@dataclass
class Section:
    id: str
    title: str
    state: str
    views: dict[str, list[Stretch]] = field(default_factory=dict)  # by their title


def review_page(comparison: Comparison, titles: tuple[str, str]) -> str:
    code = list(comparison.code.changes()) if comparison.differs else []
    python = list(comparison.python.changes()) if comparison.differs else []
    sections: dict[str, Section] = {}
    for change in code + python:  # either view may be the only one that changes
        new = Section(_id(change), change.title, change.state)
        section = sections.setdefault(new.id, new)
        if section.state in STILL and change.state not in STILL:
            section.state = "changed"
    for view, changes in ("Python", python), ("Instructions", code):
        for change in changes:
            if (section := sections[_id(change)]).state not in STILL:
                section.views[view] = list(_stretches(change))
    names = [os.path.basename(title) for title in titles]
    return render(
        "pages/review.html.j2",
        titles=[
            visible(title) for title in (titles if names[0] == names[1] else names)
        ],
        differs=comparison.differs,
        summary=summary(code),
        data=list(comparison.code.data()) if comparison.differs else [],
        changed=[each for each in sections.values() if each.state not in STILL],
        moved=[each for each in sections.values() if each.state == "moved"],
    )


def _id(change: Change) -> str:
    if change.before and change.after:
        return f"routine_{change.before.entry}_{change.after.entry}"
    body = change.before or change.after
    return f"{change.state}_{body.entry if body else ''}"


def _stretches(change: Change) -> Iterator[Stretch]:
    old, new = list(_cells(change.old)), list(_cells(change.new))
    opcodes = change.matcher.get_opcodes()
    for index, (tag, i1, i2, j1, j2) in enumerate(opcodes):
        rows: list[tuple[Cell | None, Cell | None]]
        rows = list(zip_longest(old[i1:i2], new[j1:j2]))
        head = CONTEXT if index else 0
        tail = len(rows) - (CONTEXT if opcodes[index + 1 :] else 0)
        if tag != "equal":
            yield Stretch("changed", rows)
        elif tail - head < MIN_FOLDED:
            yield Stretch("same", rows)
        else:
            yield Stretch("same", rows[:head])
            yield Stretch("folded", rows[head:tail])
            yield Stretch("same", rows[tail:])


def _cells(lines: list[Line]) -> Iterator[Cell]:
    for number, line in enumerate(lines, 1):
        if isinstance(line, Statement):
            yield Cell(number, coloured(line.text, PYTHON))
        else:
            yield Cell(line.address, coloured(line.text, ASSEMBLY))

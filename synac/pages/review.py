"""The page of `synac diff --html`: each change, old beside new."""

import os
import re
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import NamedTuple

from markupsafe import Markup

from synac.pages.colours import ASSEMBLY, PYTHON, marked
from synac.review.diff.change import Change
from synac.review.diff.code import Line, matches
from synac.review.diff.comparing import Comparison
from synac.review.diff.python import Statement
from synac.review.diff.text import GUESSES
from synac.text.quoting import visible
from synac.text.rendering import render

CONTEXT = 3  # unchanged lines that stay in view beside a change
MIN_FOLDED = 3
MAX_OPEN = 12  # changes to data: more are folded
WORD = re.compile(r"\\.|\w+|\S")


class Cell(NamedTuple):
    number: int  # an address, or a line's number
    html: Markup


class Stretch(NamedTuple):
    kind: str  # same, folded or changed
    rows: list[tuple[Cell | None, Cell | None]]


class Section(NamedTuple):
    id: str
    title: str
    state: str
    views: dict[str, list[Stretch]]  # by their title
    words: str  # the spans of addresses that it shows


def review_page(comparison: Comparison, titles: tuple[str, str]) -> str:
    names = [os.path.basename(title) for title in titles]
    shown = [visible(title) for title in (titles if names[0] == names[1] else names)]
    if not comparison.differs:
        return render(
            "pages/review.html.j2", titles=shown, differs=False, routines=[], data=[]
        )
    report, routines = comparison.code, []
    for change in report.routines:
        if not change.is_still:
            functions = comparison.in_python(change, ignores_indent=True)
            views = (
                {}
                if functions is change
                else {"Python": list(_stretches(functions, {}))}
            )
            views["Instructions"] = list(_stretches(change, report.remarks(change)))
            routines.append(_section(change, views))
    return render(
        "pages/review.html.j2",
        titles=shown,
        differs=True,
        sentences=[report.summary(), report.data_summary(), *comparison.notes()],
        routines=routines,
        data=[
            _section(change, {"Data": list(_stretches(change, {}))})
            for change in report.data
        ],
        is_folded=len(report.data) > MAX_OPEN,
        moved=[change.title for change in report.routines if change.state == "moved"],
        guesses=report.guesses,
        guess_title=GUESSES.removesuffix(":"),
    )


def _section(change: Change, views: dict[str, list[Stretch]]) -> Section:
    bodies = [body for body in (change.before, change.after) if body]
    prefix = bodies[0].kind + ("" if bodies[1:] else f"_{change.state}")
    name = "_".join([prefix, *(str(body.entry) for body in bodies)])
    ends = ((body.lines[0].address, body.lines[-1].address) for body in bodies)
    words = " ".join(f"{first}-{last}" for first, last in ends)
    return Section(name, change.title, change.state, views, words)


def _stretches(change: Change, remarks: Mapping[Line, str]) -> Iterator[Stretch]:
    def cell(lines: list[Line], index: int | None, changed: set[int]) -> Cell | None:
        if index is None:
            return None
        line = lines[index]
        if isinstance(line, Statement):
            return Cell(index + 1, marked(line.text, PYTHON, changed))
        return Cell(
            line.address, marked(line.text + remarks.get(line, ""), ASSEMBLY, changed)
        )

    def row(i: int | None, j: int | None, tag: str) -> tuple[Cell | None, Cell | None]:
        marks: tuple[set[int], set[int]] = set(), set()
        if tag == "replace" and i is not None and j is not None:
            marks = _changed_words(change.old[i].text, change.new[j].text)
        return cell(change.old, i, marks[0]), cell(change.new, j, marks[1])

    opcodes = change.matcher.get_opcodes()
    for index, (tag, i1, i2, j1, j2) in enumerate(opcodes):
        rows = [row(i, j, tag) for i, j in zip_longest(range(i1, i2), range(j1, j2))]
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


def _changed_words(old: str, new: str) -> tuple[set[int], set[int]]:
    """The indices of their characters, in each line. Lines that share none get none."""
    before, after = list(WORD.finditer(old)), list(WORD.finditer(new))
    same = matches([word[0] for word in before], [word[0] for word in after])

    def others(words: list[re.Match[str]], kept: set[int]) -> set[int]:
        changed = (word for n, word in enumerate(words) if same and n not in kept)
        return {index for word in changed for index in range(*word.span())}

    return others(before, {i for i, _ in same}), others(after, {j for _, j in same})

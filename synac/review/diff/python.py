"""The routines that have changed, as decompiled functions rather than instructions.

The instructions decide which those are. A function can also read differently because
its callers or its callees have changed, and that is no change of its own.
"""

import re
from collections.abc import Hashable, Iterator
from functools import cached_property

from synac.codegen.formatting import formatted
from synac.decompiler.view import View
from synac.review.diff.change import Change, change_of
from synac.review.diff.code import Body, Line, pair_lines
from synac.review.diff.report import Report

# A string, or a number with what comes before it if that says that it is an address.
TOKEN = re.compile(
    r'"(?:\\.|[^"\\])*"'
    r"|((?:routine|call|word|table|text)_|(?:unforeseen|fault|jump)\(|(?<![\w.]))(\d+)"
)
NEAR = 64  # words past an address, which folding may have added to it


class Statement(Line):
    @cached_property
    def shape(self) -> Hashable:
        return TOKEN.sub(lambda match: f"{match[1] or ''}0", self.text.strip())

    @cached_property
    def content(self) -> Hashable:
        return TOKEN.sub(lambda m: m[1] or m[0], self.text.strip())

    def row(self) -> str:
        return self.text


class PythonReport:
    def __init__(self, code: Report, old: View | None, new: View | None) -> None:
        """An absent file has no view."""
        self.code, self.views, self.moves = code, (old, new), code.moves
        self.entries = {a.entry: b.entry for a, b in code.pairs.items()}
        # The literals that the instructions have on both sides, and that mean the same.
        self._same = {
            pair
            for a, b in code.lines.items()
            if a.instruction and b.instruction and code.is_same(a, b)
            for pair in [
                *zip(a.instruction.operands, b.instruction.operands, strict=True),
                *(
                    [(a.instruction.next, b.instruction.next)]
                    if a.instruction.jumps
                    else []
                ),
            ]
            if pair[0] != pair[1]
        }

    def change(self, change: Change, ignores_indent: bool = False) -> Change:
        before = _function(self.views[0], change.before)
        after = _function(self.views[1], change.after)
        partners = dict(pair_lines(before, after)) if before and after else {}
        edited = set(self._edited_literals(change))

        def is_same(a: Line, b: Line) -> bool:
            indents = (len(line.text) - len(line.text.lstrip()) for line in (a, b))
            if a.shape != b.shape or (len(set(indents)) > 1 and not ignores_indent):
                return False
            tokens = zip(TOKEN.finditer(a.text), TOKEN.finditer(b.text), strict=True)
            return all(self._is_same(x, y, edited) for x, y in tokens)

        return change_of(before, after, partners, is_same)

    def _edited_literals(self, change: Change) -> Iterator[tuple[int, int]]:
        for a in change.old:
            b = self.code.lines.get(a)
            if b and a.instruction and b.instruction and not self.code.is_same(a, b):
                yield from zip(
                    a.instruction.operands, b.instruction.operands, strict=True
                )

    def _is_same(
        self, before: re.Match[str], after: re.Match[str], edited: set[tuple[int, int]]
    ) -> bool:
        if before[2] is None or after[2] is None:
            return before[0] == after[0]
        old, new = int(before[2]), int(after[2])
        if before[1] == "routine_":
            return self.entries.get(old, old) == new
        if old == new or (old, new) in edited:
            return old == new
        if before[1] and self.moves.estimate(old) == new:
            return True
        return any(
            (old - k, new - k) in self._same
            for k in range(-NEAR if before[1] else 0, NEAR)
        )


def _function(view: View | None, body: Body | None) -> Body | None:
    """A routine that unpacking overwrites has none, and keeps its instructions."""
    if body is None or view is None or body.entry not in view.shown:
        return body
    lines = formatted(view.shown[body.entry].source).splitlines()
    rows: list[Line] = [Statement(body.entry, text, None, body.entry) for text in lines]
    return Body(body.entry, body.name, rows)

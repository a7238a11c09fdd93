"""The same diff, of decompiled functions rather than instructions."""

import re
from collections.abc import Hashable
from functools import cached_property
from itertools import chain, starmap

from synac.codegen.formatting import formatted
from synac.decompiler.view import View
from synac.review.diff.code import Body, Line, pair_lines
from synac.review.diff.report import Report

# A string, or a number with what comes before it: a name's start, or a bracket.
TOKEN = re.compile(
    r'"(?:\\.|[^"\\])*"|(routine_|call_|word_|table_|text_|\[|(?<![\w.]))(\d+)'
)
ARITHMETIC = re.compile(r"[*%&|^] $")


class Statement(Line):
    @cached_property
    def shape(self) -> Hashable:
        return TOKEN.sub(lambda match: f"{match[1] or ''}0", self.text)

    def row(self) -> str:
        return self.text


class PythonReport(Report):
    def __init__(self, code: Report, old: View | None, new: View | None) -> None:
        """`code` has found out where things have moved. An absent file has no view."""
        self.moves = code.moves
        self.old, self.new = _functions(old), _functions(new)
        entries = code.moves.blocks | {a.entry: b.entry for a, b in code.pairs.items()}
        free = {body.entry: body for body in self.new}
        self.pairs = {}
        paired = {body.entry for body in code.pairs}
        for body in sorted(self.old, key=lambda body: body.entry not in paired):
            if (entry := entries.get(body.entry)) in free:
                self.pairs[body] = free.pop(entry)
        self.entries = {a.entry: b.entry for a, b in self.pairs.items()}
        self.lines = dict(chain(*starmap(pair_lines, self.pairs.items())))

    def _unchanged(self, line: Line) -> bool:
        other = self.lines.get(line)
        if other is None or line.shape != other.shape:
            return False
        tokens = zip(TOKEN.finditer(line.text), TOKEN.finditer(other.text), strict=True)
        return all(self._same(before, after) for before, after in tokens)

    def _same(self, before: re.Match[str], after: re.Match[str]) -> bool:
        no_address = ARITHMETIC.search(before.string[: before.start()])
        if before[2] is None or after[2] is None or no_address:
            return before[0] == after[0]
        old, new = int(before[2]), int(after[2])
        if before[1] == "routine_":
            return self.entries.get(old) == new
        return self.moves.same_value(old, new, bool(before[1]))


def _functions(view: View | None) -> list[Body]:
    bodies = []
    names = view.symbols.names if view else {}
    for entry, shown in view.shown.items() if view else ():
        lines = formatted(shown.source).splitlines()
        rows: list[Line] = [Statement(entry, text, None, entry) for text in lines]
        bodies.append(Body(entry, names.get(entry), rows))
    return bodies

"""From two programs to the reports on their differences."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from synac.analysis.preboot import boot
from synac.decompiler.view import View, view_of
from synac.review.diff.change import Change
from synac.review.diff.python import PythonReport
from synac.review.diff.report import Report
from synac.review.diff.sides import Input, Side
from synac.symbols import Symbols


class Comparison:
    def __init__(self, old: Input, new: Input, preboot: bool) -> None:
        self.inputs = old, new
        # A prebooted module can only be compared with what has got as far.
        self.preboot = preboot or any(each.loaded.origin for each in self.inputs)
        by_label = bool(old.symbols.source and new.symbols.source)
        self.old, self.new = (self._side(each, by_label) for each in self.inputs)
        first = [each.loaded for each in self.inputs]
        if any(start.origin for start in first):
            first = [self.old.start, self.new.start]
        self.differs = first[0].memory != first[1].memory

    @cached_property
    def code(self) -> Report:
        old, new = self.old, self.new
        report = Report(old, new)
        # The symbols' addresses are OLD's, so it had to be found where they lie in NEW.
        carried = report.moved(old.symbols)
        given, strays = carried.entries, report.strays()
        if new.symbols.labels:
            carried = Symbols()
        symbols = replace(carried, entries=given | strays[1]) | new.symbols
        if symbols == new.symbols and not strays[0]:
            return report
        old = replace(old, symbols=old.symbols | Symbols(entries=strays[0]))
        return Report(old, replace(new, symbols=symbols))

    def in_python(self, change: Change, ignores_indent: bool = False) -> Change:
        """The same change, unless it does not show there."""
        functions = self._python.change(change, ignores_indent)
        return change if functions.is_still else functions

    def notes(self) -> Iterator[str]:
        if self.preboot:
            yield "Both are compared as they are after the preboot."
        elif self._is_mostly_packed():
            yield "Most of the difference is data that it decrypts; try --preboot."

    @cached_property
    def _python(self) -> PythonReport:
        return PythonReport(self.code, *map(_view, self.code.sides))

    def _side(self, given: Input, by_label: bool) -> Side:
        start = given.loaded
        if self.preboot and not (start.origin or given.is_empty):
            start = boot(start.memory)
        return Side(start, given.symbols, given.is_empty, by_label)

    def _is_mostly_packed(self) -> bool:
        moves, (old, new) = self.code.moves, self.code.sides
        before, after = old.program.memory, new.program.memory
        edited = {
            a
            for a in moves.old_data()
            if a not in moves.data or before[a] != after[moves.data[a]]
        }
        if not (edited and self.code.data):
            return False
        packed = edited & old.analysis.unpacked.unpacked_words
        lines = sum(len(c.old) * (1 - c.matcher.ratio()) for c in self.code.routines)
        return 2 * len(packed) > len(edited) + lines


def _view(side: Side) -> View | None:
    return None if side.is_empty else view_of(side.analysis, side.symbols)

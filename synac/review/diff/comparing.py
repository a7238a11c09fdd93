"""From two programs to the reports on their differences."""

from collections.abc import Iterator
from functools import cached_property

from synac.analysis.preboot import start_of
from synac.analysis.program import Program
from synac.analysis.result import Analysis, analyze
from synac.decompiler.view import View, view_of
from synac.files.image import padded
from synac.review.diff.python import PythonReport
from synac.review.diff.report import Report
from synac.runner.programs import ProgramFile
from synac.symbols import Symbols


class Comparison:
    def __init__(self, old: ProgramFile, new: ProgramFile, preboot: bool) -> None:
        self.old, self.new, self.preboot = old, new, preboot
        self.differs = padded(old.words) != padded(new.words)
        self._symbols = new.symbols  # with those of OLD that are found in NEW
        self._analyses: dict[tuple[ProgramFile, frozenset[int]], Analysis] = {}

    def text(self, titles: tuple[str, str], python: bool) -> Iterator[str]:
        """No lines if both load the same memory."""
        if self.differs:
            yield from (self.python if python else self.code).text(*titles)

    @cached_property
    def code(self) -> Report:
        old, new = self.old, self.new
        before, names = self._analyzed(old, old.symbols), old.symbols.names
        report = Report(
            before, self._analyzed(new, new.symbols), names, new.symbols.names
        )
        if not old.entries:
            return report
        # They are addresses in OLD, so it first had to be found where they lie in NEW.
        self._symbols |= report.moved_entries(old.entries)
        return Report(
            before, self._analyzed(new, self._symbols), names, new.symbols.names
        )

    @cached_property
    def python(self) -> Report:
        # A name on one side only would make each line that uses it differ.
        carried = self.code.moved_names(self.old.symbols)
        symbols = self._symbols if self._symbols.labels else carried | self._symbols
        views = self._view(self.old, self.old.symbols), self._view(self.new, symbols)
        return PythonReport(self.code, *views)

    def _analyzed(self, file: ProgramFile, symbols: Symbols) -> Program:
        if not file.words:  # empty memory would read as a `halt`
            return Program(padded([]))
        return self._analysis(file, symbols.entries).program

    def _view(self, file: ProgramFile, symbols: Symbols) -> View | None:
        return (
            view_of(self._analysis(file, symbols.entries), symbols)
            if file.words
            else None
        )

    def _analysis(self, file: ProgramFile, entries: frozenset[int]) -> Analysis:
        if (file, entries) not in self._analyses:
            start = start_of(file.words, self.preboot)
            self._analyses[file, entries] = analyze(start, entries)
        return self._analyses[file, entries]

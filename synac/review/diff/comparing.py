"""From two programs to the lines of their diff."""

from collections.abc import Iterator

from synac.analysis.preboot import start_of
from synac.analysis.program import Program
from synac.files.image import padded
from synac.review.diff.report import Report
from synac.runner.programs import ProgramFile
from synac.symbols import Symbols


def compare(
    old: ProgramFile, new: ProgramFile, titles: tuple[str, str], preboot: bool
) -> Iterator[str]:
    """No lines if both load the same memory."""
    if padded(old.words) == padded(new.words):
        return

    def analyzed(file: ProgramFile, symbols: Symbols) -> Program:
        if not file.words:  # empty memory would read as a `halt`
            return Program(padded([]), 0, {}, {}, {}, {}, {}, frozenset())
        return start_of(file.words, preboot).analyze(symbols)

    before, names = analyzed(old, old.symbols), (old.symbols.names, new.symbols.names)
    report = Report(before, analyzed(new, new.symbols), *names)
    if old.entries:  # they are addresses in OLD, so first find where they lie in NEW
        moved = report.moved_entries(old.entries)
        report = Report(before, analyzed(new, new.symbols | moved), *names)
    yield from report.text(*titles)

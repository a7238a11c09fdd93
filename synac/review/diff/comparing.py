"""From two programs to the lines of their diff."""

from collections.abc import Iterator

from synac.analysis.preboot import start_of
from synac.analysis.program import Program
from synac.decompiler.view import View
from synac.files.image import padded
from synac.review.diff.python import PythonReport
from synac.review.diff.report import Report
from synac.runner.programs import ProgramFile
from synac.symbols import Symbols


def compare(
    old: ProgramFile,
    new: ProgramFile,
    titles: tuple[str, str],
    preboot: bool,
    python: bool,
) -> Iterator[str]:
    """No lines if both load the same memory."""
    if padded(old.words) == padded(new.words):
        return

    starts = {file: start_of(file.words, preboot) for file in (old, new)}

    def analyzed(file: ProgramFile, symbols: Symbols) -> Program:
        if not file.words:  # empty memory would read as a `halt`
            return Program(padded([]), 0, {}, {}, {}, {}, {}, frozenset())
        return starts[file].analyze(symbols)

    def view(file: ProgramFile, symbols: Symbols) -> View | None:
        return View(starts[file], symbols) if file.words else None

    before, names = analyzed(old, old.symbols), (old.symbols.names, new.symbols.names)
    report = Report(before, analyzed(new, symbols := new.symbols), *names)
    if old.entries:  # they are addresses in OLD, so first find where they lie in NEW
        symbols |= report.moved_entries(old.entries)
        report = Report(before, analyzed(new, symbols), *names)
    if python:  # a name on one side only would make each line that uses it differ
        carried = report.moved_names(old.symbols)
        symbols = symbols if symbols.labels else carried | symbols
        report = PythonReport(report, view(old, old.symbols), view(new, symbols))
    yield from report.text(*titles)

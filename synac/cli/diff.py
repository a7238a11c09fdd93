"""synac diff"""

import os
from argparse import Namespace

from synac.analysis.preboot import start_of
from synac.files.disk import write_file
from synac.files.image import padded
from synac.review.diff.report import Report, coloured
from synac.runner.programs import ProgramFile


def main(options: Namespace) -> int:
    old, new = ProgramFile(options.old, options.symbols), ProgramFile(options.new)
    if padded(old.words) == padded(new.words):
        return 0
    before = start_of(old.words, options.preboot).analyze(old.symbols)
    start = start_of(new.words, options.preboot)
    report = Report(
        before, start.analyze(new.symbols), old.symbols.names, new.symbols.names
    )
    if old.entries:  # they are addresses in OLD, so first find where they lie in NEW
        after = start.analyze(new.symbols | report.moved_entries(old.entries))
        report = Report(before, after, old.symbols.names, new.symbols.names)
    lines = report.text(options.old, options.new)
    at_terminal = os.isatty(1) and not os.environ.get("NO_COLOR")
    if options.color == "always" or (options.color == "auto" and at_terminal):
        lines = map(coloured, lines)
    write_file("-", "".join(f"{line}\n" for line in lines).encode())
    return 1

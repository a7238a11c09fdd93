"""synac diff"""

import os
from argparse import Namespace
from collections.abc import Iterable

from synac.files.disk import write_file
from synac.review.diff.comparing import compare
from synac.review.diff.report import coloured
from synac.runner.programs import ProgramFile
from synac.runner.terminal import shows_colour


def main(options: Namespace) -> int:
    old, new = ProgramFile(options.old, options.symbols), ProgramFile(options.new)
    lines = list(
        compare(old, new, (options.old, options.new), options.preboot, options.python)
    )
    show(lines, options.color)
    return int(bool(lines))


def show(lines: Iterable[str], colour: str) -> None:
    paged = os.environ.get("GIT_PAGER_IN_USE") and not os.environ.get("NO_COLOR")
    if colour != "never" and (shows_colour(1) or paged or colour == "always"):
        lines = map(coloured, lines)
    write_file("-", "".join(f"{line}\n" for line in lines).encode())

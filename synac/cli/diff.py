"""synac diff"""

import os
from argparse import Namespace
from collections.abc import Iterable

from synac.console.terminal import shows_colour
from synac.files.disk import write_file
from synac.review.diff.comparing import compare
from synac.review.diff.report import coloured
from synac.runner.programs import ProgramFile


def main(options: Namespace) -> int:
    old, new = ProgramFile(options.old, options.symbols), ProgramFile(options.new)
    titles = options.old, options.new
    lines = list(compare(old, new, titles, options.preboot, options.python))
    show(lines, options.color)
    return int(bool(lines))


def show(lines: Iterable[str], colour: str) -> None:
    paged = os.environ.get("GIT_PAGER_IN_USE") and not os.environ.get("NO_COLOR")
    if colour != "never" and (shows_colour(1) or paged or colour == "always"):
        lines = map(coloured, lines)
    write_file("-", "".join(f"{line}\n" for line in lines).encode())

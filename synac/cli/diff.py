"""synac diff"""

from argparse import Namespace
from collections.abc import Iterable

from synac.files.checksum import with_checksum
from synac.files.disk import check_output, write_file
from synac.files.replacing import write_output
from synac.tools.console.terminal import shows_colour
from synac.tools.diff.comparing import Comparison
from synac.tools.diff.sides import read_input
from synac.tools.diff.text import coloured, diff_text


def main(options: Namespace) -> int:
    old, new = read_input(options.old, options.symbols), read_input(options.new)
    comparison = Comparison(old, new, options.preboot)
    titles = options.old, options.new
    if path := options.html:
        from synac.tools.pages.review import review_page

        check_output(path, old.paths + new.paths)
        page = review_page(comparison, titles)
        write_output(path, with_checksum(page.encode()))
    else:
        is_auto = options.color == "auto"
        has_colour = shows_colour(1) if is_auto else options.color == "always"
        show(diff_text(comparison, titles, options.python), has_colour)
    return int(comparison.differs)


def show(lines: Iterable[str], has_colour: bool) -> None:
    lines = map(coloured, lines) if has_colour else lines
    write_file("-", "".join(f"{line}\n" for line in lines).encode())

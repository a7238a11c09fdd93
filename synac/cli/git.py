"""synac git"""

from argparse import Namespace

from synac.cli.diff import show
from synac.errors import SynacError
from synac.files.disk import write_file
from synac.tools.console.terminal import shows_colour
from synac.tools.git.drivers import external_diff, text_of
from synac.tools.git.repository import install, wants_colour


def main(options: Namespace) -> int:
    match options.action, options.arguments:
        case "install", []:
            notes, works = install()
            write_file("-", "".join(f"{note}\n" for note in notes).encode())
            return int(not works)
        case "textconv", [path]:
            write_file("-", text_of(path).encode())
        case "diff", arguments:
            how = options.symbols, options.preboot, options.python
            has_colour = options.color == "always"
            if options.color == "auto":
                has_colour = wants_colour(shows_colour(1))
            show(external_diff(arguments, *how), has_colour)
        case _:
            raise SynacError("usage: synac git install, or synac git textconv FILE")
    return 0

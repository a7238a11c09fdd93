"""synac git"""

from argparse import Namespace

from synac.cli.diff import show
from synac.errors import SynacError
from synac.files.disk import write_file
from synac.review.git import external_diff, install, text_of


def main(options: Namespace) -> int:
    match options.action, options.arguments:
        case "install", []:
            write_file("-", f"{install()}\n".encode())
        case "textconv", [path]:
            write_file("-", text_of(path).encode())
        case "diff", arguments:
            how = options.symbols, options.preboot, options.python
            show(external_diff(arguments, *how), options.color)
        case _:
            raise SynacError("usage: synac git install, or synac git textconv FILE")
    return 0

"""The `synac` command. Each subcommand is a module here, imported only when used."""

import gc
import sys
import warnings

from synac.cli.arguments import options_of_run
from synac.errors import SynacError, SynacWarning, say_error
from synac.runtime.endings import exit_status, say

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Analyses and caches of results are large and stay, so collections find little to free.
COLLECT_AFTER = 100_000  # new objects


def _parse(arguments: list[str]) -> "Any":
    match arguments:
        # Setting argparse up takes as long as the game's first half takes to run.
        case ["run", program] if not program.startswith("-"):
            return options_of_run(program)
    from synac.cli.parsing import parse_fully

    return parse_fully(list(arguments))


def main(arguments: list[str] | None = None) -> int:
    def job() -> int:
        try:
            options = _parse(sys.argv[1:] if arguments is None else arguments)
            gc.set_threshold(COLLECT_AFTER)
            command = __import__(f"synac.cli.{options.command}", fromlist=["main"])
            status: int = command.main(options)
        except SynacError as error:
            say_error(error)
            return 2
        return status

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:  # a file may be read twice
            shown.add(str(message))
            say(str(message))

    shown: set[str] = set()
    with warnings.catch_warnings(action="always", category=SynacWarning):
        warnings.showwarning = show
        return exit_status("synac", job)

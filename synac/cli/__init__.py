"""The `synac` command. Each subcommand is a module here, imported only when used."""

import warnings

from synac.cli.arguments import parse
from synac.errors import SourceError, SynacError, SynacWarning
from synac.runtime.stdio import exit_status, say


def main(arguments: list[str] | None = None) -> int:
    def job() -> int:
        try:
            options = parse(arguments)
            command = __import__(f"synac.cli.{options.command}", fromlist=["main"])
            status: int = command.main(options)
        except SynacError as error:
            say(f"{'' if isinstance(error, SourceError) else 'synac: '}{error}")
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

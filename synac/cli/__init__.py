"""The `synac` command. Each subcommand is a module here, imported only when used."""

import sys

from synac.cli.arguments import parse
from synac.errors import SourceError, SynacError
from synac.runtime.stdio import exit_status


def main(arguments: list[str] | None = None) -> int:
    def job() -> int:
        options = parse(arguments)
        command = __import__(f"synac.cli.{options.command}", fromlist=["main"])
        try:
            status: int = command.main(options)
        except SynacError as error:
            prefix = "" if isinstance(error, SourceError) else "synac: "
            print(f"{prefix}{error}", file=sys.stderr)
            return 2
        return status

    return exit_status("synac", job)

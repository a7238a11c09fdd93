"""Reading the command line, and catching the slips that argparse lets through."""

from __future__ import annotations

import os
import re
from argparse import Action, ArgumentParser, Namespace, RawDescriptionHelpFormatter
from contextlib import redirect_stdout
from io import StringIO
from typing import Any

from synac import __version__
from synac.cli.arguments import COMMANDS, EXAMPLES
from synac.errors import SynacError, suggestion, warn
from synac.files.disk import write_file


class Once(Action):
    """Stores a value, and says so if it takes the place of another."""

    def __call__(
        self,
        parser: ArgumentParser,
        options: Namespace,
        value: Any,
        flag: str | None = None,
    ) -> None:
        earlier = getattr(self, "given", value)
        if earlier != value:
            warn("synac", f"{flag} is given twice; {value} is used, and not {earlier}")
        self.given = value
        setattr(options, self.dest, value)


def parse_fully(arguments: list[str]) -> Namespace:
    """Parse the arguments. Help is written like any output, so that a failure shows."""
    try:
        with redirect_stdout(printed := StringIO()):
            return _parse(arguments)
    finally:
        if printed.getvalue():
            write_file("-", printed.getvalue().encode())


def _parse(arguments: list[str]) -> Namespace:
    _catch_slips(arguments)
    parser = ArgumentParser(
        prog="synac",
        description="Compile Synacor programs to fast, standalone Python.",
        epilog=EXAMPLES,
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"synac {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary, define in COMMANDS:
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=description)
        command.register("action", None, Once)
        define(command)
    if arguments[:1] != ["git"]:
        return parser.parse_args(arguments)
    ours, from_git = _split_git_s(arguments)
    return Namespace(**vars(parser.parse_args(ours)), arguments=from_git)


def _catch_slips(arguments: list[str]) -> None:
    names = [name for name, _, _ in COMMANDS]
    word, *rest = arguments or ["-"]
    if word in ("compile", "run"):
        for argument in rest[: rest.index("--") if "--" in rest else None]:
            if re.fullmatch("-o[0-3]", argument):
                level = min(int(argument[2]), 1)
                raise SynacError(
                    f"{argument} would write a file named {argument[2]}; did you mean "
                    f"'-O{level}'? For that file, write -o {argument[2]}"
                )
    if word in names or word.startswith("-"):
        return
    if word.lower() in ("help", "version"):
        topic = [name for name in rest[:1] if name in names]
        hint = f"; did you mean '{' '.join(['synac', *topic, f'--{word.lower()}'])}'?"
    elif os.path.isfile(word) or os.path.splitext(word)[1]:
        hint = f"; did you mean 'synac run {word}'?"
    else:
        hint = suggestion(word, names) or f"; the commands are {', '.join(names)}"
    raise SynacError(f"unknown command {word!r}{hint}")


def _split_git_s(arguments: list[str]) -> tuple[list[str], list[str]]:
    """Split our arguments from those that git has added.

    Git's arguments come last, and a path among them may look like an option.
    """
    for count in 7, 8, 9:
        modes = arguments[-count:][3:7:3] if len(arguments) > count + 1 else []
        if modes and all(re.fullmatch(r"\d{6}|\.", mode) for mode in modes):
            return arguments[:-count], arguments[-count:]
    if len(arguments) > 2 and arguments[-1] not in ("-h", "--help"):
        return arguments[:-1], arguments[-1:]
    return arguments, []

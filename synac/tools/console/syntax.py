"""Reading commands: the loop over their lines, and the words of their arguments."""

import os
from collections.abc import Callable, Iterable

from synac.errors import SourceError, SynacError


class Quit(Exception):
    pass


def is_command(line: str) -> bool:
    return line.startswith("!") and not line.startswith("!!")


def command_loop(
    lines: Iterable[tuple[str, str]],
    obey: Callable[[str], object],
    say: Callable[[str], None],
) -> None:
    """Obey each line. Each comes with its position in a script, or "" if typed.

    A mistake ends a script, but a typed one only gets a reply.
    """
    for place, line in lines:
        try:
            obey(line)
        except SynacError as error:
            if place:
                raise SourceError(f"{place}: {error}") from None
            say(str(error))


def expect(text: str, least: int, most: int, usage: str) -> list[str]:
    if not least <= len(words := text.split()) <= most:
        raise SynacError(f"usage: {usage}")
    return words


def file_name(text: str, usage: str) -> str:
    """Return the rest of a line as a path, which may have spaces or quotes."""
    path = text.strip()
    if len(path) > 1 and path[0] == path[-1] and path[0] in "\"'":
        path = path[1:-1]
    if path in ("", "-") or "\0" in path:
        raise SynacError(f"usage: {usage}")
    return os.path.expanduser(path)

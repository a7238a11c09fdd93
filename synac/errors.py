"""The one exception for bad input, and the warning for input that deserves a remark."""

import warnings
from collections.abc import Iterable

from synac.runtime.endings import say


class SynacError(ValueError):
    """A file or an argument is unusable. The message is short and names the cause."""


class SourceError(SynacError):
    """A message that starts with its own `file:line`, as editors expect."""


class MissingFile(SynacError):
    """A file that was to be read does not exist."""


class SynacWarning(UserWarning):
    """Input was accepted, but may not mean what its author thought."""


def warn(place: str, message: str) -> None:
    warnings.warn(f"{place}: warning: {message}", SynacWarning, stacklevel=2)


def warn_of_shortfalls(path: str, shortfalls: Iterable[str]) -> None:
    """Say what a command left out, since analysis ran out of budget."""
    for shortfall in shortfalls:
        warn(path, f"analysis reached its limit, so {shortfall}")


def suggestion(word: str, choices: list[str] | tuple[str, ...]) -> str:
    """Return the end of an error message, naming the nearest choice if one is near."""
    from difflib import get_close_matches  # slow to import, and rarely needed

    spelled = {choice.lower(): choice for choice in choices}
    near = get_close_matches(word.lower(), spelled, n=1)
    return f"; did you mean '{spelled[near[0]]}'?" if near else ""


def say_error(error: SynacError) -> None:
    say(f"{'' if isinstance(error, SourceError) else 'synac: '}{error}")


def say_fault(text: str) -> None:
    """Report a fault. One that starts with its file and line gets no prefix."""
    say(f"synac: {text}" if text.startswith("fault at ") else text)

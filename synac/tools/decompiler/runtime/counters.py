"""Counters that may wrap around."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator


def count_from(value: int, stop: int | None = None, step: int = 1) -> Iterator[int]:
    """Like range(), but it wraps around as the machine does, and need not stop."""
    while value != stop:
        yield value
        value = (value + step) % 32768


def up_to(first: int, last: int) -> Iterable[int]:
    """Both are included. No value is above 32767, so a count to that never ends."""
    return range(first, last + 1) if last < 32767 or first > last else count_from(first)

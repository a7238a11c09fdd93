"""Counters that may wrap around."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator


def count_from(value: int, stop: int | None = None, step: int = 1) -> Iterator[int]:
    """Count like range(), but wrap around at 32768, and perhaps never stop."""
    while value != stop:
        yield value
        value = (value + step) % 32768


def up_to(first: int, last: int) -> Iterable[int]:
    """Count from first to last.

    No value is above 32767, so a count to that never ends.
    """
    return range(first, last + 1) if last < 32767 or first > last else count_from(first)

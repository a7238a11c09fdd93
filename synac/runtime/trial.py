"""Finding out whether a memoized routine is ever asked the same thing twice."""

from __future__ import annotations

WATCHED, UNWATCHED = 64, 4000  # calls, in turn: to watch one costs about as much again
MIN_REPEATS = 4  # among those that are watched in one run
MAX_SEEN = 50_000


class Trial:
    """A test of whether a routine's cache would pay.

    Until it seems to, calls go without.

    Now and then, the arguments of a run of calls are noted. The trial ends for good
    when those repeat, or when a call from outside does.
    """

    __slots__ = ("is_over", "repeats", "seen", "unwatched")

    def __init__(self) -> None:
        self.seen: set[tuple[int, ...]] = set()
        self.unwatched = self.repeats = 0  # calls before the next run; repeats in it
        self.is_over = False

    def admits(self, *arguments: int) -> bool:
        """Return whether a call from outside goes without the cache."""
        self.is_over = self.is_over or self._is_repeated((-1, *arguments))
        return not self.is_over

    def ends(self, room: int, *arguments: int) -> bool:
        """Watch a call. One that goes too deep needs the cache in any case."""
        self.repeats += self._is_repeated(arguments)
        self.is_over = room < 0 or self.repeats >= MIN_REPEATS
        if self.unwatched <= -WATCHED:
            self.unwatched, self.repeats = UNWATCHED, 0
        return self.is_over

    def _is_repeated(self, call: tuple[int, ...]) -> bool:
        is_known = call in self.seen
        if len(self.seen) < MAX_SEEN:
            self.seen.add(call)
        return is_known

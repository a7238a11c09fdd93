"""The tries that went wrong, by cause."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from synac.runtime.endings import say
from synac.text.numbers import counted

CAUSES_SHOWN = 5
NO_MATCH, UNDECIDED = 1, 3  # exit statuses


class Trouble(NamedTuple):
    cause: str
    is_limit: bool = False  # with more time or stack, the try might have matched


class Troubles:
    def __init__(self) -> None:
        self.counts, self.firsts = Counter[Trouble](), dict[Trouble, str]()

    def add(self, trouble: Trouble, describe: Callable[[], str]) -> None:
        self.counts[trouble] += 1
        if trouble not in self.firsts:
            self.firsts[trouble] = describe()

    @property
    def unfinished(self) -> int:
        """Return how many tries a limit cut short."""
        return sum(count for trouble, count in self.counts.items() if trouble.is_limit)

    def report(self, noun: str) -> None:
        limits_first = sorted(self.counts, key=lambda trouble: not trouble.is_limit)
        for trouble in limits_first[:CAUSES_SHOWN]:
            tries, first = counted(self.counts[trouble], noun), self.firsts[trouble]
            say(f"{tries} {trouble.cause}; the first is {first}")
        if more := sum(self.counts[each] for each in limits_first[CAUSES_SHOWN:]):
            say(f"{counted(more, f'other {noun}')} stopped in other ways")

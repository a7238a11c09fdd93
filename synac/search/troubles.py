"""The tries that went wrong, by cause."""

from collections import Counter
from collections.abc import Callable

from synac.runtime.endings import say
from synac.text.numbers import counted

CAUSES_SHOWN = 5


class Troubles:
    def __init__(self) -> None:
        self.counts, self.firsts = Counter[str](), dict[str, str]()

    def add(self, cause: str, describe: Callable[[], str]) -> None:
        self.counts[cause] += 1
        if cause not in self.firsts:
            self.firsts[cause] = describe()

    def report(self, noun: str) -> None:
        for cause, count in list(self.counts.items())[:CAUSES_SHOWN]:
            say(f"{counted(count, noun)} {cause}; the first is {self.firsts[cause]}")
        if more := sum(list(self.counts.values())[CAUSES_SHOWN:]):
            say(f"{counted(more, f'other {noun}')} stopped in other ways")

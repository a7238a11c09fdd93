"""How a line looks under a profile."""

from collections.abc import Sequence
from math import log
from typing import NamedTuple

from synac.profiler.profile import Profile
from synac.text.numbers import compact

LEVELS = 5
HOTTEST = 10**7  # or one cached recursion would make all else look cold


class Heat(NamedTuple):
    style: str = ""  # `idle`, or from `h1` to `h5`
    text: str = ""


class Thermometer:
    def __init__(self, profile: Profile | None) -> None:
        self.profile = profile
        self._scale = log(min(max(profile.counts), HOTTEST) + 2) if profile else 1

    def __call__(self, addresses: Sequence[int]) -> Heat:
        """That of the busiest of these instructions."""
        if self.profile is None or not addresses:
            return Heat()
        if not any(map(self.profile.has_run, addresses)):
            return Heat("idle")
        count = max(1, *(self.profile.counts[address] for address in addresses))
        level = min(1 + int(LEVELS * log(count) / self._scale), LEVELS)
        return Heat(f"h{level}", compact(count, digits=7))

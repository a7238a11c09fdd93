"""How a line looks under a profile."""

from collections import Counter
from collections.abc import Collection
from math import log
from typing import NamedTuple

from synac.compiler.ir.origins import Event, Origin
from synac.text.numbers import compact
from synac.tools.decompiler.view import View
from synac.tools.profiler.profile import Profile

LEVELS = 5
HOTTEST = 10**7  # or one cached recursion would make all else look cold


class Heat(NamedTuple):
    style: str = ""  # `idle`, or from `h1` to `h5`
    text: str = ""


class Thermometer:
    def __init__(self, profile: Profile | None, view: View) -> None:
        self.profile = profile
        start = view.analysis.start
        self.idle_routines = set[int]()
        if profile and not (start.pc or start.stack):  # or it may begin inside one
            self.idle_routines = {e for e in view.shown if not profile.has_run(e)}
        ran = (s for e, s in view.shown.items() if e not in self.idle_routines)
        blocks = [start for shown in ran for start in shown.routine.outline.blocks]
        copies = Counter(i.address for i in view.program.instructions_in(blocks))
        # These may have run as part of several routines, and have one count for all.
        self.shared = {address for address, count in copies.items() if count > 1}
        self._scale = log(min(max(profile.counts), HOTTEST) + 2) if profile else 1

    def of_instructions(self, addresses: Collection[int]) -> Heat:
        """Return the heat of the first of these instructions."""
        if self.profile is None or not addresses:
            return Heat()
        return self._heat(self._count(Event(min(addresses))))

    def of_line(self, origin: Origin) -> Heat:
        """Return a line's heat.

        It has a count only if the profile's counts add up to that.
        """
        profile, events = self.profile, origin.events
        if profile is None:
            return Heat()
        if events and not any(event.address in self.shared for event in events):
            return self._heat(sum(map(self._count, events)))
        is_idle = origin.instructions and not any(
            map(profile.has_run, origin.instructions)
        )
        return Heat("idle" if is_idle else "")

    def _count(self, event: Event) -> int:
        """Count an event.

        A `halt` is reached, though it does not count as an instruction.
        """
        profile = self.profile
        assert profile
        count = profile.counts[event.address] + (event.address in profile.stops)
        if event.is_taken is not None:
            taken = profile.taken[event.address]
            count = taken if event.is_taken else count - taken
        if event.onward is not None:
            arrivals = self._count(Event(event.onward)) + (event.onward == profile.end)
            count = min(count, arrivals)
        return count

    def _heat(self, count: int) -> Heat:
        if not count:
            return Heat("idle")
        level = min(1 + int(LEVELS * log(count) / self._scale), LEVELS)
        return Heat(f"h{level}", compact(count, digits=7))

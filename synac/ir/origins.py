"""Which instructions a step came from, and what says how often it runs.

A step starts out with the instruction that it was lifted from. When it stops reading a
variable because that has been folded into it, it takes over the variable's
instructions. So they follow a value through all the passes.

Only the decompiler's lifter gives steps an origin, since only its pages show them.
"""

from __future__ import annotations

from typing import NamedTuple


class Event(NamedTuple):
    """Something that happens in a run, and that a profile counts."""

    address: int  # this instruction runs
    is_taken: bool | None = None  # and, if it is a branch, goes this way
    onward: int | None = None  # and control gets here, as it may not after a call


class Origin(NamedTuple):
    instructions: frozenset[int] = frozenset()
    events: tuple[Event, ...] = ()  # it runs once for each; there are none if unknown

    def holding(self, *others: frozenset[int]) -> Origin:
        """With these instructions too."""
        if not any(others):
            return self
        return Origin(self.instructions.union(*others), self.events)

    def either(self, other: Origin) -> Origin:
        """Of a step that stands for two, on different paths."""
        events = self.events + other.events if self.events and other.events else ()
        return Origin(self.instructions | other.instructions, events)

    def running_as(self, other: Origin) -> Origin:
        return Origin(self.instructions, other.events)


NO_ORIGIN = Origin()

"""Which instructions a step came from, and what says how often it runs.

A step starts out with the instruction that it was lifted from. When it stops reading a
variable because that has been folded into it, it takes over the variable's
instructions. So they follow a value through all the passes.

Only the decompiler's lifter gives steps an origin, since only its pages show them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from synac.compiler.analysis.framework.traversal import reachable


class Event(NamedTuple):
    """Something that happens in a run, and that a profile counts."""

    address: int  # this instruction runs
    is_taken: bool | None = None  # and, if it is a branch, goes this way
    onward: int | None = None  # and control gets here, as it may not after a call


class Addresses:
    """A set that never changes, and whose unions share their parts.

    Each step of a long sum holds all the instructions before it. Copies of those would
    take quadratic space, though only a page ever lists them.
    """

    __slots__ = ("_own", "_parts")

    def __init__(
        self, own: Iterable[int] = (), parts: Iterable[Addresses] = ()
    ) -> None:
        self._own, self._parts = tuple(own), tuple(parts)

    def __bool__(self) -> bool:
        return bool(self._own or self._parts)

    def __iter__(self) -> Iterator[int]:
        parts = reachable([self], lambda each: each._parts)
        return iter({address for part in parts for address in part._own})

    def union(self, *others: Addresses) -> Addresses:
        parts = list(dict.fromkeys(filter(None, (self, *others))))
        return Addresses(parts=parts) if parts[1:] else parts[0] if parts else self


NO_ADDRESSES = Addresses()


class Origin(NamedTuple):
    instructions: Addresses = NO_ADDRESSES
    events: tuple[Event, ...] = ()  # it runs once for each; there are none if unknown

    def holding(self, *others: Addresses) -> Origin:
        """Return this origin with more instructions."""
        if not any(others):
            return self
        return Origin(self.instructions.union(*others), self.events)

    def either(self, other: Origin) -> Origin:
        """Return the origin of a step that stands for two steps on different paths."""
        events = self.events + other.events if self.events and other.events else ()
        return Origin(self.instructions.union(other.instructions), events)

    def running_as(self, other: Origin) -> Origin:
        return Origin(self.instructions, other.events)


NO_ORIGIN = Origin()

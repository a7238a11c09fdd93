"""Routines as Python functions: how deep they may go, and how they unwind.

Their pushes and return addresses exist only in Python's frames. To leave compiled code,
one raises Unwind, and each frame adds its share of the state as that passes.
"""

from __future__ import annotations

import sys

from synac.runtime.opcodes import IN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from synac.runtime.core import Core

MAX_ROOM = 800  # words of stack, and so frames: more risks the C stack of old Pythons
SPARE_FRAMES = 120  # for routines that do not recurse, and for output
MAX_BACKOFF = 255  # calls that run as blocks, so as to spare another unwinding
# PyPy traces each path through a recursion, and a search tree has too many of them.
RECURSION_PAYS = sys.implementation.name != "pypy"


class Unwind(Exception):
    def __init__(
        self, address: int, push: Sequence[int] = (), **registers: int
    ) -> None:
        self.address, self.pushes, self.registers = address, [push], registers
        self.deferred: list[Any] = []

    def through(self, push: Sequence[int] = (), **registers: int) -> Unwind:
        self.pushes.append(push)
        self.registers.update(registers)
        return self

    def defer(self, *call: object) -> Unwind:
        self.deferred.append(call)
        return self


def room_for(m: Core, entry: int, pays: bool = RECURSION_PAYS) -> int:
    """Return how much stack a call may use, or 0 if it has to run as blocks."""
    if not pays:
        return 0
    if entry in m.backoffs and m.backoffs[entry][0]:
        m.backoffs[entry][0] -= 1
        return 0
    if m.headroom < 0:
        m.headroom, frame = sys.getrecursionlimit() - SPARE_FRAMES, sys._getframe()
        while frame:
            m.headroom, frame = m.headroom - 1, frame.f_back  # type: ignore[assignment]
        m.headroom = max(min(m.headroom, MAX_ROOM), 1)
    room = m.max_stack - len(m.stack)
    return m.headroom if room > m.headroom else max(room, 0)


def back_off(m: Core, entry: int, most: int) -> None:
    """Run a routine as blocks for some calls.

    Leaving is slow, so the more often a routine does, the longer it is not tried.
    """
    calls = m.backoffs.get(entry, [0, 0])[1]
    m.backoffs[entry] = [calls, min(2 * calls + 1, most)]


def deoptimize(
    m: Core, unwind: Unwind, entry: int, push: Sequence[int] = (), **registers: int
) -> int:
    """Give the machine the state of all the frames that were left."""
    for words in reversed(unwind.through(push, **registers).pushes):
        m.stack += words
    waits = m.memory[unwind.address : unwind.address + 1] == [IN]
    if not waits:
        back_off(m, entry, MAX_BACKOFF)
    return m.fallback(unwind.address, (), **unwind.registers)

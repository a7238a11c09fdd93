"""Routines as Python functions: how deep they may go, and how they leave.

Their pushes and return addresses exist only in Python's frames. To leave compiled code,
one raises Leave, and each frame adds its share of the state as that passes.
"""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from synac.runtime.core import Core

MAX_ROOM = 800  # words of stack, and so at most that many frames
SPARE_FRAMES = 120  # for routines that do not recurse, and for output
MAX_REST = 255  # calls that run as blocks after one that left
# PyPy traces each path through a recursion, and a search tree has too many of them.
RECURSION_PAYS = sys.implementation.name != "pypy"


class Leave(Exception):
    def __init__(
        self, address: int, push: Sequence[int] = (), **registers: int
    ) -> None:
        self.address, self.pushes, self.registers = address, [push], registers
        self.deferred: list[Any] = []

    def through(self, push: Sequence[int] = (), **registers: int) -> Leave:
        self.pushes.append(push)
        self.registers.update(registers)
        return self

    def defer(self, *call: object) -> Leave:
        self.deferred.append(call)
        return self


def room_for(m: Core, entry: int, pays: bool = RECURSION_PAYS) -> int:
    """The words of stack that a call may use, or 0 if it has to run as blocks."""
    if not pays:
        return 0
    if entry in m.rests and m.rests[entry][0]:
        m.rests[entry][0] -= 1
        return 0
    if m.headroom < 0:
        m.headroom, frame = sys.getrecursionlimit() - SPARE_FRAMES, sys._getframe()
        while frame:
            m.headroom, frame = m.headroom - 1, frame.f_back  # type: ignore[assignment]
        m.headroom = max(min(m.headroom, MAX_ROOM), 1)
    room = m.max_stack - len(m.stack)
    return m.headroom if room > m.headroom else max(room, 0)


def rest(m: Core, entry: int, most: int) -> None:
    """Leaving is slow, so the more often a routine does, the longer it is not tried."""
    calls = m.rests.get(entry, [0, 0])[1]
    m.rests[entry] = [calls, min(2 * calls + 1, most)]


def land(
    m: Core, leave: Leave, entry: int, push: Sequence[int] = (), **registers: int
) -> int:
    """Give the machine the state of all the frames that were left."""
    for words in reversed(leave.through(push, **registers).pushes):
        m.stack += words
    waits = m.memory[leave.address : leave.address + 1] == [20]
    if not waits:
        rest(m, entry, MAX_REST)
    return m.fallback(leave.address, (), **leave.registers)

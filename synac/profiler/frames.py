"""The calls that are open, and the instructions that have run in each routine.

The machine's stack has no frames, so a shadow stack stands beside it. A call is over at
a `ret` or an indirect jump that finds its return address gone from the machine's stack.
"""

from __future__ import annotations

from dataclasses import dataclass

MAX_LOST = 10_000  # frames whose return addresses are gone, which may never return


@dataclass(slots=True, eq=False)
class Totals:
    entry: int
    cached_after: int  # calls, after which the cache is asked
    own: int = 0
    inclusive: int = 0
    calls: int = 0
    open: int = 0  # frames; only the outermost of a recursion adds to `inclusive`


@dataclass(slots=True)
class Frame:
    routine: Totals
    depth: int  # of its return address on the stack
    back: int  # that address
    began: int
    was_jumped_to: bool = False  # so it shares the return address of the frame below


class Frames:
    """Its methods take `now`, the number of instructions so far."""

    __slots__ = ("charged", "frames", "top")

    def __init__(self, root: Totals, now: int) -> None:
        self.frames = [Frame(root, -1, -1, now)]
        self.top = root
        self.charged = now  # the time up to which `own` is up to date
        root.open += 1

    def call(self, routine: Totals, depth: int, back: int, now: int) -> None:
        """The return address `back` is at this depth of the stack."""
        while len(self.frames) > depth + MAX_LOST:
            self.close(now)
        self.top.own += now - self.charged
        self.top, self.charged = routine, now
        routine.open += 1
        self.frames.append(Frame(routine, depth, back, now))

    def jump(self, routine: Totals, now: int) -> None:
        """A tail call, which takes the place of an earlier one."""
        if (last := self.frames[-1]).was_jumped_to:
            self.close(now)
        self.top.own += now - self.charged
        self.top, self.charged = routine, now
        routine.open += 1
        self.frames.append(Frame(routine, last.depth, last.back, now, True))

    def leave(self, target: int, stack: list[int], now: int) -> None:
        """Close the frames that a return or an indirect jump ends."""
        frames = self.frames
        while True:
            frame = frames[-1]
            routine, depth, back = frame.routine, frame.depth, frame.back
            if depth < len(stack) and (depth < 0 or stack[depth] == back):
                return
            del frames[-1]  # as in close(), which would cost a call
            routine.own += now - self.charged
            routine.open -= 1
            if not routine.open:
                routine.inclusive += now - frame.began
            self.top, self.charged = frames[-1].routine, now
            if back == target and not frame.was_jumped_to:
                return

    def close(self, now: int) -> None:
        frame = self.frames.pop()
        routine = frame.routine
        routine.own += now - self.charged
        routine.open -= 1
        if not routine.open:
            routine.inclusive += now - frame.began
        self.top, self.charged = (
            self.frames[-1].routine if self.frames else routine
        ), now

    def close_all(self, now: int) -> None:
        while self.frames:
            self.close(now)

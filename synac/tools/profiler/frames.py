"""The calls that are open, and the instructions that have run in each routine.

The machine's stack has no frames, so a shadow stack stands beside it. A call is over at
a `ret` or an indirect jump that finds its return address gone from the machine's stack,
or at a jump back into a routine below it that finds the same.

Any other jump into a routine is a tail call. That routine then stays open until the
call in which it was made is over, just as if it had been called.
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
    caller: Totals  # the routine that was running before
    was_jumped_to: bool = False  # so it shares the return address of the frame below


class Frames:
    """The shadow stack. Its methods take `now`, the number of instructions so far."""

    __slots__ = ("charged", "frames", "top")

    def __init__(self, root: Totals, now: int) -> None:
        self.frames = [Frame(root, -1, -1, now, root)]
        self.top = root
        self.charged = now  # the time up to which `own` is up to date
        root.open += 1

    def call(self, routine: Totals, depth: int, back: int, now: int) -> None:
        """Open a frame for a call whose return address is `back`, at this depth."""
        while len(self.frames) > depth + MAX_LOST:
            self.close(now)
        self.frames.append(Frame(routine, depth, back, now, self.top))
        self.top.own += now - self.charged  # as in _run(), which would cost a call
        self.top, self.charged = routine, now
        routine.open += 1

    def jump(self, routine: Totals, stack: list[int], now: int, is_entry: bool) -> None:
        """Follow a jump into another routine, other than a call or a return."""
        frames = self.frames
        place = self._resumed(routine, stack, is_entry) if routine.open else None
        if place is None:
            last = frames[-1]
            frames.append(Frame(routine, last.depth, last.back, now, self.top, True))
            routine.open += 1
        else:
            while len(frames) > place:
                self.close(now)
        self._run(routine, now)

    def _resumed(self, routine: Totals, stack: list[int], is_entry: bool) -> int | None:
        """Return how many frames are left, if a jump leads back to an open routine."""
        kept = len(self.frames)
        for place in range(kept - 1, max(kept - MAX_LOST, 0) - 1, -1):
            frame = self.frames[place]
            if frame.routine is routine:
                return kept
            if not frame.was_jumped_to:
                is_live = stack[frame.depth : frame.depth + 1] == [frame.back]
                if is_live or is_entry:
                    return None
                kept = place
        return None

    def leave(self, target: int, stack: list[int], now: int) -> bool:
        """Close the frames that a return or an indirect jump ends.

        Say whether it goes back to where one of them was called from.
        """
        frames = self.frames
        while True:
            frame = frames[-1]
            routine, depth, back = frame.routine, frame.depth, frame.back
            if depth < len(stack) and (depth < 0 or stack[depth] == back):
                return False
            del frames[-1]  # as in close(), which would cost a call
            self.top.own += now - self.charged
            self.top, self.charged = frame.caller, now
            routine.open -= 1
            if not routine.open:
                routine.inclusive += now - frame.began
            if back == target and not frame.was_jumped_to:
                return True

    def close(self, now: int) -> None:
        frame = self.frames.pop()
        self._run(frame.caller, now)
        frame.routine.open -= 1
        if not frame.routine.open:
            frame.routine.inclusive += now - frame.began

    def _run(self, routine: Totals, now: int) -> None:
        self.top.own += now - self.charged
        self.top, self.charged = routine, now

    def close_all(self, now: int) -> None:
        while self.frames:
            self.close(now)

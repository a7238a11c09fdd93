"""What it takes to get back to any time of a run: snapshots, input and edits.

Time is a count of instructions. A cached call counts all that it stands for, so the
count is the same however the code is run.
"""

from array import array
from bisect import bisect_right, insort
from dataclasses import dataclass, field
from operator import attrgetter

from synac.runtime.core import Core

MAX_SNAPSHOTS = 600  # more take more memory, and make going far back faster
MAX_WORDS = 50_000_000  # in all snapshots, at two bytes each
TIME = attrgetter("time")


@dataclass
class Snapshot:
    time: int
    pc: int
    registers: list[int]
    stack: "array[int]"
    unread: bytes
    printed: int  # bytes of output so far
    memory: "array[int]"  # empty in an edit, which has only the words that it changed
    changed: dict[int, int] = field(default_factory=dict)


class History:
    def __init__(self, core: Core) -> None:
        self.core = core
        self.printed = 0
        self.snapshots: list[Snapshot] = []
        self.lines: dict[int, bytes] = {}  # input, by the time when it was needed
        self.edits: list[Snapshot] = []  # the state from that time on

    def capture(self) -> Snapshot:
        core = self.core
        state = core.pc, core.get_registers(), array("H", core.stack), bytes(core.input)
        return Snapshot(core.executed, *state, self.printed, array("H", core.memory))

    def restore(self, state: Snapshot) -> None:
        core = self.core
        core.executed, core.pc, self.printed = state.time, state.pc, state.printed
        core.set_registers(state.registers)
        core.stack.clear()  # first, so that two deep stacks are never held at once
        core.stack += state.stack
        core.input[:] = state.unread
        core.memory[: len(state.memory)] = state.memory
        for address, word in state.changed.items():
            core.memory[address] = word
        core.code.revalidate(core.memory)

    def latest(self, time: int) -> Snapshot:
        """Return the last snapshot that is not after a time."""
        return self.snapshots[bisect_right(self.snapshots, time, key=TIME) - 1]

    def add_snapshot(self) -> None:
        snapshots, now = self.snapshots, self.core.executed
        if not snapshots or self.latest(now).time != now:
            insort(snapshots, self.capture(), key=TIME)
        while snapshots[2:] and (
            len(snapshots) > MAX_SNAPSHOTS
            or sum(len(s.stack) + len(s.memory) for s in snapshots) > MAX_WORDS
        ):
            self._thin(now)

    def _thin(self, now: int) -> None:
        """Drop some, so that the gaps grow with their distance from the present."""
        times = [snapshot.time for snapshot in self.snapshots]

        def loss(index: int) -> int:
            gap = times[index + 1] - times[index - 1]
            return (gap << 20) // (abs(times[index] - now) + 1)

        candidates = sorted(range(1, len(times) - 1, 2), key=loss)
        for index in sorted(candidates[: len(candidates) // 2 + 1], reverse=True):
            del self.snapshots[index]

    def add_edit(self, before: list[int]) -> None:
        """Note the present state, which an edit has made of this memory."""
        edit, edits = self.capture(), self.edits
        pairs = enumerate(zip(before, self.core.memory, strict=True))
        words = {address: new for address, (old, new) in pairs if old != new}
        if edits and edits[-1].time == edit.time:
            words = edits.pop().changed | words
        edit.memory, edit.changed = array("H"), words
        edits.append(edit)

    def next_edit(self) -> Snapshot | None:
        index = bisect_right(self.edits, self.core.executed, key=TIME)
        return self.edits[index] if index < len(self.edits) else None

    def redo_edit(self) -> None:
        """Make the edit again that was made at this time, if there was one."""
        index = bisect_right(self.edits, self.core.executed, key=TIME)
        if index and self.edits[index - 1].time == self.core.executed:
            self.restore(self.edits[index - 1])

    def forget_future(self) -> None:
        now = self.core.executed
        for records in self.snapshots, self.edits:
            del records[bisect_right(records, now, key=TIME) :]
        self.lines = {time: line for time, line in self.lines.items() if time < now}

"""What the counting interpreter reports to: the tally, the open calls and the cache."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

from synac.compiler.analysis.code.program import Program
from synac.runtime.opcodes import MEMORY_SIZE
from synac.tools.profiler.cache import FIRST_PROOF, Call, CallCache
from synac.tools.profiler.frames import Frames, Totals
from synac.tools.profiler.printing import Printing


class Tally:
    """What has been counted so far."""

    def __init__(self, program: Program) -> None:
        self.counts = [0] * MEMORY_SIZE  # of instructions, by address
        self.taken = [0] * MEMORY_SIZE  # of those that are branches
        self.routines: dict[int, Totals] = {}
        self.holders = dict(program.holders)  # the routine of each instruction
        # Where code can lead into another routine, for each value that pc can have.
        self.is_border = [False] * 2 * MEMORY_SIZE
        self.landings: set[int] = set()  # of returns and indirect jumps
        self.targets = defaultdict[int, set[int]](set)  # of indirect jumps and calls
        self.printing = Printing()
        for entry in program.routines:
            self.routine(entry)
        for start, block in program.blocks.items():
            for onward in block.successors:
                self.is_border[onward] |= program.owner[onward] != program.owner[start]

    def routine(self, entry: int) -> Totals:
        """Return a routine's totals.

        A call that analysis did not foresee makes a new routine.
        """
        if entry not in self.routines:
            self.routines[entry] = Totals(entry, FIRST_PROOF)
            self.is_border[entry], self.holders[entry] = True, entry
        return self.routines[entry]


class Watcher:
    """Hears of calls and jumps.

    Its methods take `step`, the count so far in this slice.
    """

    def __init__(
        self,
        tally: Tally,
        cache: CallCache,
        frames: Frames,
        note_change: Callable[[int], None],
        weight: int = 1,
    ) -> None:
        """`note_change` hears of a word before it changes. Each step has `weight`."""
        self.tally, self.cache, self.frames = tally, cache, frames
        self.note_change, self.weight = note_change, weight
        self.misses: list[tuple[int, int, Call]] = []  # after the depth and the time
        self.began = 0  # the time at the slice's start, plus all that it has skipped

    def begin(self, memory: list[int], stack: list[int], values: list[int]) -> None:
        """Begin a slice.

        `values` are those of the operand words, which end with the registers.
        """
        self.memory, self.stack, self.values = memory, stack, values

    def call(self, entry: int, step: int) -> int:
        """Note a call, and return the next address, which skips a cached call."""
        stack, now = self.stack, self.began + self.weight * step
        routine = self.tally.routines.get(entry) or self.tally.routine(entry)
        routine.calls += self.weight
        if routine.open and routine.calls > routine.cached_after:
            known = self.cache.look_up(routine, self.memory, self.values, self.weight)
            if known and known.steps:
                self.began += self.weight * known.steps
                self.frames.charged += self.weight * known.steps
                if self.tally.is_border[back := stack.pop()]:
                    self.arrive(back, step)
                return back
            if known:
                self.misses.append((len(stack), now, known))
        self.frames.call(routine, len(stack) - 1, stack[-1], now)
        return entry

    def leave(self, target: int, step: int) -> None:
        """Note a return, or an indirect jump."""
        now = self.began + self.weight * step
        if not self.frames.leave(target, self.stack, now):
            self.arrive(target, step)
        self.tally.landings.add(target)
        if self.misses and self.misses[-1][0] > len(self.stack):
            _, began, call = self.misses.pop()
            self.cache.add(call, self.values, (now - began) // self.weight)

    def arrive(self, address: int, step: int) -> None:
        """Note a jump to what may be another routine."""
        entry = self.tally.holders.get(address)
        if entry is not None and entry != self.frames.top.entry:
            routine, now = self.tally.routines[entry], self.began + self.weight * step
            self.frames.jump(routine, self.stack, now, is_entry=address == entry)

"""Calls of pure recursions, which are looked up and yet count all that they stand for.

A hit adds its length to the clock at once. Which instructions those were is settled
later: each call that was hit is run once more, and weighs as much as all its hits.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from operator import itemgetter

from synac.analysis import analyze
from synac.analysis.summaries import Summaries
from synac.analysis.traversal import reachable
from synac.profiler.frames import Totals
from synac.runtime.opcodes import R0

MIN_STEPS = 100  # a shorter call is quicker to run than to look up and settle
MAX_CALLS = 500_000  # about 300 MB; later ones are run each time
PATIENCE = 8  # times as many calls, before a proof that failed is tried again

Open = tuple[Totals, ...]  # the routines that a call was made within


@dataclass
class Pure:
    """A proof that a routine depends only on some registers and words."""

    key: Callable[[list[int]], Hashable]  # from the interpreter's operand values
    results: tuple[int, ...]
    callees: list[Totals]  # all that it can call
    code: dict[int, int]  # the words that the proof rests on, by address
    cells: frozenset[int]  # the words that it reads


@dataclass(slots=True)
class Call:
    routine: Totals
    before: list[int]  # the registers
    after: list[int]
    steps: int
    number: int  # in the order of returning, so callees come before their callers
    hits: dict[Open, int] = field(default_factory=dict)  # that are not settled yet


class CallCache:
    def __init__(self, totals: Callable[[int], Totals]) -> None:
        self.totals = totals
        self.proofs: dict[Totals, Pure] = {}
        self.calls: dict[Hashable, Call] = {}
        self.words: set[int] = set()  # a change to any of these outdates the calls
        self._unsettled: list[tuple[int, Call]] = []  # a heap, with the latest first

    def proof(self, routine: Totals, memory: list[int]) -> Pure | None:
        if routine not in self.proofs:
            if pure := self._prove(routine.entry, memory):
                self.proofs[routine] = pure
                self.words.update(pure.code, pure.cells)
            else:
                routine.cached_after = PATIENCE * routine.calls
        return self.proofs.get(routine)

    def add(
        self,
        key: Hashable,
        routine: Totals,
        before: list[int],
        after: list[int],
        steps: int,
    ) -> None:
        if len(self.calls) < MAX_CALLS:
            self.calls[key] = Call(routine, before, after, steps, len(self.calls))

    def hit(self, call: Call, pure: Pure, times: int) -> None:
        if not call.hits:
            heapq.heappush(self._unsettled, (-call.number, call))
        within = tuple([routine for routine in pure.callees if routine.open])
        call.hits[within] = call.hits.get(within, 0) + times

    def unsettled(self) -> Iterator[tuple[Call, Open, int]]:
        """Running these makes more hits, which follow. Then the cache is empty."""
        while self._unsettled:
            _, call = heapq.heappop(self._unsettled)
            hits, call.hits = call.hits, {}
            yield from ((call, within, times) for within, times in hits.items())
        self.calls.clear()

    def drop_proofs(self, is_outdated: Callable[[Pure], bool]) -> None:
        for routine in [r for r, pure in self.proofs.items() if is_outdated(pure)]:
            del self.proofs[routine]
            routine.cached_after = 2 * routine.calls

    def _prove(self, entry: int, memory: list[int]) -> Pure | None:
        program = analyze(memory, entry, [entry])
        summaries, blocks = Summaries(program), program.blocks
        cycle = program.routines[entry].cycle if entry in program.routines else ()
        if not cycle or not summaries.repeats_itself(cycle):
            return None
        starts = reachable([entry], lambda s: blocks[s].successors + blocks[s].callees)
        code, summary = [blocks[start] for start in starts], summaries[entry]
        if summary.sees_return or any(block.indirect for block in code):
            return None
        arguments = summary.inputs + summary.carried
        return Pure(
            itemgetter(entry, *(R0 + register for register in arguments)),
            summary.outputs,
            [*map(self.totals, sorted({e for block in code for e in block.callees}))],
            {w: memory[w] for b in code for w in range(b.start, b.last.onward)},
            summary.cells,
        )

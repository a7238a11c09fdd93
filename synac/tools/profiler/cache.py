"""Calls of pure recursions, which are looked up and yet count all that they stand for.

A hit adds its length to the clock at once. Which instructions those were is settled
later: each call that was hit is run once more, and weighs as much as all its hits.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from operator import itemgetter

from synac.compiler.analysis.basis import Basis
from synac.compiler.analysis.framework.traversal import reachable
from synac.compiler.analysis.result import analyze
from synac.compiler.analysis.runs.preboot import Start
from synac.runtime.opcodes import R0
from synac.tools.profiler.frames import Totals

MIN_STEPS = 100  # a shorter call is quicker to run than to look up and settle
MAX_CALLS = 500_000  # about 300 MB; later ones are run each time
FIRST_PROOF = 20_000  # calls: fewer start the cache sooner, and analyse more in vain
PATIENCE = 8  # times as many calls, before a proof that failed is tried again

Open = tuple[Totals, ...]  # the routines that a call was made within


@dataclass
class Pure:
    """A proof that a routine depends only on some registers and words."""

    key: Callable[[list[int]], Hashable]  # from the interpreter's operand values
    results: tuple[int, ...]
    carried: tuple[int, ...]  # results that some paths leave as they were
    callees: list[Totals]  # all that it can call
    code: dict[int, int]  # the words that the proof rests on, by address
    cells: frozenset[int]  # the words that it reads


class Given(int):
    """A register's value on entry, as an object that can be recognized on return."""


@dataclass(slots=True)
class Call:
    routine: Totals
    key: Hashable
    before: list[int]  # the registers
    marked: list[tuple[int, Given]]  # those that it may leave as they are
    results: list[tuple[int, int]] = field(default_factory=list)  # by operand word
    steps: int = 0  # which stays 0 until it has returned
    number: int = 0  # in the order of returning, so callees come before their callers
    hits: dict[Open, int] = field(default_factory=dict)  # that are not settled yet


class CallCache:
    def __init__(self, totals: Callable[[int], Totals]) -> None:
        self.totals = totals
        self.proofs: dict[Totals, Pure] = {}
        self.calls: dict[Hashable, Call] = {}
        self.words: set[int] = set()  # a change to any of these outdates the calls
        self._unsettled: list[tuple[int, Call]] = []  # a heap, with the latest first

    def look_up(
        self, routine: Totals, memory: list[int], values: list[int], times: int
    ) -> Call | None:
        """Look a call up in the cache.

        A hit puts its results into `values`. A miss has no `steps` until `add`.
        """
        if (pure := self.proofs.get(routine)) is None:
            if (pure := self._prove(routine.entry, memory)) is None:
                routine.cached_after = PATIENCE * routine.calls
                return None
            self.proofs[routine] = pure
            self.words.update(pure.code, pure.cells)
        if (call := self.calls.get(key := pure.key(values))) is None:
            call = Call(routine, key, values[R0:], [])
            for register in pure.carried:
                values[R0 + register] = given = Given(values[R0 + register])
                call.marked.append((register, given))
            return call
        for word, value in call.results:
            values[word] = value
        if not call.hits:
            heapq.heappush(self._unsettled, (-call.number, call))
        within = tuple([each for each in pure.callees if each.open])
        call.hits[within] = call.hits.get(within, 0) + times
        return call

    def add(self, call: Call, values: list[int], steps: int) -> None:
        """Store the results of an uncached call that has just returned."""
        kept = [r for r, given in call.marked if values[R0 + r] is given]
        for register in kept:
            values[R0 + register] = call.before[register]
        if steps >= MIN_STEPS and len(self.calls) < MAX_CALLS:
            results = self.proofs[call.routine].results
            changed = (R0 + register for register in results if register not in kept)
            call.results = [(word, values[word]) for word in changed]
            call.steps, call.number = steps, len(self.calls)
            self.calls[call.key] = call

    def unsettled(self) -> Iterator[tuple[Call, Open, int]]:
        """Yield the calls whose hits are not counted yet, and then empty the cache."""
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
        summaries = analyze(Start(memory, entry), [entry]).summaries
        program = summaries.program
        cycle = program.cycles.get(entry)
        if not cycle or not summaries.repeats_itself(cycle):
            return None
        summary = summaries[entry]
        if summary.sees_return or summary.basis is Basis.ASSUMED:
            return None
        code = [program.blocks[start] for start in reachable([entry], program.onward)]
        return Pure(
            itemgetter(entry, *(R0 + register for register in summary.inputs)),
            summary.outputs,
            summary.carried,
            [*map(self.totals, sorted({e for block in code for e in block.callees}))],
            {w: memory[w] for b in code for w in range(b.start, b.last.onward)},
            summary.cells,
        )

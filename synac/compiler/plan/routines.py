"""Choosing the routines that become Python functions, and those that are memoized.

Only a routine with a fixed stack effect can be one, and each costs lines. So they are
the recursive ones, those that a loop calls and cannot inline, and whatever these call.
"""

from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import replace

from synac.compiler.analysis.budget import Budget
from synac.compiler.analysis.framework.traversal import reachable
from synac.compiler.analysis.summaries.summary import Effect
from synac.compiler.ir.region import Region
from synac.compiler.ir.signature import Signature, signature_of
from synac.compiler.plan.inlining import Inliner

# These trade the speed of Python calls against lines, and against the time to compile.
MAX_INSTRUCTIONS = 2000  # in a routine and all that it calls
MAX_GUESSED = 120  # the same for a recursion with indirect calls, which may be none
MAX_ROUTINES = 60  # likewise, which bounds the depth of calls that do not recurse
EFFORT = 40_000  # instructions looked at for routines, and again for memoized ones


class Routines:
    def __init__(self, inliner: Inliner, debug: bool, refused: Container[int]) -> None:
        """`refused` routines have been tried, and Python could not hold them."""
        self.program, self.inliner = inliner.program, inliner
        self.debug, self.refused = debug, refused
        self.summaries = inliner.summaries
        self.regions: dict[int, Region] = {}
        self.signatures: dict[int, Signature] = {}
        self.twins: dict[int, Region] = {}  # of memoized routines, without the cache
        self.entered: set[int] = set()  # their first block tries the function
        self._effort = {memoized: Budget(EFFORT) for memoized in (False, True)}
        self._answers: dict[int, bool] = {}

    def choose_recursions(self) -> None:
        callers = defaultdict[int, set[int]](set)
        for start, block in self.program.blocks.items():
            for callee in block.callees:
                callers[callee].add(self.program.owner[start])
        cycles = {c[0]: c for c in self.program.cycles.values() if c}.values()
        small = [cycle for cycle in cycles if len(cycle) <= MAX_ROUTINES]
        for cycle in filter(self.summaries.repeats_itself, small):
            self.entered.update(e for e in cycle if self._memoize(e))
        for entry in sorted(self.entered):
            self._add_twin(entry)
        for cycle in small:
            for entry in cycle:
                outside = not callers[entry] <= set(cycle)
                if (outside or not cycle[1:]) and self.request(entry):
                    self.entered.add(entry)

    def request(self, entry: int, may_wait: bool = True) -> bool:
        """Make a routine an ordinary function if that can be, and say if it is one."""
        if self.debug or not self.summaries[entry].is_sound:
            return False
        if Effect.IN in self.summaries[entry].effects and not may_wait:
            return False
        if entry not in self._answers:
            self._answers[entry] = self._plan(entry, memoized=False)
        return self._answers[entry]

    def bare(self, entry: int) -> tuple[Region, Signature] | None:
        """Plan a routine that calls only itself, without a cache or inlining."""
        if self.debug or self.program.cycles[entry] != (entry,):
            return None
        if self.summaries[entry].effects & {Effect.IN, Effect.OUT}:
            return None
        region = self.inliner.whole(entry, lambda _: False)
        if not all(callee in self.signatures for callee in region.callees()):
            return None
        return region, self._signature(entry, recursive=True, deep=True, cached=False)

    def blocks_behind(self, entries: Iterable[int]) -> set[int]:
        """Return all the code that calls of these routines may run."""
        closure = reachable(entries, lambda entry: self.regions[entry].callees())
        return {start for e in closure for start in self.regions[e].all_blocks()}

    def _memoize(self, entry: int) -> bool:
        if entry in self.signatures:
            return self.signatures[entry].memoized
        return self._plan(entry, memoized=True)

    def _add_twin(self, entry: int) -> None:
        """Plan a second function without the cache, since a cache may never pay."""
        if self.debug or entry in self.refused:
            return
        region = self.inliner.whole(entry, lambda callee: callee == entry)
        size = self.program.length(region.all_blocks())
        if set(region.callees()) == {entry} and self.inliner.budget.afford(size):
            twin = self._signature(entry, recursive=True, deep=True, cached=False)
            self.signatures[entry] = replace(self.signatures[entry], uncached=twin)
            self.twins[entry] = region

    def _plan(self, root: int, memoized: bool) -> bool:
        def may_unroll(entry: int) -> bool:
            known = self.signatures.get(entry)
            return not (memoized or (known and known.memoized))

        regions, size, closure = {}, 0, [root]
        for entry in closure:
            region = self.regions.get(entry) or self.inliner.whole(entry, may_unroll)
            regions[entry] = region
            size += (length := self.program.length(region.all_blocks()))
            self._effort[memoized].spend(length)
            known = self.signatures.get(entry)
            if (
                size > MAX_INSTRUCTIONS
                or len(closure) > MAX_ROUTINES
                or self._effort[memoized].is_spent
                or entry in self.refused
                or (known and known.memoized and not memoized)
                or (
                    self._is_cached(entry, memoized)
                    and self.summaries[entry].sees_return
                )
            ):
                return False
            closure += [e for e in dict.fromkeys(region.callees()) if e not in closure]
        new = [entry for entry in closure if entry not in self.regions]
        if not memoized:
            starts = (s for region in regions.values() for s in region.all_blocks())
            blocks = [self.program.blocks[start] for start in starts]
            if any(map(self.program.is_rewritten, blocks)):
                return False  # or all its callers would be invalidated with it
            guessed = MAX_GUESSED if self.program.cycles[root] else 0
            if size > guessed and any(b.indirect and b.callees for b in blocks):
                return False
            cost = sum(self.program.length(regions[e].all_blocks()) for e in new)
            if not self.inliner.budget.afford(cost):
                return False
        recursive = {entry for entry in closure if self.program.cycles[entry]}
        for entry in new:
            below = reachable([entry], lambda entry: regions[entry].callees())
            deep = not recursive.isdisjoint(below)
            self.regions[entry] = regions[entry]
            kind = entry in recursive, deep, self._is_cached(entry, memoized)
            self.signatures[entry] = self._signature(entry, *kind)
        return True

    def _is_cached(self, entry: int, below_memoized: bool) -> bool:
        """Return whether a routine gets a cache of results.

        The cache is also what lets a recursion below a memoized one go deep.
        """
        return below_memoized and (self.debug or bool(self.program.cycles[entry]))

    def _signature(
        self, entry: int, recursive: bool, deep: bool, cached: bool
    ) -> Signature:
        summary = self.summaries[entry]
        # It is given all that it touches, so that it can report them if it leaves.
        routine = signature_of(entry, summary, tuple(sorted(summary.touched)))
        routine = replace(routine, recursive=recursive, deep=deep)
        if not cached:
            return routine
        return replace(
            routine,
            arguments=summary.inputs,
            memoized=True,
            index=self._cache_index(entry),
            cells=tuple(sorted(summary.cells)),
            carried=summary.carried,
        )

    def _cache_index(self, entry: int) -> tuple[int, ...]:
        """Return the arguments that a recursion changes. The others choose a row."""
        cycle = self.program.cycles[entry] or (entry,)
        starts = (start for each in cycle for start in self.summaries[each].depths)
        changed = {i.destination for i in self.program.instructions_in(starts)}
        return tuple(r for r in self.summaries[entry].inputs if r in changed)

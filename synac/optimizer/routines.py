"""Choosing the routines that become Python functions, and those that are memoized.

Only a disciplined routine can be one, and each costs lines. So they are the recursive
ones, those that a loop calls and cannot inline, and whatever these call in turn.
"""

from collections.abc import Container, Iterable
from itertools import islice

from synac.analysis.discipline import Discipline
from synac.analysis.program import Program
from synac.analysis.traversal import reachable
from synac.ir.region import Region, Signature
from synac.optimizer.inlining import Inliner
from synac.optimizer.stack import MAX_HELD
from synac.runtime.opcodes import R0

MAX_INSTRUCTIONS = 2000  # in a routine and all that it calls
MAX_GUESSED = 120  # the same for a recursion with indirect calls, which may be none
MAX_ROUTINES = 60  # likewise, which bounds the depth of calls that do not recurse
# A callee is copied instead if it is tiny, or while the function stays small.
TINY, INLINED, MAX_UNROLLED = 8, 40, 120  # instructions
MAX_LEVELS = 2  # of copies of a recursive routine
MAX_PARTS = 24
EFFORT = 40_000  # instructions looked at for routines, and again for memoized ones


class Routines:
    def __init__(
        self, program: Program, inliner: Inliner, debug: bool, refused: Container[int]
    ) -> None:
        """`refused` routines have been tried, and Python could not hold them."""
        self.program, self.inliner = program, inliner
        self.debug, self.refused = debug, refused
        self.discipline = Discipline(program)
        self.regions: dict[int, Region] = {}
        self.signatures: dict[int, Signature] = {}
        self.entered: set[int] = set()  # their first block tries the function
        self._effort = {False: EFFORT, True: EFFORT}
        self._closures: dict[int, list[int] | None] = {}

    def choose_recursions(self) -> None:
        routines = self.program.routines
        cycles = {r.cycle[0]: r.cycle for r in routines.values() if r.cycle}.values()
        small = [cycle for cycle in cycles if len(cycle) <= MAX_ROUTINES]
        for cycle in filter(self._repeats_itself, small):
            self.entered.update(e for e in cycle if self._memoize(e))
        for cycle in small:
            for entry in cycle:
                outside = not set(routines[entry].callers) <= set(cycle)
                if (outside or not cycle[1:]) and self.request(entry):
                    self.entered.add(entry)

    def request(self, entry: int, may_wait: bool = True) -> bool:
        """Make a routine an ordinary function if that can be, and say if it is one."""
        if self.debug or not self._is_sound(entry):
            return False
        if "in" in self.discipline[entry].effects and not may_wait:
            return False
        if entry not in self._closures:
            self._closures[entry] = self._plan(entry, memoized=False)
        return self._closures[entry] is not None

    def blocks_behind(self, entries: Iterable[int]) -> set[int]:
        """All the code that calls of these routines may run."""
        closure = reachable(entries, lambda entry: self.regions[entry].callees())
        return {
            start for entry in closure for start in self.regions[entry].all_blocks()
        }

    def _is_sound(self, entry: int) -> bool:
        summary = self.discipline[entry]
        return not (summary.flaw or "stray" in summary.effects or summary.final is None)

    def _repeats_itself(self, cycle: tuple[int, ...]) -> bool:
        """A recursion that makes one call for each of its own asks nothing twice."""
        if not all(self._is_sound(e) and not self.discipline[e].effects for e in cycle):
            return False
        blocks = self.program.blocks
        own = {start for entry in cycle for start in self.discipline[entry].depths}
        calls = {s for s in own if not set(cycle).isdisjoint(blocks[s].callees)}
        after = [follower for start in calls for follower in blocks[start].successors]
        return not calls.isdisjoint(reachable(after, self.program.successors))

    def _calls_itself(self, entry: int) -> bool:
        return bool(self.program.routines[entry].cycle)

    def _memoize(self, entry: int) -> bool:
        if entry in self.signatures:
            return self.signatures[entry].memoized
        return self._plan(entry, memoized=True) is not None

    def _plan(self, root: int, memoized: bool) -> list[int] | None:
        regions, size, closure = {}, 0, [root]
        for entry in closure:
            region = regions[entry] = self.regions.get(entry) or self._region(
                entry, memoized
            )
            size += (length := self.program.length(region.all_blocks()))
            self._effort[memoized] -= length
            known = self.signatures.get(entry)
            if (
                size > MAX_INSTRUCTIONS
                or len(closure) > MAX_ROUTINES
                or self._effort[memoized] < 0
                or entry in self.refused
                or (known and known.memoized and not memoized)
            ):
                return None
            closure += [e for e in dict.fromkeys(region.callees()) if e not in closure]
        new = [entry for entry in closure if entry not in self.regions]
        if not memoized:
            blocks = (
                self.program.blocks[s] for r in regions.values() for s in r.all_blocks()
            )
            guessed = MAX_GUESSED if self._calls_itself(root) else 0
            if size > guessed and any(b.indirect and b.callees for b in blocks):
                return None
            cost = sum(self.program.length(regions[e].all_blocks()) for e in new)
            if not self.inliner.afford(cost):
                return None
        recursive = {entry for entry in closure if self.program.routines[entry].cycle}
        for entry in new:
            below = reachable([entry], lambda entry: regions[entry].callees())
            deep = not recursive.isdisjoint(below)
            # The cache is also what lets a recursion below a memoized one go deep.
            cached = memoized and (entry in recursive or self.debug)
            self.regions[entry] = regions[entry]
            self.signatures[entry] = self._signature(
                entry, entry in recursive, deep, cached
            )
        return closure

    def _region(self, entry: int, memoized: bool) -> Region:
        """Small callees are copied in, nearest first. That unrolls a recursion too."""
        root = Region(entry, set(self.discipline[entry].depths), hot=True)
        spare = MAX_UNROLLED - self.program.length(root.blocks)
        parts = [(root, 0, 0)]  # each with its level, and the words pushed above it
        for region, level, held in parts:
            for start in sorted(region.blocks):
                block = self.program.blocks[start]
                above = held + self.discipline[region.entry].depths[start] + 1
                above += sum(i.name == "push" for i in block.instructions)
                for callee in block.callees:
                    blocks = self.discipline[callee].depths
                    size = self.program.length(islice(blocks, MAX_UNROLLED))
                    if self.program.routines[callee].cycle:
                        known = self.signatures.get(callee)
                        cached = memoized or (known and known.memoized)
                        wanted = not cached and level < MAX_LEVELS and size <= spare
                    else:
                        wanted = size <= TINY or size <= min(spare, INLINED)
                    if wanted and above < MAX_HELD // 2 and len(parts) < MAX_PARTS:
                        spare -= size
                        copy = Region(callee, set(blocks))
                        region.inlined.setdefault(start, []).append(copy)
                        parts.append((copy, level + 1, above))
                    else:
                        region.calls.setdefault(start, []).append(callee)
        return root

    def _changed(self, entry: int) -> set[int]:
        """The registers that a routine's recursion writes at all."""
        routines = self.program.routines[entry].cycle or (entry,)
        blocks = (
            self.program.blocks[s] for e in routines for s in self.discipline[e].depths
        )
        writes = (
            i for block in blocks for i in block.instructions if i.roles[:1] == "w"
        )
        return {i.operands[0] - R0 for i in writes}

    def _signature(
        self, entry: int, recursive: bool, deep: bool, cached: bool
    ) -> Signature:
        summary = self.discipline[entry]
        if not cached:
            # It is given all that it touches, so that it can report them if it leaves.
            touched = tuple(sorted(summary.touched))
            return Signature(entry, touched, summary.outputs, recursive, deep)
        return Signature(
            entry,
            summary.inputs,
            summary.outputs,
            recursive,
            deep,
            memoized=True,
            index=tuple(r for r in summary.inputs if r in self._changed(entry)),
            cells=tuple(sorted(summary.cells)),
            carried=summary.carried,
        )

"""Choosing the routines that are copied into their callers.

Only speed and size depend on the choice. A copy still pushes its return address and
tests the one that it pops, until the passes show that the two are the same.
"""

from collections.abc import Callable, Container
from itertools import islice

from synac.compiler.analysis.budget import Budget
from synac.compiler.analysis.code.blocks import Block
from synac.compiler.analysis.instructions import Opcode
from synac.compiler.analysis.summaries.summary import Summaries
from synac.compiler.ir.region import MAX_VIRTUAL, Region

# Each limit trades the cost of a call against lines, which cost time at every start.
MAX_DEPTH = 7
# The most instructions that an inlined routine may have, with all that it inlines.
IN_LOOP = 80
GUESSED = 24  # in a loop, as one of the likely targets of an indirect call
ELSEWHERE = 12
# A small routine that hands a callback to another is worth a copy of both: the callback
# is then known, and is inlined into the loop that calls it.
WITH_CALLBACK = 160
SMALL_ROUTINE = 32
# In a routine's function, a callee is copied if it is tiny, or while that stays small.
TINY, SMALL, MAX_UNROLLED = 8, 40, 120
MAX_LEVELS = 2  # of copies of a recursive routine
MAX_PARTS = 24

# Instructions of extra code in all, so that the module grows no faster than the
# program.
BUDGET, BUDGET_PER_INSTRUCTION = 2500, 1

Callbacks = frozenset[int]


class Inliner:
    def __init__(self, summaries: Summaries, recursive: Container[int]) -> None:
        self.program = program = summaries.program
        self.summaries, self.recursive = summaries, recursive
        indirect = (block for block in program.blocks.values() if block.indirect)
        self._callbacks = frozenset(c for block in indirect for c in block.callees)
        self.budget = Budget(
            BUDGET + BUDGET_PER_INSTRUCTION * len(program.instructions)
        )
        self._copies: dict[tuple[int, int, Callbacks], Region | None] = {}

    def size(self, region: Region) -> tuple[int, int]:
        """Return a region's size in blocks, and in instructions."""
        starts = region.all_blocks()
        return len(starts), self.program.length(starts)

    def forget(self) -> None:
        """Call this when `recursive` has grown."""
        self._copies.clear()

    def choose(self, block: Block, in_loop: bool) -> list[Region]:
        """Return the callees to inline, smallest first, since those gain most."""
        offered: Callbacks = frozenset()
        if block.indirect:
            limit = GUESSED if in_loop else 0
        elif self._offers(block) and self._is_small(self.program.owner[block.start]):
            limit, offered = WITH_CALLBACK, self._offers(block)
        else:
            limit = IN_LOOP if in_loop else ELSEWHERE
        copies = (r for c in block.callees if (r := self._copy(c, 1, offered)))
        if limit == ELSEWHERE:  # beside a loop, one call costs next to nothing
            copies = (c for c in copies if c.blocks.isdisjoint(self.program.loops))
        return sorted((c for c in copies if self.size(c)[1] <= limit), key=self.size)

    def whole(self, entry: int, may_unroll: Callable[[int], bool]) -> Region:
        """Plan a routine's function, inlining the nearest small callees first."""
        program, summaries = self.program, self.summaries
        root = Region(entry, set(summaries[entry].depths), hot=True)
        spare = MAX_UNROLLED - program.length(root.blocks)
        # Each with its level, and the words pushed above it.
        parts = [(root, 0, summaries[entry].takes)]
        for region, level, pushed in parts:
            for start in sorted(region.blocks):
                block = program.blocks[start]
                above = pushed + summaries[region.entry].depths[start] + 1
                above += sum(i.opcode is Opcode.PUSH for i in block.instructions)
                for callee in block.callees:
                    size = program.length(
                        islice(summaries[callee].depths, MAX_UNROLLED)
                    )
                    wanted = size <= TINY or size <= min(spare, SMALL)
                    if program.cycles[callee]:
                        fits = level < MAX_LEVELS and size <= spare
                        wanted = fits and may_unroll(callee)
                    if wanted and above < MAX_VIRTUAL // 2 and len(parts) < MAX_PARTS:
                        spare -= size
                        copy = Region(callee, set(summaries[callee].depths))
                        region.inlined.setdefault(start, []).append(copy)
                        parts.append((copy, level + 1, above))
                    else:
                        region.calls.setdefault(start, []).append(callee)
        return root

    def _is_small(self, entry: int) -> bool:
        blocks = self.program.routines[entry].blocks
        return self.program.length(blocks[:SMALL_ROUTINE]) <= SMALL_ROUTINE

    def _offers(self, block: Block) -> Callbacks:
        code = block.instructions
        passed = (i.operands[-1] for i in code if i.opcode in (Opcode.SET, Opcode.PUSH))
        return self._callbacks.intersection(passed)

    def _copy(self, entry: int, depth: int, offered: Callbacks) -> Region | None:
        """Return a routine as it would be inlined, or None if that cannot pay."""
        key = entry, depth, offered
        if key not in self._copies:
            allowed = depth <= MAX_DEPTH and entry not in self.recursive
            self._copies[key] = self._walk(*key) if allowed else None
        return self._copies[key]

    def _walk(self, entry: int, depth: int, offered: Callbacks) -> Region | None:
        region, queue = Region(entry, {entry}), [entry]
        size, returns = 0, False
        for start in queue:
            block = self.program.blocks[start]
            size += len(block.instructions)
            if size > WITH_CALLBACK or self.program.is_rewritten(block):
                return None
            returns |= block.returns or block.last.opcode is Opcode.RET
            if block.calls:
                known = [c for c in block.callees if not block.indirect or c in offered]
                if block.indirect and not known:
                    return None
                onward = self._offers(block) or offered
                copies = [r for c in known if (r := self._copy(c, depth + 1, onward))]
                if not copies:
                    continue  # the call leaves the function, and the rest is not needed
                region.inlined[start] = copies
                size += sum(self.size(copy)[1] for copy in copies)
            queue += sorted(set(block.successors) - region.blocks)
            region.blocks.update(block.successors)
        return region if returns and size <= WITH_CALLBACK else None

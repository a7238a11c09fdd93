"""Deciding how far each block's function reaches, and what it inlines.

Every copy of a block costs start-up time and a reviewer's attention, so only code that
runs inside some loop or recursion is copied:

- a loop's header holds the whole loop, and a recursive routine its whole recursion;
- those, and other hot blocks, carry on through blocks that only they lead to;
- every other function holds its one block.
"""

from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import islice

from synac.compiler.analysis.code.blocks import VERSION, address_of
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.framework.traversal import (
    loop_body,
    loop_heights,
    predecessors,
    reachable,
    reverse_postorder,
)
from synac.compiler.analysis.instructions import Opcode
from synac.compiler.analysis.result import Analysis
from synac.compiler.analysis.summaries.summary import Summaries
from synac.compiler.ir.exact import Mode
from synac.compiler.ir.region import Region
from synac.compiler.plan.inlining import Inliner
from synac.compiler.plan.routines import Routines

# A larger function is left less often, and takes longer to compile and to read.
MAX_BLOCKS = 160  # in one function, inlined ones included
MAX_INSTRUCTIONS = 800
ALLOWANCES = MAX_INSTRUCTIONS, 100, 25, 8  # of inlined instructions, in one function
MAX_LOOP_HEIGHT = 4  # each level holds another copy of the innermost loop
MAX_CYCLE = 8  # routines in one recursion
MAX_SPARE = 2  # instructions in a block that mostly runs as part of another's function
CALL_COST = 4  # the lines of a Python call, in instructions


def single_blocks(program: Program) -> dict[int, Region]:
    return {
        start: Region(start, {start}) for start in program.blocks if start < VERSION
    }


@dataclass
class Room:
    """What one function can still hold."""

    blocks: int = MAX_BLOCKS
    instructions: int = MAX_INSTRUCTIONS
    inlined: int = MAX_INSTRUCTIONS

    def take(self, blocks: int, instructions: int) -> bool:
        if blocks > self.blocks or instructions > self.instructions:
            return False
        self.blocks -= blocks
        self.instructions -= instructions
        return True


@dataclass(frozen=True)
class Plan:
    program: Program
    regions: dict[int, Region]  # of each block's function, by address
    routines: Routines | None = None  # those that are Python functions


def plan_functions(
    analysis: Analysis, mode: Mode, refused: Container[int] = ()
) -> Plan:
    """Plan the function of each block, and those of routines.

    `refused` routines have been tried, and Python could not hold them.
    """
    if not mode.optimize:
        return Plan(analysis.program, single_blocks(analysis.program))
    summaries = analysis.summaries if mode.debug else analysis.versioned
    # If the budget for copies runs out, every function gets less, whatever its order.
    for allowance in ALLOWANCES:
        planner = Planner(summaries, mode.debug, refused, allowance)
        regions = planner.plan()
        if not planner.inliner.budget.has_refused:
            break
    if not mode.for_people:  # the passes make cold code shorter, and hardly any faster
        for region in regions.values():
            region.is_optimized &= region.hot or region.enters
    return Plan(summaries.program, regions, planner.routines)


class Planner:
    def __init__(
        self, summaries: Summaries, debug: bool, refused: Container[int], allowance: int
    ) -> None:
        self.allowance = allowance
        self.program = program = summaries.program
        self.sources = predecessors(program.blocks, program.successors)
        self.cycles = self._direct_cycles()
        not_inlined = set(self.cycles)
        self.inliner = Inliner(summaries, not_inlined)
        self.routines = Routines(self.inliner, debug, refused)
        self.routines.choose_recursions()
        not_inlined |= self.routines.entered
        self.inliner.forget()
        signatures = self.routines.signatures
        self.memoized = {e for e in self.routines.entered if signatures[e].memoized}
        # The blocks of a memoized routine seldom run.
        idle = (self.routines.regions[entry].blocks for entry in self.memoized)
        self.hot = self._hot_blocks().difference(*idle)

    def plan(self) -> dict[int, Region]:
        program, regions = self.program, {}
        # An address has one function. That is for the last version of a loop there.
        versions = [
            h for h in program.loops if address_of(h) not in self.routines.entered
        ]
        chosen = {
            address_of(h): h for h in sorted(versions, key=lambda h: h >= VERSION)
        }
        for header, height in loop_heights(program.loops).items():
            fits = height <= MAX_LOOP_HEIGHT
            if chosen.get(address := address_of(header), address) == header:
                body = self._if_small(loop_body(program.loops, header))
                regions[address] = self._grow(header, body if fits else set())
        for entry, cycle in self.cycles.items():
            if entry in self.memoized:
                continue
            if body := self._if_small(reachable(cycle, program.successors)):
                regions[entry] = self._grow(entry, body, frozenset(cycle))
        taken = {start for region in regions.values() for start in region.blocks}
        for start in reverse_postorder(program.routines, program.successors):
            is_free = start not in taken and start not in regions
            if is_free and start in self.hot and start < VERSION:
                regions[start] = self._grow(start, set())
                taken |= regions[start].blocks
        spare = taken - regions.keys() - program.routines.keys()
        regions = single_blocks(program) | regions
        for start in spare & regions.keys():
            regions[start].is_optimized = program.length([start]) > MAX_SPARE
        for entry in self.routines.entered:
            regions[entry].enters = True
        for region in regions.values():  # a memoized routine must be looked up
            if region.entry in self.memoized:
                region.blocks, region.inlined, region.calls = {region.entry}, {}, {}
            region.blocks -= self.memoized - {region.entry}
        return regions

    def _direct_cycles(self) -> dict[int, tuple[int, ...]]:
        """Return the small recursions that do not rest on a guessed call."""
        cycles = {}
        for entry, cycle in self.program.cycles.items():
            if 0 < len(cycle) <= MAX_CYCLE:
                others = map(self.program.routines.__getitem__, cycle)
                blocks = [b for other in others for b in self.program.blocks_of(other)]
                calls = [b for b in blocks if set(b.callees) & set(cycle)]
                if not any(block.indirect for block in calls):
                    cycles[entry] = cycle
        return cycles

    def _hot_blocks(self) -> set[int]:
        blocks, routines = self.program.blocks, self.program.routines
        looping = {start for loop in self.program.loops.values() for start in loop}
        roots = [callee for start in looping for callee in blocks[start].callees]
        roots += [entry for entry, cycle in self.program.cycles.items() if cycle]
        # A call spelled `push back; jmp routine` hides any loop that it stands in.
        for block in blocks.values():
            pushed = [
                i.operands[0] for i in block.instructions if i.opcode is Opcode.PUSH
            ]
            back = routines.keys() & filter(None, pushed)
            if back and block.last.opcode is Opcode.JMP:
                roots += [*back, *block.targets]
        return looping.union(reachable(roots, self.program.onward))

    def _if_small(self, starts: Iterator[int]) -> set[int]:
        found = set(islice(starts, MAX_BLOCKS + 1))
        fits = Room().take(len(found), self.program.length(found))
        return found if fits else set()

    def _grow(
        self, root: int, body: set[int], recursive: frozenset[int] = frozenset()
    ) -> Region:
        """Plan a region: all of the body that the root reaches, and what follows only
        that.
        """
        region = Region(root, {root}, recursive=recursive, hot=True)
        room = Room(inlined=self.allowance)
        if not room.take(len(body | {root}), self.program.length(body | {root})):
            return region
        arrivals: Counter[int] = Counter()
        # A loop that reads a line on each iteration gains nothing from copies of loops.
        callees = (c for start in body for c in self.program.blocks[start].callees)
        reads_lines = any(map(self._reads_lines, callees))

        def joins(start: int) -> bool:
            arrivals[start] += 1
            if start in region.blocks or start in body:
                return start not in region.blocks
            only_from_here = arrivals[start] == len(self.sources[start])
            wanted = only_from_here and self._may_follow(start)
            return wanted and room.take(1, self.program.length([start]))

        queue = [root]
        for start in queue:
            block = self.program.blocks[start]
            inside = [callee for callee in block.callees if callee in recursive]
            copies = self.inliner.choose(block, start in body) if not inside else []
            copies = [c for c in copies if not (reads_lines and self._loops_in(c))]
            if copies := [copy for copy in copies if self._pay(room, copy)]:
                region.inlined[start] = copies
            elif start in body and not (inside or block.indirect or recursive):
                if block.callees and self._may_call(block.callees[0], room):
                    region.calls[start] = [*block.callees]
            if not block.calls or inside or copies or start in region.calls:
                for onward in filter(joins, (*inside, *block.successors)):
                    region.blocks.add(onward)
                    queue.append(onward)
        return region

    def _reads_lines(self, entry: int) -> bool:
        """Return whether a routine has a loop of its own that reads input."""
        program = self.program
        own = program.routines[program.owner[entry]].blocks
        looping = (start for header in own for start in program.loops.get(header, ()))
        return any(i.opcode is Opcode.IN for i in program.instructions_in(looping))

    def _loops_in(self, copy: Region) -> bool:
        return any(start in self.program.loops for start in copy.all_blocks())

    def _pay(self, room: Room, copy: Region) -> bool:
        blocks, instructions = self.inliner.size(copy)
        if instructions > room.inlined or not room.take(blocks, instructions):
            return False
        room.inlined -= instructions
        return self.inliner.budget.afford(instructions)

    def _may_call(self, entry: int, room: Room) -> bool:
        """Return whether a loop may call this routine as a Python function.

        A routine that reads input mostly waits, and so does not make a loop hot.
        """
        is_affordable = self.inliner.budget.left >= CALL_COST
        if not (is_affordable and self.routines.request(entry, may_wait=False)):
            return False
        behind = len(self.routines.blocks_behind([entry]))
        cost = CALL_COST + behind // 4
        return room.take(1, CALL_COST) and self.inliner.budget.afford(cost)

    def _may_follow(self, start: int) -> bool:
        is_root = start in self.program.loops or start in self.program.routines
        return start in self.hot and not is_root

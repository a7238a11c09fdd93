"""Pushes in one loop that pops in another undo, as where a number's digits are printed.

The stack has no fixed depth in such loops, so their routine has a flaw. But the code
from the first of them to the last, which is their *stretch*, can be thought of as
having a stack of its own on top of the real one. Then the rest can be summarized.

That is right if the stretch never pops from its stack when that is empty, and leaves
it empty. Both are assumed, and decompiled code tests both as it runs.
"""

from collections import Counter
from collections.abc import Iterator
from copy import deepcopy

from synac.compiler.analysis.code.blocks import Block
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.code.routines import Routine
from synac.compiler.analysis.framework.transfer import AbstractMachine
from synac.compiler.analysis.framework.traversal import predecessors, reachable
from synac.compiler.analysis.instructions import Instruction, Opcode
from synac.compiler.analysis.summaries.summary import Summaries

STEPS = {Opcode.PUSH: 1, Opcode.POP: -1}


def local_pushes(summaries: Summaries) -> frozenset[int]:
    """Return the addresses of the instructions in all such stretches."""
    program = summaries.program
    flawed = [r for r in program.routines.values() if summaries[r.entry].flaw]
    return frozenset(a for routine in flawed for a in _stretch(summaries, routine))


def _stretch(summaries: Summaries, routine: Routine) -> Iterator[int]:
    program, own = summaries.program, set(routine.blocks)
    balance = Counter[int]()  # by loop, without its inner loops
    for header in own & program.loops.keys():
        for start in program.loops[header]:
            if start == header or start not in program.loops:
                balance[header] += _growth(summaries, program.blocks[start])
    if not min(balance.values(), default=0) < 0 < max(balance.values()):
        return

    def successors(start: int) -> list[int]:
        return [each for each in program.successors(start) if each in own]

    uneven = [header for header in sorted(balance) if balance[header]]
    before = set(reachable(uneven, predecessors(own, successors).__getitem__))
    after = list(reachable(uneven, successors))
    yield from (i.address for i in program.instructions_in(before.intersection(after)))

    # A word that is pushed just before, such as a mark for the end, belongs to it too.
    way_in = _way(program, routine.entry, before.difference(after))
    way_out = _way(program, next((s for s in after if s not in before), None), own)
    if (first := _first_surplus(summaries, way_in, way_out)) is not None:
        block = next(block for block in way_in if first in block.words)
        yield from (i.address for i in block.instructions if i.address >= first)
        later = before.intersection(reachable(successors(block.start), successors))
        yield from (i.address for i in program.instructions_in(later))


def _first_surplus(
    summaries: Summaries, way_in: list[Block], way_out: list[Block]
) -> int | None:
    """Return the first push on the way in whose word the way out does not pop.

    The fewest words are left to the stretch with which the routine still returns to
    its return address. If it never returns, it needs none of them.
    """
    tracker = _Tracker()
    tracker.follow(summaries, way_in)
    pushes = list(tracker.pushes)
    if not any(b.last.opcode is Opcode.RET or b.indirect for b in way_out[-1:]):
        return pushes[0] if pushes else None
    for surplus in range(len(pushes) + 1):
        trial = deepcopy(tracker)
        del trial.stack[len(trial.stack) - surplus :]
        if trial.follow(summaries, way_out) and not any(trial.stack):
            return pushes[-surplus] if surplus else None
    return None


def _growth(summaries: Summaries, block: Block) -> int:
    takes, leaves = _effect(summaries, block)
    return sum(STEPS.get(i.opcode, 0) for i in block.instructions) + leaves - takes


def _effect(summaries: Summaries, block: Block) -> tuple[int, int]:
    """Return the stack words that a block's call takes and leaves, if known."""
    if not block.callees or (callee := summaries[block.callees[0]]).flaw:
        return 0, 0
    return callee.takes, callee.leaves


def _way(program: Program, start: int | None, inside: set[int]) -> list[Block]:
    """Return one path from a block, while it stays inside and meets no block twice."""
    way: dict[int, Block] = {}
    while start is not None and start in inside:
        way[start] = program.blocks[start]
        onward = (s for s in reversed(program.successors(start)) if s not in way)
        start = next((s for s in onward if s in inside), None)
    return list(way.values())


class _Tracker(AbstractMachine[bool]):
    """Follows the stack along a path. A word is True if it is the return address."""

    unknown = False

    def __init__(self) -> None:
        self.begin([False] * 8, [True])
        self.pushes: list[int] = []  # the instructions whose words are on the stack
        self.words: dict[int | None, bool] = {}

    def follow(self, summaries: Summaries, way: list[Block]) -> bool:
        """Say whether it ends by returning."""
        target = False
        for block in way:
            target = self.run(block.instructions)
            takes, leaves = _effect(summaries, block)
            for _ in range(takes):
                self.pop(block.last)
            for _ in range(leaves):
                self.push(block.last, False)
        return target

    def compute(self, instruction: Instruction, values: list[bool]) -> bool:
        return instruction.opcode is Opcode.ADD and any(values)

    def load(self, instruction: Instruction, address: bool) -> bool:
        return instruction.cell is not None and self.words.get(instruction.cell, False)

    def store(self, instruction: Instruction, address: bool, value: bool) -> None:
        self.words[instruction.cell] = value

    def push(self, instruction: Instruction, value: bool) -> None:
        self.pushes.append(instruction.address)
        super().push(instruction, value)

    def pop(self, instruction: Instruction) -> bool:
        del self.pushes[-1:]
        return super().pop(instruction)

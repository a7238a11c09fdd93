"""Pushes in one loop that pops in another undo, as where a number's digits are printed.

The stack has no fixed depth in such a loop, so the routine has a flaw. If those pushes
are taken to balance, they can be thought of as going to a list of the routine's own,
and the rest can be summarized. That is assumed: decompiled code checks it as it runs.
"""

from collections import Counter
from collections.abc import Iterator

from synac.analysis.instructions import Opcode
from synac.analysis.program import Program
from synac.analysis.routines import Routine
from synac.analysis.summaries import Summaries
from synac.analysis.traversal import component_numbers

STEPS = {Opcode.PUSH: 1, Opcode.POP: -1}


def local_pushes(summaries: Summaries) -> frozenset[int]:
    """The addresses of those pushes and pops."""
    program = summaries.program
    flawed = [r for r in program.routines.values() if summaries[r.entry].flaw]
    if not flawed:
        return frozenset()
    looping = {start for members in program.loops.values() for start in members}
    numbers = component_numbers(program.blocks, program.successors)
    loop_of = {start: numbers[start] for start in looping}
    shared = {  # another routine runs a part of these, and so only some pushes
        program.owner[target]
        for start, block in program.blocks.items()
        for target in block.successors
        if program.owner[target] not in (program.owner[start], target)
    }
    return frozenset(
        address
        for routine in flawed
        if routine.entry not in shared and _is_uneven(program, routine, loop_of)
        for address in _inner_pushes(program, routine, routine.entry in looping)
    )


def _is_uneven(program: Program, routine: Routine, loop_of: dict[int, int]) -> bool:
    """Whether one of its outermost loops pushes more than it pops, and another less."""
    balance = Counter[int]()
    for start in loop_of.keys() & routine.blocks:
        for instruction in program.blocks[start].instructions:
            balance[loop_of[start]] += STEPS.get(instruction.opcode, 0)
    return min(balance.values(), default=0) < 0 < max(balance.values())


def _inner_pushes(
    program: Program, routine: Routine, loops_at_once: bool
) -> Iterator[int]:
    """All but those that save registers at its start, and restore them at its ends."""
    for block in program.blocks_of(routine):
        saves = block.start == routine.entry and not loops_at_once
        if not saves and block.last.opcode is not Opcode.RET:
            yield from (i.address for i in block.instructions if i.opcode in STEPS)

"""The routines that a saved or prebooted program is in the middle of.

Python cannot enter a function halfway, so the file's interpreter goes on from there. If
that is inside a loop with which the routine begins, the top of the loop is as good as
its entry. So it is if the routine only saves some registers first, and uses those words
for nothing but to restore them as it returns. The interpreter can then do that for it.
"""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from synac.compiler.analysis.code.blocks import Block
from synac.compiler.analysis.framework.traversal import loop_body
from synac.compiler.analysis.instructions import Opcode
from synac.compiler.analysis.summaries.local_pushes import STEPS
from synac.runtime.opcodes import R0
from synac.tools.decompiler.outlines import Outline, Outlines


class Resumption(NamedTuple):
    header: int | None  # of the loop at which the routine can be entered, if any
    saved: tuple[int, ...] = ()  # the registers that it has pushed by then


def resumptions(outlines: Outlines) -> Iterator[tuple[int, Resumption]]:
    """Yield each routine that is open, with the way to resume it."""
    program, places = outlines.program, set(outlines.analysis.leads.open)
    for entry, outline in outlines.by_entry.items():
        if not (inside := outline.blocks & places - {entry}):
            continue
        header, saved = entry, tuple[int, ...]()
        first = program.blocks[entry]
        if entry not in program.loops and _only_saves(outlines, outline, first):
            header = first.onward
            saved = tuple(i.operands[0] - R0 for i in first.instructions)
        is_in_loop = header in program.loops and not inside.isdisjoint(
            loop_body(program.loops, header)
        )
        yield entry, Resumption(header, saved) if is_in_loop else Resumption(None)


def _only_saves(outlines: Outlines, outline: Outline, first: Block) -> bool:
    code, summary = first.instructions, outline.summary
    if not all(i.opcode is Opcode.PUSH and i.operands[0] >= R0 for i in code):
        return False
    if outline.flaw or summary.sees_return or outline.local_pushes:
        return False
    ending = [*((Opcode.POP, i.operands) for i in reversed(code)), (Opcode.RET, ())]
    for start in summary.depths.keys() - {first.start}:
        block = outlines.program.blocks[start]
        rest = block.instructions
        if start in summary.returns:
            if [(i.opcode, i.operands) for i in rest[-len(ending) :]] != ending:
                return False
            rest = rest[: -len(ending)]
        steps = [STEPS.get(i.opcode, 0) for i in rest]
        taken = (
            outlines.summaries[each].takes for each in summary.calls.get(start, ())
        )
        depths = accumulate([summary.depths[start], *steps, -max(taken, default=0)])
        if block.version or min(depths) < len(code):
            return False
    return True

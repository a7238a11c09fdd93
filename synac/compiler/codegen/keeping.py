"""Which functions the run-time compiler should leave as they are.

It joins small functions that call one another often, which saves the dispatch between
them. Its own code is simple, so it would slow down any function that does much at once.
"""

from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.instructions import Opcode
from synac.compiler.ir.expressions import operations
from synac.compiler.ir.function import Function
from synac.compiler.ir.operations import Op
from synac.compiler.ir.region import Region

MUCH = 40  # instructions: beyond this, better code is worth more than a dispatch less


def reason_to_keep(program: Program, region: Region, function: Function) -> str | None:
    if region.callees():
        return "calls"
    if function.loop_forest():
        blocks = map(program.blocks.__getitem__, region.all_blocks())
        guesses = (
            b.targets and (b.indirect or b.last.opcode is Opcode.RET) for b in blocks
        )
        return "guess" if any(guesses) else "loop"
    if region.hot and program.length(region.all_blocks()) > MUCH:
        return "size"
    ops = {part.op for part in operations(*function.reads())}
    return "patch" if Op.OPERAND in ops else None

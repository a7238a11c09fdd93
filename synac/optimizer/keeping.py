"""Which functions the run-time translator should leave as they are.

It joins small functions that call one another often, which saves the dispatch between
them. Its own code is plain, so it would slow down any function that does much at once.
"""

from synac.analysis.program import Program
from synac.ir.expressions import operations
from synac.ir.function import Function
from synac.ir.region import Region

MUCH = 40  # instructions


def reason_to_keep(program: Program, region: Region, function: Function) -> str | None:
    steps = (step for node in function.nodes() for step in node.steps())
    names = {o.name for step in steps for e in step.reads() for o in operations(e)}
    if region.callees():
        return "calls"
    if function.loops():
        blocks = map(program.blocks.__getitem__, region.all_blocks())
        return "guess" if any(block.indirect for block in blocks) else "loop"
    if region.hot and program.length(region.all_blocks()) > MUCH:
        return "size"
    return "patch" if "operand" in names else None

"""Take the cost of wide words out of loops, which hardly ever meet one.

                                        if r0 > 32767: leave
    while True:                         while True:
        if r0 > 32767: fault     ->         ... memory[r0]
        ... memory[r0]                      r0 = (r0 + 3) & 32767
        r0 = (r0 + 3) & 32767

A block's function has done nothing yet when it has read its registers. So it can leave
a wide one to the interpreter, and the ranges then know that all the rest have none.
"""

from functools import reduce
from itertools import takewhile

from synac.compiler.ir.expressions import Expr, Var, minuend, op_of, operations
from synac.compiler.ir.function import Exit, Function, Guard, Let, Via
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.liveness import live_values, sources_in
from synac.compiler.ir.operations import Op
from synac.compiler.optimizer.tidying import tidy


def expect_narrow_registers(function: Function) -> None:
    if function.routine or not (forest := function.loop_forest()):
        return
    looping = (step for nodes in forest.values() for n in nodes for step in n.steps())
    concerned: list[Expr] = []
    for part in operations(*(expr for step in looping for expr in step.reads())):
        is_check = part.op in (Op.GT, Op.LE) and part.args[1] == MASK
        if (is_check or minuend(part)) and isinstance(part.args[0], Var):
            concerned.append(part.args[0])
    copies = {
        var: [value for value in values if isinstance(value, Var)]
        for var, values in sources_in(function.nodes()).items()
    }
    origins: set[Var] = live_values(concerned, copies)

    entry = function.entry
    lets = takewhile(lambda step: isinstance(step, Let), entry.body)
    reads = [s for s in lets if isinstance(s, Let) and op_of(s.value) is Op.REGISTER]
    if tests := [Op.GT(read.var, MASK) for read in reads if read.var in origins]:
        way_out = Exit(Via.FALLBACK, entry.address, entry.address)
        after = entry.body.index(reads[-1]) + 1
        entry.body.insert(after, Guard(reduce(Op.EITHER, tests), way_out))
        tidy(function)

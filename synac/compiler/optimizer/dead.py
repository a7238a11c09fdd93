"""Drop values that nothing needs, and writes of a register's own value back to it.

    a = register(0); b = a + 1; exit with r0 = a     ->     exit

What is needed is decided by `ir/liveness.py`. The machine's registers change only at an
exit, so one that is given back the value that was loaded from it holds that already.
"""

from synac.compiler.ir.expressions import Var
from synac.compiler.ir.function import Function, Let
from synac.compiler.ir.liveness import demands, live_values, sources_in
from synac.compiler.ir.operations import Op
from synac.compiler.optimizer.flow import keep_parameters


def drop_dead_values(function: Function) -> None:
    nodes = function.nodes()
    loaded = {s.var: s.value for s in function.entry.body if isinstance(s, Let)}
    for way_out in (way_out for node in nodes for way_out in node.exits()):
        if function.routine and function.routine.memoized:  # only the count matters
            way_out.pushes = [0] * len(way_out.pushes)
        way_out.registers = {
            register: value
            for register, value in way_out.registers.items()
            if not isinstance(value, Var) or loaded.get(value) != Op.REGISTER(register)
        }
    demanded = [each for node in nodes for s in node.steps() for each in demands(s)]
    live: set[Var] = live_values(demanded, sources_in(nodes))
    for node in nodes:
        node.body = [s for s in node.body if not isinstance(s, Let) or s.var in live]
    keep_parameters(function, live)

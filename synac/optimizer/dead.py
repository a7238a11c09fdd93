"""Drop values that nothing needs, and writes of a register's own value back to it."""

from collections import defaultdict

from synac.analysis.traversal import reachable
from synac.ir.expressions import Expr, Var, has_effect, variables
from synac.ir.function import Branch, Function, Jump, Let
from synac.ir.operations import Apply, Op
from synac.optimizer.flow import keep_parameters


def drop_dead_values(function: Function) -> None:
    nodes = function.nodes()
    loaded = {s.var: s.value for s in function.entry.body if isinstance(s, Let)}
    needed: list[Expr] = []
    sources: dict[Var, list[Expr]] = defaultdict(list)
    for node in nodes:
        for way_out in node.exits():
            if function.routine and function.routine.memoized:  # only the count matters
                way_out.pushes = [0] * len(way_out.pushes)
            way_out.registers = {
                register: value
                for register, value in way_out.registers.items()
                if not isinstance(value, Var)
                or loaded.get(value) != Op.REGISTER(register)
            }
        for step in node.steps():
            if isinstance(step, Let):
                sources[step.var].append(step.value)
                needed += [step.var] if has_effect(step.value) else []
            elif isinstance(step, Branch):
                needed.append(step.condition)
            elif not isinstance(step, Jump):
                needed += step.reads()
        for edge in node.edges:
            for param, arg in edge.moves():
                sources[param].append(arg)
                if isinstance(arg, Apply) and has_effect(arg):
                    needed.append(param)

    live = set(reachable(variables(*needed), lambda var: variables(*sources[var])))
    for node in nodes:
        node.body = [s for s in node.body if not isinstance(s, Let) or s.var in live]
    keep_parameters(function, live)

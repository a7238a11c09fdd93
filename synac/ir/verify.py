"""The rules that every pass must keep. The tests check them after each one."""

from synac.ir.expressions import Var, variables
from synac.ir.function import Function, Jump, Let


def verify(function: Function) -> None:
    """Raise AssertionError unless each variable is assigned once, before its uses."""
    assigned: set[Var] = set()
    available: dict[Jump, set[Var]] = {}

    def assign(var: Var, known: set[Var]) -> None:
        assert var not in assigned, f"{var} is assigned twice in\n{function}"
        assigned.add(var)
        known.add(var)

    for node, edges in function.incoming().items():
        forward = [available[edge] for edge in edges if edge in available]
        known = set.intersection(*forward) if forward else set()
        for edge in edges:
            assert len(edge.args) == len(node.params), f"bad {edge} in\n{function}"
        for param in node.params:
            assign(param, known)
        for step in node.steps():
            for var in (var for expr in step.reads() for var in variables(expr)):
                assert var in known, f"{var} is read before it is set in\n{function}"
            if isinstance(step, Let):
                assign(step.var, known)
        available.update(dict.fromkeys(node.edges, known))

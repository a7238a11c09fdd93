"""The rules that every pass must keep. The tests check them after each one."""

from support.ir_text import as_text
from synac.compiler.ir.expressions import Var, operations, variables
from synac.compiler.ir.function import Function, Jump, Let


def verify(function: Function) -> None:
    """Raise AssertionError unless arities are right, and variables are set once."""
    assigned: set[Var] = set()
    available: dict[Jump, set[Var]] = {}

    def assign(var: Var, known: set[Var]) -> None:
        assert var not in assigned, f"{var} is assigned twice in\n{as_text(function)}"
        assigned.add(var)
        known.add(var)

    for node, edges in function.incoming().items():
        forward = [available[edge] for edge in edges if edge in available]
        known = set.intersection(*forward) if forward else set()
        for edge in edges:
            assert len(edge.args) == len(
                node.params
            ), f"bad {edge} in\n{as_text(function)}"
        for param in node.params:
            assign(param, known)
        for step in node.steps():
            for op, args in operations(*step.reads()):
                assert op.arity in (
                    None,
                    len(args),
                ), f"bad {op} in\n{as_text(function)}"
            for var in variables(*step.reads()):
                assert (
                    var in known
                ), f"{var} is read before it is set in\n{as_text(function)}"
            if isinstance(step, Let):
                assign(step.var, known)
        available.update(dict.fromkeys(node.edges, known))

"""Fuse comparisons with their branches.

    r2 = gt(a, b); if r2: ... r2 ...     ->     r2 = gt(a, b); if r2: ... 1 ...

A comparison gives 0 or 1, so each side of a branch on it knows the *flag's* value. That
leaves the branch as its only use, and substitution then moves the comparison there.
"""

from functools import partial

from synac.compiler.ir.expressions import Expr, Var, op_of, substitute
from synac.compiler.ir.function import Branch, Function, Jump, Let
from synac.compiler.ir.operations import COMPARISONS
from synac.compiler.optimizer.facts import common_facts

MAX_FLAGS = 16  # the newest: keeping all would make the time quadratic


def fuse_comparisons(function: Function) -> None:
    flags: set[Var] = set()
    known: dict[Jump, dict[Var, Expr]] = {}
    for node, edges in function.incoming().items():
        values = common_facts(edges, known)
        for step in node.steps():
            if values:
                step.rewrite(partial(substitute, values=values))
            if isinstance(step, Let) and op_of(step.value) in COMPARISONS:
                flags.add(step.var)
        known.update(dict.fromkeys(node.edges, values))
        match node.end:
            case Branch(Var() as flag, yes, no) if flag in flags:
                for edge, value in (yes, 1), (no, 0):
                    known[edge] = dict([*values.items()][-MAX_FLAGS:]) | {flag: value}
                    edge.rewrite(partial(substitute, values={flag: value}))

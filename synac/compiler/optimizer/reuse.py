"""Reuse what has been computed, loaded or stored.

    store(900, a); b = load(900)     ->     store(900, a); b = a

An expression is *available* at a node if every way there has put it in one variable.
Arithmetic stays so, since variables never change. A load is forgotten at any store
that might hit its word, at any call, and at the top of a loop that holds either.
"""

from functools import partial

from synac.compiler.ir.expressions import (
    Expr,
    Var,
    args_of,
    has_effect,
    reads_memory,
    substitute,
)
from synac.compiler.ir.function import (
    Effect,
    Function,
    Jump,
    Let,
    Node,
    Statement,
    may_store,
)
from synac.compiler.ir.operations import COMPARISONS, Apply, Op
from synac.compiler.optimizer.facts import common_facts

MAX_REMEMBERED = 32  # more finds more reuse, and costs compile time and variables
Available = dict[Expr, Expr]


def reuse_values(function: Function) -> None:
    if not ((loops := function.loops()) or function.routine):
        return  # it would gain little, and let one changed address reshape the function
    known: dict[Jump, Available] = {}
    copies: dict[Var, Expr] = {}
    for node, edges in function.incoming().items():
        available = common_facts(edges, known)
        if not all(edge in known for edge in edges):
            for address in _stored_in(loops[node]) if node in loops else [None]:
                _forget_loads(available, address)
        for statement in node.body:
            if copies:
                statement.rewrite(partial(substitute, values=copies))
            _step(statement, available, copies)
            if len(available) > MAX_REMEMBERED:
                del available[next(iter(available))]
        known.update(dict.fromkeys(node.edges, available))


def _step(statement: Statement, available: Available, copies: dict[Var, Expr]) -> None:
    match statement:
        case Let(var, Apply() as value) if value in available:
            statement.value = copies[var] = available[value]
        case Let(var, Apply() as value) if not has_effect(value):
            # A comparison is cheaper fused than kept, and only plain loads are
            # followed.
            inner = value.args if value.op is Op.LOAD else [value]
            if value.op not in COMPARISONS and not reads_memory(*inner):
                available[value] = var
        case Effect(Op.STORE, (address, value)):
            _forget_loads(available, address)
            available[Op.LOAD(address)] = value
        case _ if may_store(statement):
            _forget_loads(available, None)


def _stored_in(loop: set[Node]) -> set[Expr | None]:
    """Return the addresses that a loop stores to, where None stands for any."""
    return {
        step.args[0] if isinstance(step, Effect) and step.op is Op.STORE else None
        for node in loop
        for step in node.body
        if may_store(step)
    }


def _forget_loads(available: Available, stored: Expr | None) -> None:
    """Forget the loads that a store may change.

    Only different literal addresses are safe.
    """
    for expr in list(available):
        for address in args_of(expr, Op.LOAD):
            literals = isinstance(address, int) and isinstance(stored, int)
            if not literals or address == stored:
                del available[expr]

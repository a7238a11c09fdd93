"""Move a value into the expression that uses it, or into the exits that alone need it.

t = gt(a, b); if t: ...     ->     if gt(a, b): ...
"""

from collections import defaultdict
from typing import NamedTuple

from synac.ir.expressions import Expr, Op, Var, args_of, has_effect, reads_memory
from synac.ir.function import (
    Effect,
    Exit,
    Function,
    Guard,
    Let,
    Node,
    Statement,
    is_call,
)

MAX_DEPTH = 4  # of an expression, for the reader's sake
MAX_EXITS = 3  # that may each repeat a computation
WRAPPING = frozenset({"add", "sub", "mult"})


class Use(NamedTuple):
    node: Node
    stores_after: int  # how many stores of its node come at or after it
    leaving: bool  # it is evaluated only on the way out of the function
    depth: int = 0
    masked: bool = False  # only the low 15 bits matter


def sink_values(function: Function) -> None:
    loops = function.loops()
    uses: dict[Var, list[Use]] = defaultdict(list)
    sunk: dict[Var, Expr] = {}

    def note(expr: Expr, use: Use) -> None:
        if isinstance(expr, Var):
            uses[expr].append(use)
        elif isinstance(expr, Op):
            masked = expr.name in WRAPPING or (
                use.masked and expr.name in ("xor", "or")
            )
            masked |= expr.name == "and" and isinstance(expr.args[1], int)
            for arg in expr.args:
                note(arg, use._replace(depth=use.depth + 1, masked=masked))

    def may_sink(value: Expr, here: Use, places: list[Use]) -> bool:
        if has_effect(value) or any(use.depth >= MAX_DEPTH for use in places):
            return False
        if args_of(value, "row"):  # a lookup names its row more than once
            return False
        if reads_memory(value) and any(use[:2] != here[:2] for use in places):
            return False
        in_loop = bool(function.routine) or any(here.node in b for b in loops.values())
        if all(use.leaving for use in places):
            return len(places) <= (MAX_EXITS if in_loop else 1)
        if len(places) != 1:
            return False
        use = places[0]
        if in_loop and isinstance(value, Op) and value.name in ("add", "sub"):
            if not use.masked:
                # As a statement, it can test for the wrap and skip the mask.
                return False
        return all(here.node in body for body in loops.values() if use.node in body)

    for node in reversed(function.nodes()):
        here = Use(node, 0, leaving=False)
        for expr in node.end.reads():
            note(
                expr,
                here._replace(
                    leaving=isinstance(node.end, Exit) and node.end.kind != "result"
                ),
            )
        kept: list[Statement] = []
        for statement in reversed(node.body):
            after = here
            if is_call(statement) or (
                isinstance(statement, Effect) and statement.name == "store"
            ):
                here = here._replace(stores_after=here.stores_after + 1)
            if isinstance(statement, Let):
                if may_sink(statement.value, here, uses[statement.var]):
                    sunk[statement.var] = statement.value
                    for use in uses[statement.var]:
                        note(statement.value, use)
                    continue
            for index, expr in enumerate(statement.reads()):
                leaving = isinstance(statement, Guard) and index > 0
                note(expr, after._replace(leaving=True) if leaving else here)
            kept.append(statement)
        node.body = kept[::-1]
    function.substitute(sunk)

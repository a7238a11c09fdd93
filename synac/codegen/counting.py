"""Loops that count up to a literal, which Python runs faster with `for`.

    while True:                          while True:
        ...                                  for r1 in range(r1, 500) or [r1]:
        r1 = add(r1, 1)           ->             ...
        if r1 == 500: break                  r1 = add(r1, 1)
                                             if r1 == 500: break

The `for` leaves out only tests that are certain to go round again. The last is still
made, so a counter that starts beyond its limit, or is wide, behaves as it did.
"""

from collections.abc import Mapping, Set
from typing import NamedTuple

from synac.ir.expressions import MASK, OPPOSITE, Expr, Op, Var
from synac.ir.function import Branch, Let, Node

MIN_LIMIT = 32  # a short loop does not repay making the range


class Count(NamedTuple):
    step: Let  # the statement that the `for` stands in for
    name: str
    stop: int


def find_count(header: Node, body: Set[Node], names: Mapping[Var, str]) -> Count | None:
    back = [(node, e) for node in body for e in node.edges if e.node is header]
    if len(back) != 1:
        return None
    latch, edge = back[0]
    if not (isinstance(latch.end, Branch) and latch.body):
        return None
    carried = dict(zip(header.params, edge.args, strict=True))
    # The `for` skips the back edge, which must therefore have nothing to assign.
    if not all(isinstance(a, Var) and names[a] == names[p] for p, a in carried.items()):
        return None
    match latch.body[-1]:
        case Let(var, Op("add" | "plus", (Var() as counter, 1))) as step:
            stop = _stop(latch.end.condition, edge is latch.end.yes, var)
            if carried.get(counter) is var and MIN_LIMIT <= stop <= MASK + 1:
                return Count(step, names[var], stop)
    return None


def _stop(condition: Expr, repeats_if: bool, counter: Var) -> int:
    """The first value that ends the loop, or 0 if that is not known."""
    if isinstance(condition, Op) and condition.name in OPPOSITE:
        match (
            condition.name if repeats_if else OPPOSITE[condition.name]
        ), condition.args:
            case ("ne", (var, int(limit))) | ("gt", (int(limit), var)) if (
                var is counter
            ):
                return limit
            case "le", (var, int(limit)) if var is counter:
                return limit + 1
    return 0

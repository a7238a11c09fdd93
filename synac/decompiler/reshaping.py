"""Changes to the graph that let it be written with fewer jumps."""

from copy import copy
from functools import partial

from synac.ir.expressions import (
    OPPOSITE,
    Expr,
    Op,
    Var,
    has_effect,
    op,
    operations,
    reads_memory,
    substitute,
)
from synac.ir.function import Branch, Exit, Function, Jump, Node

MAX_TERMS = 6  # in one chain of `and` and `or`


def copy_returns(function: Function) -> None:
    """Give each path its own `return`, where that is all that is left to do."""
    for node, edges in function.incoming().items():
        if isinstance(node.end, Exit) and not node.body and edges[1:]:
            for edge in edges:
                values = dict(zip(node.params, edge.args, strict=True))
                (end := copy(node.end)).rewrite(partial(substitute, values=values))
                edge.node, edge.args = Node(node.address, [], [], end), []


def join_conditions(function: Function) -> None:
    """if a: goto X; if b: goto X     ->     if a or b: goto X"""
    incoming = function.incoming()
    for node in reversed(incoming):
        while isinstance(node.end, Branch) and (joined := _joined(node.end, incoming)):
            node.end = joined


def _joined(first: Branch, incoming: dict[Node, list[Jump]]) -> Branch | None:
    for shared, onward in (first.yes, first.no), (first.no, first.yes):
        middle, second = onward.node, onward.node.end
        if middle.body or middle.params or incoming[middle] != [onward]:
            continue
        if not isinstance(second, Branch):
            continue
        if _terms(first.condition) + _terms(second.condition) > MAX_TERMS:
            continue
        for twin, other in (second.yes, second.no), (second.no, second.yes):
            # Arguments are worked out after the whole test, so it must not change them.
            moved = has_effect(second.condition) and any(map(reads_memory, shared.args))
            if _lead_together(shared, twin) and not moved:
                incoming[twin.node].remove(twin)
                a = first.condition if shared is first.yes else negated(first.condition)
                b = (
                    second.condition
                    if twin is second.yes
                    else negated(second.condition)
                )
                return Branch(op("either", a, b), shared, other)
    return None


def _lead_together(a: Jump, b: Jump) -> bool:
    if a.node is b.node:
        return a.args == b.args
    bare = not (a.node.body or b.node.body or a.args or b.args)
    return bare and isinstance(a.node.end, Exit) and a.node.end == b.node.end


def _terms(condition: Expr) -> int:
    return 1 + sum(part.name in ("either", "both") for part in operations(condition))


def negated(condition: Expr) -> Expr:
    match condition:
        case Op("either" | "both" as name, args):
            return op("both" if name == "either" else "either", *map(negated, args))
        case Op(name, args) if name in OPPOSITE:
            return Op(OPPOSITE[name], args)
    return op("eq", condition, 0)


def share_steps(function: Function) -> None:
    """Where every way round a loop ends with the same step, write it once."""
    incoming = function.incoming()
    for header, body in function.loops().items():
        edges = [
            e
            for node in incoming
            if node in body
            for e in node.edges
            if e.node is header
        ]
        columns = list(zip(*(edge.args for edge in edges), strict=True))
        shared = [len({*column}) == 1 and _is_plain(column[0]) for column in columns]
        if len(edges) < 2 or not any(shared):
            continue
        latch = Node(header.address, [], [], onward := Jump(header, []))
        for param, column, is_shared in zip(
            header.params, columns, shared, strict=True
        ):
            latch.params += [] if is_shared else [Var(param.name, param.address)]
            onward.args.append(column[0] if is_shared else latch.params[-1])
        for edge in edges:
            own = zip(edge.args, shared, strict=True)
            edge.node, edge.args = latch, [
                arg for arg, is_shared in own if not is_shared
            ]


def _is_plain(value: Expr) -> bool:
    computes = isinstance(value, Op) and not all(isinstance(a, int) for a in value.args)
    return computes and not (has_effect(value) or reads_memory(value))

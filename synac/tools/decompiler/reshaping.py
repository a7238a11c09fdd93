"""Changes to the graph that let it be written with fewer jumps.

Each one keeps the order of effects along every path. It copies an exit, moves
arithmetic, or joins two tests in the order in which they were made.
"""

from collections.abc import Mapping
from copy import copy
from functools import partial, reduce

from synac.compiler.closed_forms.induction import stride_of
from synac.compiler.ir.expressions import (
    Expr,
    Var,
    has_effect,
    negated,
    operations,
    reads_memory,
    substitute,
    variables,
)
from synac.compiler.ir.function import Branch, Exit, Function, Jump, Let, Node
from synac.compiler.ir.operations import Apply, Op
from synac.compiler.ir.origins import NO_ADDRESSES, Origin
from synac.compiler.optimizer.substitution import Use, substitute_forward

MAX_TERMS = 6  # in one chain of `and` and `or`, beyond which an `if` is clearer
MAX_SIZE = 6  # operations in one expression, beyond which a variable is clearer
MAX_CHAIN = 12  # likewise, if it has grown by one operation at a time


def nest_values(function: Function) -> None:
    """Write each value that is used once, and nearby, where it is used."""

    def is_wanted(let: Let, node: Node, uses: list[Use]) -> bool:
        if len(uses) != 1 or uses[0].node is not node or let.value == Op.RESULT():
            return False
        user = next(e for e in uses[0].step.reads() if let.var in variables(e))
        limit = MAX_CHAIN if _size(let.value) <= 1 else MAX_SIZE
        return _size(let.value) + _size(user) <= limit

    substitute_forward(function, is_wanted)


def _size(expr: Expr) -> int:
    sizes = {Op.INVOKE: 3, Op.INVOKE_PLAIN: 3, Op.UNUSED: 0, Op.TUPLE: 0, Op.CHECKED: 0}
    return sum(sizes.get(part.op, 1) for part in operations(expr))


def copy_returns(function: Function) -> None:
    """Give each path its own `return`, where that is all that is left to do."""
    for node, edges in function.incoming().items():
        if isinstance(node.end, Exit) and not node.body and edges[1:]:
            for edge in edges:
                values, end = dict(edge.moves()), copy(node.end)
                read = variables(*end.reads())
                folded = (edge.folded.get(var, NO_ADDRESSES) for var in read)
                end.origin = end.origin.holding(*folded).running_as(edge.origin)
                end.rewrite(partial(substitute, values=values))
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
                b = second.condition
                b = b if twin is second.yes else negated(b)
                _note_joining(shared, twin)
                origin = first.origin.holding(second.origin.instructions)
                return Branch(Op.EITHER(a, b), shared, other, first.address, origin)
    return None


def _note_joining(kept: Jump, dropped: Jump) -> None:
    kept.origin = kept.origin.either(dropped.origin)
    for param, instructions in dropped.folded.items():
        kept.fold(param, instructions)
    if kept.node is not dropped.node:
        kept.node.end.origin = kept.node.end.origin.either(dropped.node.end.origin)


def _lead_together(a: Jump, b: Jump) -> bool:
    if a.node is b.node:
        return a.args == b.args
    bare = not (a.node.body or b.node.body or a.args or b.args)
    return bare and isinstance(a.node.end, Exit) and a.node.end == b.node.end


def _terms(condition: Expr) -> int:
    return 1 + sum(part.op in (Op.EITHER, Op.BOTH) for part in operations(condition))


def share_steps(function: Function) -> None:
    """Write a step once, if every way round a loop ends with that same step."""
    incoming = function.incoming()
    for header, body in function.loops().items():
        inside = {edge for node in body for edge in node.edges}
        edges = [edge for edge in incoming[header] if edge in inside]
        columns = list(zip(*(edge.args for edge in edges), strict=True))
        defined = {s.var: s.value for n in body for s in n.body if isinstance(s, Let)}
        shared = [
            len({*column}) == 1 and _is_step(column[0], param, defined)
            for param, column in zip(header.params, columns, strict=True)
        ]
        if len(edges) < 2 or not any(shared):
            continue
        origin = reduce(Origin.either, (edge.origin for edge in edges))
        onward = Jump(header, [], edges[-1].address, origin)
        latch = Node(header.address, [], [], onward)
        parameters = zip(header.params, columns, shared, strict=True)
        for param, column, is_shared in parameters:
            latch.params += [] if is_shared else [Var(param.name, param.address)]
            onward.args.append(column[0] if is_shared else latch.params[-1])
            for edge in edges:
                folded = edge.folded.get(param, NO_ADDRESSES)
                if is_shared:
                    onward.fold(param, folded)
                else:
                    edge.fold(latch.params[-1], folded)
        for edge in edges:
            own = zip(edge.args, shared, strict=True)
            edge.args = [arg for arg, is_shared in own if not is_shared]
            edge.node = latch


def _is_step(value: Expr, param: Var, defined: Mapping[Var, Expr]) -> bool:
    if isinstance(value, Var):
        return bool(stride_of(defined.get(value, 0), param))
    computes = isinstance(value, Apply) and bool(variables(value))
    return computes and not (has_effect(value) or reads_memory(value))

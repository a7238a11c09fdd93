"""Hold pushes back in variables, so that a later pop can take them from there.

    push(r1); r1 = 5; ...; r1 = pop()     ->     saved = r1; r1 = 5; ...; r1 = saved

No stack discipline is assumed. What is still held back at an exit is pushed there.
"""

from synac.ir.expressions import Expr, Op, Var, op
from synac.ir.function import Effect, Exit, Function, Guard, Jump, Let, Node, Statement

MAX_HELD = 40
Held = list[Effect]  # pushes that have not happened yet, oldest first


def hold_pushes(function: Function) -> None:
    depths = _depths(function)
    arriving: dict[Node, Held] = {function.entry: []}
    for node in function.nodes():
        held = [
            Effect("push", (Var("saved", push.address),), push.address)
            for push in arriving[node]
        ]
        node.params += [slot for push in held if isinstance(slot := push.args[0], Var)]
        node.body = [new for old in node.body for new in _step(old, held)]
        if isinstance(node.end, Exit):
            _settle(node.end, held)
        for edge in node.edges:
            surplus = len(held) - depths[edge.node]
            arriving.setdefault(edge.node, held[surplus:])
            edge.args += _values(held[surplus:])
            if surplus:
                pushes: list[Statement] = [
                    Effect("push", push.args, push.address) for push in held[:surplus]
                ]
                onward = Jump(edge.node, edge.args)
                edge.node, edge.args = Node(node.address, [], pushes, onward), []


def _depths(function: Function) -> dict[Node, int]:
    """How many pushes are held on entry to each node: what every path can supply."""
    order = function.nodes()
    unbalanced: set[Node] = set()  # loops that go round with another depth
    while True:
        depths, done, before = {function.entry: 0}, set(), len(unbalanced)
        for node in order:
            done.add(node)
            depth = depths[node] = 0 if node in unbalanced else depths[node]
            for statement in node.body:
                if _is_push(statement):
                    depth = min(depth + 1, MAX_HELD)
                elif _is_pop(statement):
                    depth = max(depth - 1, 0)
            for successor in node.successors():
                if successor not in done:
                    depths[successor] = min(depth, depths.get(successor, depth))
                elif depths[successor] not in (0, depth):
                    unbalanced.add(successor)
        if len(unbalanced) == before:
            return depths


def _step(statement: Statement, held: Held) -> list[Statement]:
    if isinstance(statement, Effect) and _is_push(statement):
        held.append(statement)
        return [held.pop(0)] if len(held) > MAX_HELD else []
    if isinstance(statement, Let) and _is_pop(statement) and held:
        return [Let(statement.var, held.pop().args[0])]
    if isinstance(statement, Guard):
        if held and statement.condition == op("stack_empty"):
            return []
        _settle(statement.exit, held)
    return [statement]


def _settle(way_out: Exit, held: Held) -> None:
    if way_out.kind != "fault":
        way_out.pushes = _values(held)
    if way_out.kind == "return" and held:
        way_out.kind, way_out.target = "jump", way_out.pushes.pop()


def _values(held: Held) -> list[Expr]:
    return [push.args[0] for push in held]


def _action(statement: Statement) -> str:
    if isinstance(statement, Let) and isinstance(statement.value, Op):
        return statement.value.name
    return statement.name if isinstance(statement, Effect) else ""


def _is_push(statement: Statement) -> bool:
    return _action(statement) == "push"


def _is_pop(statement: Statement) -> bool:
    return _action(statement) == "pop"


def uses_real_stack(function: Function) -> bool:
    nodes = function.nodes()
    return any(_is_push(s) or _is_pop(s) for node in nodes for s in node.body)

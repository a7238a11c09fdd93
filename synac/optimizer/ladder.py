"""Climb a memoized recursion that begins by calling itself with one argument less.

    def f(n):                      def f(n):
        if n == 0: ...                 k = the nearest below n that is known, or is 0
        t = f(n - 1)        ->         t = f(k)
        return g(n, t)                 for k + 1 to n: t = cache[k] = g(k, t)

The way down makes every test that the calls would have made, and changes nothing, so
the loop computes just what they would have, in the same order.
"""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field, replace

from synac.ir.expressions import (
    ARITHMETIC,
    MASK,
    Expr,
    Op,
    Var,
    op,
    operations,
    substitute,
    variables,
)
from synac.ir.function import (
    Branch,
    Effect,
    Exit,
    Function,
    Guard,
    Jump,
    Let,
    Node,
    Statement,
)
from synac.optimizer.dead import drop_dead_values
from synac.optimizer.flow import join_nodes

MAX_NODES = 24  # the loop is a copy of the function
MAX_TERMS = 24  # in one test on the way down
MAX_STEP = 1024
HARMLESS = ARITHMETIC.keys() - {"mod"} | {
    "load",
    "row",
}  # every load has a fixed address


@dataclass
class Ladder:
    """The way from the entry to the call."""

    tests: list[tuple[Node, bool]] = field(default_factory=list)  # and the arm taken
    values: dict[Var, Expr] = field(default_factory=dict)
    node: Node | None = None
    place: int = 0  # of the call in its node
    argument: int = 0  # which one it lessens
    step: int = 0


def ladders(function: Function) -> Iterator[Ladder]:
    routine, incoming = function.routine, function.incoming()
    if not (routine and routine.memoized) or len(incoming) > MAX_NODES:
        return
    work = [(function.entry, Ladder())]
    while work:
        node, way = work.pop()
        for place, statement in enumerate(node.body):
            match statement:
                case Let(var, value) if _is_harmless(value):
                    way.values[var] = substitute(value, way.values)
                    if sum(1 for _ in operations(way.values[var])) > MAX_TERMS:
                        break
                case Effect("count" | "begin") | Guard(Op("either", (Op("late"), _))):
                    pass
                case Guard(Op("ask", (routine.entry, _, _, *arguments))):
                    given = [substitute(argument, way.values) for argument in arguments]
                    if found := _lessened(function.entry.params[1:], given):
                        yield Ladder(way.tests, way.values, node, place, *found)
                    break
                case _:
                    break
        else:
            for edge in node.edges if isinstance(node.end, Branch) else ():
                if len(incoming[edge.node]) == 1 and not edge.args:
                    tests = [*way.tests, (node, edge is node.edges[0])]
                    work.append((edge.node, Ladder(tests, dict(way.values))))


def climb_ladders(function: Function) -> None:
    if not (ladder := _along_the_rows(function)):
        return
    entry, address = function.entry, function.entry.address
    row, *arguments = entry.params
    top, step = arguments[ladder.argument], ladder.step
    plain = Node(address, [], entry.body, entry.end)
    conditions = [
        (substitute(node.end.condition, ladder.values), taken)
        for node, taken in ladder.tests
        if isinstance(node.end, Branch)
    ]
    if step > 1 or (top, True) not in conditions:
        conditions.append((op("gt", step, top), False))
    varying = [(c, taken) for c, taken in conditions if top in variables(c)]

    rung, bottom, known = (
        Var(top.name, address),
        Var("n", address),
        Var("known", address),
    )
    given = [bottom if argument is top else argument for argument in arguments]
    ask = Guard(
        op("ask", address, row, bottom, *given), Exit("unwind", address, {}, [0])
    )
    start: list[Statement] = [Effect("spend", (op("minus", top, bottom),), address)]
    foot = Node(address, [bottom], [*start, ask, Let(known, op("result"))], plain.end)
    foot.end = Jump(_way_up(function, foot, top), [bottom, known])

    down = Node(address, [rung], [], plain.end)
    tests = [(substitute(c, {top: rung}), taken) for c, taken in varying]
    onward = Jump(down, [lower := Var(top.name, address)])
    lessen = Node(address, [], [Let(lower, op("minus", rung, step))], onward)
    down.end = _all([(op("has", row, rung), False), *tests], lessen, foot, [rung])

    below = Var(top.name, address)
    begin = Node(address, [], [Let(below, op("minus", top, step))], Jump(down, [below]))
    # A wide argument is not one more than the next, and one rung is no ladder.
    conditions.append((op("gt", top, MASK), False))
    conditions.append((op("has", row, op("minus", top, step)), False))
    entry.body, entry.end = [], _all(conditions, begin, plain, [])
    join_nodes(function)
    drop_dead_values(function)


def _way_up(function: Function, before: Node, top: Var) -> Node:
    """A loop that takes a rung and its result, and does the rest of the next call."""
    twin = replace(function, entry=deepcopy(function.entry))
    ladder = _along_the_rows(twin)
    assert ladder and ladder.node
    for node, taken in ladder.tests:
        node.end = node.edges[not taken]
    loop, address = twin.entry, twin.entry.address
    rung, last, known = Var("n", address), Var("n", address), Var("known", address)
    result = ladder.node.body[ladder.place + 1]
    assert isinstance(result, Let)
    del ladder.node.body[ladder.place : ladder.place + 2]
    join_nodes(twin)
    same = dict[Var, Expr](zip(loop.params, function.entry.params, strict=True))
    twin.substitute(same | {loop.params[1 + ladder.argument]: rung, result.var: known})

    changing, body = {rung, known}, loop.body
    loop.params, loop.body = [last, known], [Let(rung, op("plus", last, ladder.step))]
    for statement in body:
        fixed = isinstance(statement, Let) and _is_harmless(statement.value)
        if fixed and changing.isdisjoint(variables(statement.reads()[0])):
            before.body.append(statement)
        else:
            loop.body.append(statement)
            changing.update([statement.var] if isinstance(statement, Let) else ())
    for node in twin.nodes():
        if isinstance(node.end, Exit) and node.end.kind == "result":
            done = Jump(Node(node.address, [], [], node.end), [])
            again = Jump(loop, [rung, node.end.target])
            node.end = Branch(op("eq", rung, top), done, again)
    return loop


def _along_the_rows(function: Function) -> Ladder | None:
    for ladder in ladders(function):
        routine = function.routine
        if routine and (routine.arguments[ladder.argument],) == routine.index:
            return ladder
    return None


def _all(
    tests: list[tuple[Expr, bool]], passed: Node, failed: Node, args: list[Expr]
) -> Jump:
    edge = Jump(passed, [])
    for condition, wanted in reversed(tests):
        arms = (edge, Jump(failed, args[:]))[:: 1 if wanted else -1]
        edge = Jump(Node(passed.address, [], [], Branch(condition, *arms)), [])
    return edge


def _lessened(params: list[Var], given: list[Expr]) -> tuple[int, int] | None:
    """Which argument is less and by how much, if the others are as they were."""
    changed = [n for n, param in enumerate(params) if given[n] is not param]
    match given[changed[0]] if len(changed) == 1 else None:
        case Op("add", (base, int(b))) if base is params[changed[0]]:
            return (changed[0], MASK + 1 - b) if 0 < MASK + 1 - b <= MAX_STEP else None
    return None


def _is_harmless(value: Expr) -> bool:
    return all(o.name in HARMLESS for o in operations(value))

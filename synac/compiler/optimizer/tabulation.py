"""Tabulate a memoized recursion that begins by calling itself with one argument less.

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

from synac.compiler.ir.expressions import Expr, Var, operations, substitute, variables
from synac.compiler.ir.function import (
    Branch,
    Effect,
    Exit,
    Function,
    Guard,
    Jump,
    Let,
    Node,
    Statement,
    Via,
)
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import DIVISIONS, Apply, Op
from synac.compiler.optimizer.dead import drop_dead_values
from synac.compiler.optimizer.flow import join_nodes
from synac.compiler.plan.indexing import MAX_STEP

MAX_NODES = 24  # the loop is a copy of the function, so this bounds the added lines
MAX_TERMS = 24  # in one test on the way down, which is written out in full


@dataclass
class Descent:
    """The way from the entry to the call."""

    tests: list[tuple[Node, bool]] = field(default_factory=list)  # and the arm taken
    values: dict[Var, Expr] = field(default_factory=dict)
    node: Node | None = None
    place: int = 0  # of the call in its node
    argument: int = 0  # which one it lessens
    step: int = 0


def _descents(function: Function) -> Iterator[Descent]:
    routine, incoming = function.routine, function.incoming()
    if not (routine and routine.memoized) or len(incoming) > MAX_NODES:
        return
    work = [(function.entry, Descent())]
    while work:
        node, way = work.pop()
        for place, statement in enumerate(node.body):
            match statement:
                case Let(var, value) if _is_harmless(value):
                    way.values[var] = substitute(value, way.values)
                    if len(operations(way.values[var])) > MAX_TERMS:
                        break
                case Effect(Op.COUNT_STEPS | Op.ZERO_STEPS | Op.SHORTCUT):
                    pass
                case Guard(Apply(Op.EITHER, (Apply(Op.OUT_OF_STEPS), _))):
                    pass
                case Guard(Apply(Op.ASK, (routine.entry, _, _, *arguments))):
                    given = [substitute(argument, way.values) for argument in arguments]
                    if found := _lessened(function.entry.params[1:], given):
                        yield Descent(way.tests, way.values, node, place, *found)
                    break
                case _:
                    break
        else:
            for edge in node.edges if isinstance(node.end, Branch) else ():
                if len(incoming[edge.node]) == 1 and not edge.args:
                    tests = [*way.tests, (node, edge is node.edges[0])]
                    work.append((edge.node, Descent(tests, dict(way.values))))


def tabulate(function: Function) -> None:
    if not (descent := _along_the_rows(function)):
        return
    entry, address = function.entry, function.entry.address
    row, *arguments = entry.params
    top, step = arguments[descent.argument], descent.step
    original = Node(address, [], entry.body, entry.end)
    conditions = [
        (substitute(node.end.condition, descent.values), taken)
        for node, taken in descent.tests
        if isinstance(node.end, Branch)
    ]
    if step > 1 or (top, True) not in conditions:
        conditions.append((Op.GT(step, top), False))
    varying = [(c, taken) for c, taken in conditions if top in variables(c)]

    index, bottom, known = (Var(name, address) for name in (top.name, "n", "known"))
    given = [bottom if argument is top else argument for argument in arguments]
    unwind = Exit(Via.UNWIND, address, address, pushes=[0])
    ask = Guard(Op.ASK(address, row, bottom, *given), unwind)
    start: list[Statement] = [Effect(Op.SPEND, (Op.MINUS(top, bottom),), address)]
    foot = Node(address, [bottom], [*start, ask, Let(known, Op.RESULT())], original.end)
    foot.end = Jump(_way_up(function, foot, top), [bottom, known])

    down = Node(address, [index], [], original.end)
    tests = [(substitute(c, {top: index}), taken) for c, taken in varying]
    onward = Jump(down, [lower := Var(top.name, address)])
    lessen = Node(address, [], [Let(lower, Op.MINUS(index, step))], onward)
    down.end = _all([(Op.HAS(row, index), False), *tests], lessen, foot, [index])

    below = Var(top.name, address)
    begin = Node(address, [], [Let(below, Op.MINUS(top, step))], Jump(down, [below]))
    # A wide argument is not one more than the next, and one entry needs no loop.
    conditions.append((Op.GT(top, MASK), False))
    conditions.append((Op.HAS(row, Op.MINUS(top, step)), False))
    entry.body, entry.end = [], _all(conditions, begin, original, [])
    join_nodes(function)
    drop_dead_values(function)


def _way_up(function: Function, before: Node, top: Var) -> Node:
    """A loop that takes an index and its result, and does the rest of the next call."""
    twin = replace(function, entry=deepcopy(function.entry))
    descent = _along_the_rows(twin)
    assert descent and descent.node
    for node, taken in descent.tests:
        node.end = node.edges[not taken]
    loop, address = twin.entry, twin.entry.address
    index, last, known = Var("n", address), Var("n", address), Var("known", address)
    result = descent.node.body[descent.place + 1]
    assert isinstance(result, Let)
    del descent.node.body[descent.place : descent.place + 2]
    join_nodes(twin)
    same = dict[Var, Expr](zip(loop.params, function.entry.params, strict=True))
    same[loop.params[1 + descent.argument]] = index
    twin.substitute(same | {result.var: known})

    changing, body = {index, known}, loop.body
    loop.params, loop.body = [last, known], [Let(index, Op.PLUS(last, descent.step))]
    for statement in body:
        fixed = isinstance(statement, Let) and _is_harmless(statement.value)
        if fixed and changing.isdisjoint(variables(statement.reads()[0])):
            before.body.append(statement)
        else:
            loop.body.append(statement)
            if isinstance(statement, Let):
                changing.add(statement.var)
    for node in twin.nodes():
        if isinstance(node.end, Exit) and node.end.via is Via.RESULT:
            done = Jump(Node(node.address, [], [], node.end), [])
            again = Jump(loop, [index, node.end.target])
            node.end = Branch(Op.EQ(index, top), done, again)
    return loop


def _along_the_rows(function: Function) -> Descent | None:
    for descent in _descents(function):
        routine = function.routine
        if routine and (routine.arguments[descent.argument],) == routine.index:
            return descent
    return None


def _all(
    tests: list[tuple[Expr, bool]], passed: Node, failed: Node, args: list[Expr]
) -> Jump:
    edge = Jump(passed, [])
    for condition, wanted in reversed(tests):
        fail = Jump(failed, args[:])
        yes, no = (edge, fail) if wanted else (fail, edge)
        edge = Jump(Node(passed.address, [], [], Branch(condition, yes, no)), [])
    return edge


def _lessened(params: list[Var], given: list[Expr]) -> tuple[int, int] | None:
    """Which argument is less and by how much, if the others are as they were."""
    changed = [n for n, param in enumerate(params) if given[n] is not param]
    match given[changed[0]] if len(changed) == 1 else None:
        case Apply(Op.ADD, (base, int(b))) if base is params[changed[0]]:
            return (changed[0], MASK + 1 - b) if 0 < MASK + 1 - b <= MAX_STEP else None
    return None


def _is_harmless(value: Expr) -> bool:
    """Every load of a memoized routine has a fixed address, and so cannot fail."""
    ops = (part.op for part in operations(value))
    return all(not op.acts and op not in DIVISIONS for op in ops)

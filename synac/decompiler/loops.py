"""Rules that give a `while True` a head that says what it does."""

from synac.codegen.tree import (
    Assign,
    Body,
    Break,
    Continue,
    For,
    If,
    Loop,
    Return,
    Stmt,
    While,
    expressions,
    holds,
    size,
)
from synac.ir.expressions import Var, negated, variables
from synac.ir.induction import Count
from synac.ir.intervals import MASK
from synac.ir.operations import Op


def count_with_range(body: Body) -> Body:
    """
    r1 = 0
    while True:                        for r1 in range(9):
        if r1 == 9: B; break    ->         A
        A                              else: B
        r1 = r1 + 1

    The test may also come last.
    """
    result: Body = []
    for statement in body:
        if isinstance(statement, While) and (count := statement.count):
            if counted := _as_for(statement, count):
                statement = counted
                if isinstance(count.start, int):
                    _drop_assignment(result, Assign(count.start, target=count.var))
        result.append(statement)
    return result


def _as_for(loop: While, count: Count) -> For | None:
    var, start, stop = count.var, count.start, count.stop
    work = loop.body[:]
    test = work.pop(0 if count.at_top else -1) if work else None
    after, step = _way_out(test), Assign(count.step, target=var)
    if after is None or not _cannot_wrap(count):
        return None
    if not isinstance(test, If) or test.value != negated(count.condition):
        return None
    if work.count(step) != 1 or holds(work, Continue):
        return None
    moves = work[work.index(step) + 1 :]
    if size(moves) > len(moves) or var in variables(*expressions(moves)):
        return None
    work.remove(step)

    runs = False
    if isinstance(start, int) and isinstance(stop, int):
        runs = (stop - start) * count.stride > 0
    if not runs and (count.is_read_after or not count.at_top):
        return None
    if count.is_read_after:
        after = [Assign(stop, target=var, address=test.address), *after]
    first = start if isinstance(start, int) else var
    is_used = count.is_read_after or var in variables(*expressions(work))
    if count.stride > 0:
        values = Op.RANGE(stop) if first == 0 else Op.RANGE(first, stop)
    else:
        is_repeat = stop == 0 and not is_used
        values = Op.RANGE(first) if is_repeat else Op.RANGE(first, stop, -1)
    target = var if is_used else Var("_")
    return For(values, work, after, target=target, address=test.address)


def _cannot_wrap(count: Count) -> bool:
    """Whether the counter is sure to meet its limit before the end of the numbers."""
    start, stop = count.start, count.stop
    is_exact = count.at_top and count.step.op in (Op.PLUS, Op.MINUS)  # by its range
    if count.relation is not Op.NE and count.stride > 0:
        return is_exact or (isinstance(stop, int) and stop <= MASK)
    if count.relation is not Op.NE:
        return is_exact or isinstance(start, int)
    if isinstance(start, int) and isinstance(stop, int):
        return (stop - start) * count.stride >= 0
    return is_exact and count.stride < 0 and stop == 0


def _drop_assignment(body: Body, assignment: Assign) -> None:
    """Take it out of the assignments that the body ends with."""
    for index in reversed(range(len(body))):
        if body[index] == assignment:
            del body[index]
            return
        if not isinstance(body[index], Assign):
            return


def _way_out(statement: Stmt | None) -> Body | None:
    """What a test does as it leaves the loop, if that is all that it is."""
    match statement:
        case If(_, [*code, Break()], []) | If(_, [*_, Return()] as code, []):
            return None if holds(code, Break, Continue) else code
    return None


def test_in_head(body: Body) -> Body:
    """
    while True:                        while not c:
        if c: B; break          ->         A
        A                              else: B
    """
    for loop in body:
        match loop:
            case While(_, [If(condition) as test, *rest]):
                if (after := _way_out(test)) is not None:
                    loop.value, loop.address = negated(condition), test.address
                    loop.body, loop.otherwise = rest, after
        if isinstance(loop, Loop):
            loop.label = None
    return body


def unnest_loop_else(body: Body) -> Body:
    """
    while c: A                         while c: A
    else: B                     ->     B

    This is the same, unless A has a `break`.
    """
    result: Body = []
    for statement in body:
        result.append(statement)
        if isinstance(statement, Loop) and not holds(statement.body, Break):
            result += statement.otherwise
            statement.otherwise = []
    return result

"""Rules that give a `while True` a head that says what it does."""

from synac.closed_forms.induction import Count, Counter
from synac.codegen.tree import (
    FOREVER,
    Assign,
    Body,
    Break,
    Continue,
    For,
    If,
    Loop,
    Return,
    Stmt,
    Valued,
    While,
    expressions,
    holds,
    leaves,
    origin_of,
    walk,
)
from synac.ir.expressions import (
    Expr,
    Symbol,
    Var,
    args_of,
    has_effect,
    negated,
    op_of,
    parts,
    variables,
)
from synac.ir.intervals import MASK
from synac.ir.operations import Apply, Op
from synac.ir.origins import NO_ORIGIN


def count_with_range(body: Body, is_narrow: bool) -> Body:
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
            statement = _as_for(statement, count, result, is_narrow) or statement
        result.append(statement)
    return result


def _as_for(loop: While, count: Count, before: Body, is_narrow: bool) -> For | None:
    var, stop, work = count.var, count.stop, loop.body[:]
    test = work.pop(0 if count.at_top else -1) if work else None
    after = _way_out(test)
    step: Stmt = Assign(count.step, target=var)
    if after is None or not isinstance(test, If):
        return None
    if test.value != negated(count.condition):
        return None
    if work.count(step) != 1 or holds(work, Continue):
        return None
    moves = work[work.index(step) + 1 :]
    if var in variables(*expressions(moves), *_targets(moves)):
        return None
    if count.is_read_after and holds(moves, Break):
        return None
    step = work.pop(work.index(step))

    is_used = var in variables(*expressions(work))
    if count.is_read_after:  # which it may be after a `break`, too
        is_used |= holds(work, Break)
        is_unit = abs(count.stride) == 1
        if count.relation is not Op.NE and not (is_unit and _is_sure_to_run(count)):
            return None
        last = Assign(
            stop, target=var, origin=origin_of(test, step).running_as(NO_ORIGIN)
        )
        after = [last, *after]
    if (values := _values(count, is_used, is_narrow)) is None:
        return None
    # A head runs once more than the body, as a test at the top does.
    origin = origin_of(test, step).running_as(
        test.origin if count.at_top else NO_ORIGIN
    )
    head = For(values, work, after, target=var if is_used else Var("_"), origin=origin)
    return _from_its_start(head, var, before)


def _is_sure_to_run(count: Count) -> bool:
    start, stop = count.start, count.stop
    if isinstance(start, int) and isinstance(stop, int):
        return (stop - start) * count.stride > 0 and max(start, stop) <= MASK
    return False


def _values(count: Count, is_used: bool, is_narrow: bool) -> Expr | None:
    """Those that the counter takes: a range, if it is sure not to wrap.

    `is_narrow` says that every value may be taken to fit in 15 bits.
    """
    first = count.start if isinstance(count.start, int) else count.var
    stop, rises = count.stop, count.stride > 0
    if abs(count.stride) > 1:
        return _strides(count, first)
    is_whole = count.relation is Op.NE and (first if rises else stop) == 0
    if not (count.at_top or _is_sure_to_run(count)):  # it runs once in any case
        if is_whole and (rises or not is_used) and is_narrow:
            return Op.RANGE(Op.OR_ELSE(stop if rises else first, MASK + 1))
        if count.relation is Op.NE or not (rises and isinstance(first, int)):
            return None
        if first >= MASK or isinstance(stop, int):
            return None
        limit = args_of(stop, Op.PLUS)[0] if count.relation is Op.LE else None
        stop = (
            Op.MAX(stop, first + 1)
            if limit is None
            else Op.PLUS(Op.MAX(limit, first), 1)
        )

    is_exact = count.at_top and op_of(count.step) in (Op.PLUS, Op.MINUS)  # by its range
    if count.relation is Op.NE:
        if not (_is_sure_to_run(count) or (is_whole and is_narrow)):
            if not (is_exact and not rises and stop == 0):
                return Op.COUNT_FROM(first, stop, *([] if rises else [-1]))
    elif count.relation is Op.LE and not is_exact and not _fits(stop):
        return Op.UP_TO(
            first, MASK if isinstance(stop, int) else args_of(stop, Op.PLUS)[0]
        )
    elif not (is_exact or _fits(stop if rises else first) or is_narrow):
        return None
    if rises:
        return Op.RANGE(stop) if first == 0 else Op.RANGE(first, stop)
    return Op.RANGE(first) if stop == 0 and not is_used else Op.RANGE(first, stop, -1)


def _strides(count: Count, first: Expr) -> Expr | None:
    """Likewise for a counter that may step over its limit."""
    stop, stride = count.stop, count.stride
    if not (count.at_top or _is_sure_to_run(count)):
        return None
    if count.relation is not Op.NE:
        stays = isinstance(stop, int) and -1 <= stop + stride <= MASK + 1
        return (
            Op.RANGE(first, stop, stride)
            if stays and (stride > 0 or _fits(first))
            else None
        )
    if isinstance(first, int) and isinstance(stop, int) and _is_sure_to_run(count):
        if (stop - first) % stride == 0:
            return Op.RANGE(first, stop, stride)
    return Op.COUNT_FROM(first, stop, stride)


def _fits(value: Expr) -> bool:
    return isinstance(value, int) and value <= MASK


def _from_its_start(loop: For, var: Expr, before: Body) -> For:
    """Take the counter's first value out of the assignments before the loop."""
    for index in reversed(range(len(before))):
        statement, later = before[index], before[index + 1 :]
        if not isinstance(statement, Assign) or has_effect(statement.value):
            break
        if statement.target == var:
            assigned = [each.target for each in later if isinstance(each, Assign)]
            if {*variables(*assigned)}.isdisjoint(variables(statement.value)):
                del before[index]
                loop.value = _replaced(loop.value, var, statement.value)
                loop.origin = origin_of(loop, statement)
                break
        if var in variables(statement.target, statement.value):
            break
    return loop


def _replaced(expr: Expr, old: Expr, new: Expr) -> Expr:
    if isinstance(expr, Apply):
        return expr.op(*(_replaced(arg, old, new) for arg in expr.args))
    return new if expr == old else expr


def count_in_head(body: Body) -> Body:
    """
    r1 = 0
    while True:                        for r1 in count_from(0):
        A                       ->         A
        if f(r1): break                    if f(r1): break
        r1 = r1 + 1
    """
    result: Body = []
    for loop in body:
        if isinstance(loop, While) and loop.value is FOREVER:
            for counter in loop.counters:
                if (work := _without_step(loop.body, counter)) is not None:
                    step = Symbol(counter.stride, f"step={counter.stride}")
                    endless = Op.COUNT_FROM(counter.var, *([] if step == 1 else [step]))
                    steps = (s for s in loop.body if all(s is not w for w in work))
                    head = For(endless, work, target=counter.var)
                    head.origin = origin_of(head, *steps)
                    loop = _from_its_start(head, counter.var, result)
                    break
        result.append(loop)
    return result


def _without_step(body: Body, counter: Counter) -> Body | None:
    """The rest of the body, if that tests the counter and can do without its step."""
    var = counter.var
    tests = [
        each.value for each in walk(body) if isinstance(each, If) and leaves(each.body)
    ]
    if holds(body, Continue) or not {var, counter.next} & {*variables(*tests)}:
        return None
    if body[-1] == Assign(
        counter.next, target=var
    ):  # a copy, so the step comes earlier
        return _inlined(body[:-1], counter.next, counter) or body[:-1]
    return _inlined(body, var, counter)


def _inlined(body: Body, target: Expr, counter: Counter) -> Body | None:
    """With the counter's step written out in the one place that reads it after that."""
    if (step := Assign(counter.step, target=target)) not in body:
        return None
    earlier, later = body[: body.index(step)], body[body.index(step) + 1 :]
    if counter.is_read_after and holds(later, Break):
        return None
    if {target, counter.var} & {*variables(*_targets(later))}:
        return None
    if [*parts(*expressions(later))].count(target) > 1:
        return None
    for each in walk(later):
        if isinstance(each, Valued):
            each.value = _replaced(each.value, target, counter.step)
    return earlier + later


def _targets(body: Body) -> list[Expr]:
    return [each.target for each in walk(body) if isinstance(each, Assign | For)]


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
                    loop.value, loop.origin = negated(condition), test.origin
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

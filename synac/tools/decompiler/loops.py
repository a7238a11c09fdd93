"""Rules that give a `while True` a head that says what it does.

The structurer writes every loop as `while True`. A *way out* is an `if` that ends by
leaving the loop. A *counter* is a variable to which each iteration adds the same
*stride*, in a statement called its *step*. A *count* is a counter with a way out that
compares it with a limit, at the top or at the bottom of the body.

Each rule moves a way out or a step into the loop's head, which Python runs between two
iterations. That is the same, provided that

- nothing between the old place and the head can see the difference, or skip the
  statement, as a `continue` would;
- what the way out did before it left goes into the loop's `else`, which runs when the
  head ends the loop, and not after another `break`;
- a counter that is read afterwards is given the value that it would have had.

`counter_values.py` says which values a count goes through.
"""

from synac.compiler.closed_forms.induction import Count
from synac.compiler.codegen.tree import (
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
    origin_of,
    walk,
)
from synac.compiler.ir.expressions import Expr, Var, has_effect, negated, variables
from synac.compiler.ir.operations import Apply, Op
from synac.compiler.ir.origins import NO_ORIGIN
from synac.tools.decompiler.counter_values import is_sure_to_run, values_of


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
    """Rewrite a loop as a `for`. The code `before` it may lose the counter's start."""
    var, work = count.var, loop.body[:]
    test = work.pop(0 if count.at_top else -1) if work else None
    if not isinstance(test, If) or test.value != negated(count.condition):
        return None
    after = _way_out(test)
    step = _movable_step(work, count)
    if after is None or step is None:
        return None
    work.remove(step)

    is_used = var in variables(*expressions(work))
    if count.is_read_after:
        if not _ends_on_its_stop(count):
            return None
        is_used |= holds(work, Break)  # which keeps that iteration's value
        uncounted = origin_of(test, step).running_as(NO_ORIGIN)
        last = Assign(count.stop, target=var, origin=uncounted)
        after = [last, *after]
    if (values := values_of(count, is_used, is_narrow)) is None:
        return None
    # For a profile, a head runs once more than the body, as a test at the top does.
    runs_as = test.origin if count.at_top else NO_ORIGIN
    head = For(values, work, after, target=var if is_used else Var("_"))
    head.origin = origin_of(test, step).running_as(runs_as)
    return _from_its_start(head, var, before)


def _movable_step(work: Body, count: Count) -> Stmt | None:
    """Return the counter's step, if it might as well be the last statement."""
    steps = [each for each in work if each == Assign(count.step, target=count.var)]
    if len(steps) != 1 or holds(work, Continue):
        return None
    later = work[work.index(steps[0]) + 1 :]
    if count.var in variables(*expressions(later), *_targets(later)):
        return None
    if count.is_read_after and holds(later, Break):
        return None
    return steps[0]


def _ends_on_its_stop(count: Count) -> bool:
    """Return whether a counter is sure to end exactly on its stop.

    Under `<` or `>`, it might step over the limit, or start beyond it.
    """
    if count.relation is Op.NE:
        return True
    return abs(count.stride) == 1 and is_sure_to_run(count)


def _from_its_start(loop: For, var: Expr, before: Body) -> For:
    """Move the counter's first value out of the assignments before the loop."""
    for index in reversed(range(len(before))):
        statement = before[index]
        if not isinstance(statement, Assign) or has_effect(statement.value):
            break
        if statement.target == var:
            changed_since = set(variables(*_targets(before[index + 1 :])))
            if changed_since.isdisjoint(variables(statement.value)):
                del before[index]
                loop.value = _replaced(loop.value, var, statement.value)
                loop.origin = origin_of(loop, statement)
        if var in variables(statement.target, statement.value):
            break
    return loop


def _replaced(expr: Expr, old: Expr, new: Expr) -> Expr:
    if isinstance(expr, Apply):
        return expr.op(*(_replaced(arg, old, new) for arg in expr.args))
    return new if expr == old else expr


def _targets(body: Body) -> list[Expr]:
    return [each.target for each in walk(body) if isinstance(each, Assign | For)]


def _way_out(statement: Stmt | None) -> Body | None:
    """Return what a test does as it leaves the loop, if that is all that it is."""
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

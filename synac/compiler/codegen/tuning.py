"""Rules that rewrite a tree so that Python runs it faster."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from synac.compiler.closed_forms.induction import Count
from synac.compiler.codegen.lowering import MAX_ROW
from synac.compiler.codegen.printer import spelling
from synac.compiler.codegen.tree import (
    Assign,
    Body,
    Break,
    Compound,
    Continue,
    For,
    If,
    Loop,
    Stmt,
    While,
    Write,
    expressions,
    holds,
    is_exit,
    leaves,
)
from synac.compiler.ir.expressions import Var, negated, operations, packed
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import Apply, Op

MIN_TRIPS = 32  # a shorter loop does not repay making the range
HOIST_AT = 4  # uses of a part of the machine that repay the line that loads it


def count_with_for(body: Body, is_outermost: bool = False) -> Body:
    """
    while True:                     while True:
        A                               for r1 in range(r1, 500) or [r1]:
        r1 = r1 + 1          ->             A
        if r1 == 500: B                 r1 = r1 + 1
                                        if r1 == 500: B

    The `for` leaves out only tests that are certain to go round again. The last is
    still made, so a counter that starts beyond its limit, or is wide, is as it was.
    Where its start is known, the `while` and that test are left out too.
    A countdown from an unknown start is taken to be long only in an outermost loop,
    and not in one that may leave early to write to code.
    """
    return [new for each in body for new in _counted(each, is_outermost) or [each]]


def _counted(loop: Stmt, is_outermost: bool) -> Body | None:
    if not (isinstance(loop, While) and (count := loop.count)):
        return None
    match loop.body, _values(count, is_outermost and not _may_patch(loop)):
        case [*work, step, If(test, last, []) as end], Apply() as values:
            is_step = step == Assign(count.step, target=count.var)
            if not is_step or test != negated(count.condition):
                return None
        case _:
            return None
    if holds(work, Break, Continue):
        return None
    inner = For(values, work, target=count.var, label=loop.label, address=loop.address)
    rest = last[:-1] if last[-1:] == [Break()] else last
    exact = _all_values(count)
    if exact and leaves(last) and not holds(rest, Break, Continue):
        return [replace(inner, value=exact), step, *rest]
    return [replace(loop, body=[inner, step, end], count=None)]


def _all_values(count: Count) -> Apply | None:
    """Return the range of a counter that is known to start before its limit."""
    match count.start, count.stop, count.stride:
        case int(start), int(stop), 1 if start < stop <= MASK:
            return Op.RANGE(count.var, stop)
        case int(start), 0, -1 if 0 < start <= MASK:
            return Op.RANGE(count.var, 0, -1)
    return None


def _may_patch(loop: Loop) -> bool:
    return any(p.op is Op.CHANGES_CODE for p in operations(*expressions(loop.body)))


def _values(count: Count, seems_long: bool) -> Apply | None:
    """Return what a counter goes through, if its loop is likely to repay a range."""
    stop = count.stop
    if count.at_top or not isinstance(stop, int):
        return None
    if count.stride == 1 and MIN_TRIPS <= stop <= MASK + 1:
        return Op.RANGE_OR_FIRST(count.var, stop)
    if isinstance(count.start, int):
        seems_long = count.start >= MIN_TRIPS
    if count.stride == -1 and stop == 0 and seems_long:
        return Op.DOWN_OR_FIRST(count.var)
    return None


def hoist_parts(body: Body) -> tuple[Body, list[str]]:
    """
    m.memory[a] = m.memory[b] ...     ->     memory = m.memory
                                             memory[a] = memory[b] ...

    It also gives the parts that are now locals.
    """
    uses = Counter(_parts_used(body, weight=1))
    hoisted = sorted(part for part in uses if uses[part] >= HOIST_AT)
    loads: Body = []
    for first in range(0, len(hoisted), MAX_ROW):
        row = hoisted[first : first + MAX_ROW]
        values = packed(Var(f"m.{part}") for part in row)
        loads.append(Assign(values, target=packed(map(Var, row))))
    return loads + body, hoisted


def _parts_used(body: Body, weight: int) -> Iterator[str]:
    """Yield each part of the machine that this code uses, once for each use.

    One use in a loop is enough, unless it is on the way out of the function.
    """
    for statement in body:
        names = ["write"] if isinstance(statement, Write) else []
        for part in operations(*statement.expressions()):
            fields = (name for _, name, _ in spelling(part.op))
            parts = (name for name in fields if name and name.isidentifier())
            names += (name for name in parts if name not in ("rest", "slice"))
        yield from names * weight
        if isinstance(statement, Loop):
            yield from _parts_used(statement.body, HOIST_AT)
        elif isinstance(statement, Compound):
            for arm in statement.body, statement.otherwise:
                yield from _parts_used(arm, 1 if is_exit(arm) else weight)

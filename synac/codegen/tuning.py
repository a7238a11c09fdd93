"""Rules that rewrite a tree so that Python runs it faster."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from synac.closed_forms.induction import Count
from synac.codegen.lowering import MAX_ROW
from synac.codegen.printer import spelling
from synac.codegen.tree import (
    Assign,
    Body,
    Break,
    Compound,
    Continue,
    For,
    If,
    Loop,
    While,
    Write,
    expressions,
    holds,
    leaves,
)
from synac.ir.expressions import Var, negated, operations, packed
from synac.ir.intervals import MASK
from synac.ir.operations import UNWRAPPED, Apply, Op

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
    A countdown from an unknown start is taken to be long only in an outermost loop,
    and not in one that may leave early to write to code.
    """
    for loop in body:
        if not (isinstance(loop, While) and (count := loop.count)):
            continue
        match loop.body, _values(count, is_outermost and not _may_patch(loop)):
            case [*work, step, If(test, _, []) as end], Apply() as values:
                is_step = step == Assign(count.step, target=count.var)
                if is_step and test == negated(count.condition):
                    if not holds(work, Break, Continue):
                        inner = For(values, work, target=count.var, label=loop.label)
                        loop.body = [replace(inner, address=loop.address), step, end]
                        loop.count = None
    return body


def _may_patch(loop: Loop) -> bool:
    return any(p.op is Op.CHANGES_CODE for p in operations(*expressions(loop.body)))


def _values(count: Count, seems_long: bool) -> Apply | None:
    """What a counter goes through, if its loop is likely to repay a range."""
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


def test_for_wrap(body: Body, repeats: bool) -> Body:
    """
    r0 = (a + b) & 32767     ->     r0 = a + b
                                    if r0 > 32767: r0 &= 32767

    A sum seldom wraps, and the test costs a fraction of the mask. It is done only where
    the code repeats, since it takes three lines.
    """
    result: Body = []
    for statement in body:
        result.append(statement)
        address = statement.address
        match statement:
            case Compound():
                is_exit = isinstance(statement, If) and _is_exit(statement.body)
                inner = isinstance(statement, Loop) or (repeats and not is_exit)
                statement.body = test_for_wrap(statement.body, inner)
                statement.otherwise = test_for_wrap(statement.otherwise, repeats)
            case Assign(Apply(Op.ADD | Op.SUB as op, args), target=Var() as var):
                simple = (p.op in (Op.LOAD, Op.REGISTER) for p in operations(*args))
                if repeats and all(simple):
                    statement.value, wraps = UNWRAPPED[op](*args), Op.GT(var, MASK)
                    wraps = Op.EITHER(Op.LT(var, 0), wraps) if op is Op.SUB else wraps
                    mask = Assign(Op.AND(var, MASK), target=var, address=address)
                    result.append(If(wraps, [mask], address=address))
    return result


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
    """One use in a loop is enough, unless it is on the way out of the function."""
    for statement in body:
        names = ["write"] if isinstance(statement, Write) else []
        for part in operations(*statement.expressions()):
            fields = (name for _, name, _ in spelling(part.op))
            names += [n for n in fields if n and n != "rest" and not n.isdigit()]
        yield from names * weight
        if isinstance(statement, Loop):
            yield from _parts_used(statement.body, HOIST_AT)
        elif isinstance(statement, Compound):
            for arm in statement.body, statement.otherwise:
                yield from _parts_used(arm, 1 if _is_exit(arm) else weight)


def _is_exit(body: Body) -> bool:
    return leaves(body) and not holds(body, Break, Continue)

"""Rules that rewrite a tree so that Python runs it faster."""

from collections import Counter
from collections.abc import Callable, Iterator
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
    Valued,
    While,
    Write,
    expressions,
    holds,
    is_exit,
    leaves,
)
from synac.compiler.ir.expressions import (
    Expr,
    Var,
    negated,
    operations,
    packed,
)
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import Apply, Op
from synac.source import Linked

MIN_TRIPS = 32  # a shorter loop does not repay making the range
SIGNS = {"+": "plus", "-": "minus", "*": "times"}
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
    if (
        (exact := _all_values(count))
        and leaves(last)
        and not holds(rest, Break, Continue)
    ):
        return [replace(inner, value=exact), step, *rest]
    return [replace(loop, body=[inner, step, end], count=None)]


def _all_values(count: Count) -> Apply | None:
    """The range of a counter that is known to start on the near side of its limit."""
    match count.start, count.stop, count.stride:
        case int(start), int(stop), 1 if start < stop <= MASK:
            return Op.RANGE(count.var, stop)
        case int(start), 0, -1 if 0 < start <= MASK:
            return Op.RANGE(count.var, 0, -1)
    return None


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


def hoist_sums(body: Body, text_of: Callable[[int], str]) -> Body:
    """
    while True:                            ref_table_plus_2 = at_table + 2
        ... at_table + 2 ...      ->       while True: ... ref_table_plus_2 ...

    Python folds a sum of literals, but would work one of labels out on every trip.
    """
    hoisted: dict[str, int] = {}

    def named(expr: Expr) -> Expr:
        if isinstance(expr, Apply):
            return expr.op(*map(named, expr.args))
        if not isinstance(expr, Linked) or " " not in (text := text_of(expr)):
            return expr
        words = (SIGNS.get(word, word) for word in text.removeprefix("at_").split())
        name = "_".join(["ref", *words])
        return Var(name) if hoisted.setdefault(name, expr) == expr else expr

    for statement in _repeated(body, in_loop=False):
        if isinstance(statement, Valued):
            statement.value = named(statement.value)
    return [*(Assign(value, target=Var(n)) for n, value in hoisted.items()), *body]


def _repeated(body: Body, in_loop: bool) -> Iterator[Stmt]:
    for statement in body:
        yield from [statement] * in_loop
        if isinstance(statement, Loop):
            yield from _repeated(statement.body, in_loop=True)
        elif isinstance(statement, Compound):
            for arm in statement.body, statement.otherwise:
                yield from _repeated(arm, in_loop and not is_exit(arm))


def _parts_used(body: Body, weight: int) -> Iterator[str]:
    """One use in a loop is enough, unless it is on the way out of the function."""
    for statement in body:
        names = ["write"] if isinstance(statement, Write) else []
        for part in operations(*statement.expressions()):
            fields = (name for _, name, _ in spelling(part.op))
            names += [
                n
                for n in fields
                if n and n not in ("rest", "slice") and not n.isdigit()
            ]
        yield from names * weight
        if isinstance(statement, Loop):
            yield from _parts_used(statement.body, HOIST_AT)
        elif isinstance(statement, Compound):
            for arm in statement.body, statement.otherwise:
                yield from _parts_used(arm, 1 if is_exit(arm) else weight)

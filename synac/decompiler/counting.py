"""Loops that only count, as the arithmetic that they stand for.

    while a >= b: a -= b; q += 1     ->     q += a // b; a %= b

The recurrences are the compiler's. It keeps the loop for whatever is unusual, but here
the loop goes, so its number of trips has to be certain.
"""

from collections.abc import Mapping
from contextlib import suppress

from synac.decompiler.dataflow import site_of
from synac.decompiler.readable import Lifted
from synac.decompiler.width import Width
from synac.ir.algebra import Unsolvable, canonical, combine, factored, signed
from synac.ir.expressions import Expr, Var, operations, parts, variables
from synac.ir.function import Branch, Let, Statement
from synac.ir.induction import SimpleLoop, simple_loops
from synac.ir.intervals import MASK
from synac.ir.operations import COUNTING, DIVISIONS, Apply, Op
from synac.ir.recurrences import Recurrence
from synac.ir.symbolic import Path, Values
from synac.optimizer.shortcuts import tidy

MAX_SIZE = 24  # parts of one closed form: beyond that, the loop reads better
MAX_NESTING = 4  # of loops that are closed one after the other


class Trip(Path):
    """It follows the calls of decompiled code."""

    def __init__(
        self, caller: Lifted, routines: Mapping[int, Lifted], way: bool
    ) -> None:
        super().__init__(caller.function, [way])
        self.routine, self.routines = caller, routines

    def value(self, expr: Expr, values: Values) -> Expr:
        if not (isinstance(expr, Apply) and expr.op is Op.INVOKE):
            return super().value(expr, values)
        caller, site = self.routine, site_of(self.routine, expr.args)
        if site.indirect or len(site.results) != 1:
            raise Unsolvable
        entry, arguments = site.callees[0].entry, expr.args[1:]
        self.routine = self.routines[entry]
        self.callees = {entry: self.routine.function}
        [result] = self.call(entry, [self.value(each, values) for each in arguments])
        self.routine = caller
        return result


def close_loops(routine: Lifted, routines: Mapping[int, Lifted], width: Width) -> None:
    """The routines that it calls have had theirs closed."""
    function = routine.function
    for _ in range(MAX_NESTING if width.is_narrow else 0):
        closed = False
        for loop in simple_loops(function).values():
            with suppress(Unsolvable):
                _close(loop, routine, routines)
                closed = width.assume()
        if not closed:
            return
        tidy(function)


def _close(loop: SimpleLoop, routine: Lifted, routines: Mapping[int, Lifted]) -> None:
    header, tests = loop.header, [n.end for n in loop.body if isinstance(n.end, Branch)]
    leaving = [edge for test in tests for edge in (test.yes, test.no)]
    leaving = [edge for edge in leaving if edge.node not in loop.body]
    if not len(tests) == len(leaving) == len(loop.entries) == 1:
        raise Unsolvable
    usual, values = _trips(loop, routine, routines)
    step = dict[Expr, Expr](zip(header.params, usual.values, strict=True))
    read = loop.read_after(routine.function.nodes())
    own = {*loop.defined, *(param for node in loop.body for param in node.params)}
    results = {var: values[var] for var in values if var in read and var in own}
    recurrence = Recurrence(step, [*usual.conditions, *results.values()])
    if recurrence.settled or _may_divide_by_zero([*usual.values, *usual.conditions]):
        raise Unsolvable

    start = dict[Expr, Expr](loop.entries[0].moves())
    count, body = (
        canonical(_count(usual.conditions[0], recurrence), start),
        list[Statement](),
    )
    if Op.SELECT in (part.op for part in operations(count)):
        body.append(Let(trips := Var("trips", header.address), count))
        count = trips
    for var, value in results.items():
        assert isinstance(var, Var)
        trips = Var("trips")
        value = canonical(recurrence.after(trips, value), start | {trips: count})
        body.append(Let(var, _plain(value)))
    header.params, loop.entries[0].args = [], []
    header.body, header.end = body, leaving[0]


def _may_divide_by_zero(values: list[Expr]) -> bool:
    """A closed form would make such a division even if the loop makes no trip."""
    divisors = (part.args[1] for part in operations(*values) if part.op in DIVISIONS)
    return not all(isinstance(divisor, int) for divisor in divisors)


def _trips(
    loop: SimpleLoop, routine: Lifted, routines: Mapping[int, Lifted]
) -> tuple[Trip, Values]:
    """A trip that comes round, and the values that the last trip makes."""
    header = loop.header
    whole, last = list[Trip](), list[Values]()
    for way in True, False:
        trip, values = Trip(routine, routines, way), dict[Expr, Expr]()
        values.update(zip(header.params, header.params, strict=True))
        try:
            trip.follow(header, values, loop.body)
            whole.append(trip)
        except Unsolvable:
            test = next(node for node in loop.body if isinstance(node.end, Branch))
            steps = [step for step in test.body if isinstance(step, Let)]
            is_at_end = test in trip.nodes and all(step.var in values for step in steps)
            last += [values] if is_at_end else []
        if len(trip.conditions) != 1 or trip.stored or trip.printed:
            raise Unsolvable
        if any(var in header.params for var in variables(*trip.loaded)):
            raise Unsolvable
    if not len(whole) == len(last) == 1:
        raise Unsolvable
    return whole[0], last[0]


def _count(condition: Expr, recurrence: Recurrence) -> Expr:
    """The trips on which a condition holds, before it first fails."""
    match condition:
        case Apply(Op.NE, (a, b)):
            if (stride := recurrence.stride(combine(Op.SUB, a, b))) in (1, MASK):
                return Op.MULT(Op.SUB(b, a), stride)
        case Apply(Op.GT, (high, low)):
            return _ordered(condition, low, high, 1, recurrence)
        case Apply(Op.LE, (low, high)):
            return _ordered(condition, low, high, 0, recurrence)
    raise Unsolvable


def _ordered(
    condition: Expr, low: Expr, high: Expr, margin: int, recurrence: Recurrence
) -> Expr:
    """While `low + margin <= high`, if the side that moves cannot wrap."""
    up, down = recurrence.stride(low), combine(Op.SUB, 0, recurrence.stride(high))
    is_literal_limit = isinstance(low, int) or not margin
    if up == 0 and is_literal_limit and combine(Op.ADD, low, margin) == down != 0:
        return Op.DIV(high, down)
    match up, down, low, high:
        case (1, 0, _, _) | (0, 1, _, _):  # if it wraps, it never ends
            speed = 1
        case 0, int(speed), int(floor), _ if 0 < signed(speed) <= floor + margin:
            pass
        case int(speed), 0, _, int(top) if 0 < signed(speed) <= MASK - top + margin:
            pass
        case _:
            raise Unsolvable
    gap = Op.SUB(Op.SUB(high, low), margin)
    return Op.SELECT(condition, Op.ADD(Op.DIV(gap, speed), 1), 0)


def _plain(value: Expr) -> Expr:
    """With a remainder where it has one, and with no helper."""
    for part in operations(value):
        if part.op is Op.DIV:
            rest = canonical(
                Op.ADD(value, Op.SUB(Op.MULT(part, part.args[1]), part.args[0]))
            )
            if part not in parts(rest):
                value = combine(Op.ADD, rest, Op.MOD(*part.args))
    for part in operations(value):
        is_triangle = part.op is Op.BINOMIAL and part.args[1] == 2
        if part.op in COUNTING and not is_triangle:
            raise Unsolvable
    if len([*parts(value := factored(value))]) > MAX_SIZE:
        raise Unsolvable
    return value

"""Loops that only count, as the arithmetic that they stand for.

    while a >= b: a -= b; q += 1     ->     q += a // b; a %= b

The recurrences are the compiler's. It keeps the loop for whatever is unusual, but here
the loop goes, so its number of iterations has to be certain.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from synac.compiler.closed_forms.algebra import Unsolvable, canonical, combine, factored
from synac.compiler.closed_forms.induction import SimpleLoop, simple_loops
from synac.compiler.closed_forms.recurrences import Recurrence
from synac.compiler.closed_forms.symbolic import Path, Values
from synac.compiler.closed_forms.trips import exact_trips
from synac.compiler.ir.expressions import Expr, Var, op_of, operations, parts, variables
from synac.compiler.ir.function import (
    Branch,
    Exit,
    Guard,
    Jump,
    Let,
    Node,
    Statement,
    Via,
)
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import COUNTING, DIVISIONS, Apply, Op
from synac.compiler.optimizer.tidying import tidy
from synac.tools.decompiler.dataflow import site_of
from synac.tools.decompiler.readable import Lifted

MAX_SIZE = 24  # parts of one closed form: beyond that, the loop reads better
MAX_NESTING = 4  # of loops that are closed one after the other


class Trip(Path):
    """A path round a loop, which follows the calls of decompiled code."""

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


def close_loops(routine: Lifted, routines: Mapping[int, Lifted]) -> None:
    """Replace a routine's counting loops by arithmetic. Do its callees first.

    The algebra takes every value to fit in 15 bits.
    """
    function = routine.function
    for _ in range(MAX_NESTING):
        closed: set[Node] = set()
        for header, loop in simple_loops(function).items():
            # What is known of the loops around a closed one is out of date.
            if closed.isdisjoint(loop.body):
                with suppress(Unsolvable):
                    _close(loop, routine, routines)
                    closed.add(header)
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
    count, is_endless = exact_trips(recurrence, usual.conditions[0])
    count, is_endless = canonical(count, start), canonical(is_endless, start)
    if is_endless == 1:
        raise Unsolvable
    body = list(_tests_of_ending(header, usual.conditions[0], is_endless))
    if Op.SELECT in (part.op for part in operations(count)):
        body.append(Let(trips := Var("trips", header.address), count))
        count = trips
    for var, value in results.items():
        assert isinstance(var, Var)
        trips = Var("trips")
        value = canonical(recurrence.after(trips, value), start | {trips: count})
        body.append(Let(var, _readable(value)))
    _note_origins(loop, body, leaving[0])
    header.params, loop.entries[0].args = [], []
    header.body, header.end = body, leaving[0]


def _note_origins(loop: SimpleLoop, body: list[Statement], onward: Jump) -> None:
    """Note that each result comes from the whole loop, and is worked out once."""
    [entry], steps = loop.entries, (s for node in loop.body for s in node.steps())
    origin = onward.origin.holding(
        *(step.origin.instructions for step in steps),
        *entry.folded.values(),
        *loop.back.folded.values(),
    )
    for step in body:
        if isinstance(step, Let):
            step.var.origin = origin.running_as(entry.origin)


def _tests_of_ending(
    header: Node, condition: Expr, is_endless: Expr
) -> Iterator[Statement]:
    """Yield the guards which show that the loop would end.

    The loop has to end even if its results go unused. At a wide limit it may not.
    """
    address = header.address

    def guard(failure: Expr) -> Guard:
        return Guard(failure, Exit(Via.TAIL, Op.UNFORESEEN(address), address))

    for part in dict.fromkeys(parts(condition)):
        if op_of(part) is Op.LOAD:
            yield Let(limit := Var("word", address), part)
            yield guard(Op.GT(limit, MASK))
        elif isinstance(part, Var) and part not in header.params:
            yield guard(Op.GT(part, MASK))
    if is_endless != 0:
        yield guard(is_endless)


def _may_divide_by_zero(values: list[Expr]) -> bool:
    """Return whether these values hold a division by something other than a literal.

    A closed form would make such a division even if the loop makes no iteration.
    """
    divisors = (part.args[1] for part in operations(*values) if part.op in DIVISIONS)
    return not all(isinstance(divisor, int) for divisor in divisors)


def _trips(
    loop: SimpleLoop, routine: Lifted, routines: Mapping[int, Lifted]
) -> tuple[Trip, Values]:
    """Return an iteration that comes round, and the values that the last iteration
    makes.
    """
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


def _readable(value: Expr) -> Expr:
    """Rewrite a closed form with a remainder where it has one, and with no helper."""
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

"""Iteration counts: for how long the test that keeps a loop going holds.

A test is either an `Order` or an `Inequality` between two values. Where both move by a
stride, the *gap* between them closes at a fixed speed, and so the count is a quotient.
That holds only until a side wraps round, which gives other limits of the same form.

The compiler keeps the loop, so it can take the least of these limits and be sure that
at least so many iterations follow. The decompiler drops the loop, so it needs the exact
count, which the gap gives when no side can wrap first. A `for` loop needs only the
value at which its counter stops.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from synac.compiler.closed_forms.algebra import (
    SIGN,
    Unsolvable,
    canonical,
    combine,
    polynomial,
    signed,
)
from synac.compiler.closed_forms.recurrences import Recurrence
from synac.compiler.closed_forms.symbolic import consequences
from synac.compiler.ir.expressions import Expr
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import Apply, Op


class Order(NamedTuple):
    """A test that holds while `low + margin <= high`."""

    low: Expr
    high: Expr
    margin: int


class Inequality(NamedTuple):
    left: Expr
    right: Expr


class Limit(NamedTuple):
    """A test that holds now does so on `room // speed` further iterations."""

    room: Expr
    speed: Expr = 1

    def trips(self) -> Expr:
        if isinstance(self.speed, int) and self.speed > MASK:
            return 0
        return combine(Op.DIV, self.room, self.speed)


class CounterStop(NamedTuple):
    relation: Op  # of the counter to its limit, while the loop goes on
    limit: Expr
    value: Expr  # the nearest one that fails the test


def as_test(condition: Expr) -> Order | Inequality | None:
    match condition:
        case Apply(Op.GT, (high, low)) | Apply(Op.LT, (low, high)):
            return Order(low, high, 1)
        case Apply(Op.GE, (high, low)) | Apply(Op.LE, (low, high)):
            return Order(low, high, 0)
        case Apply(Op.NE, (left, right)):
            return Inequality(left, right)
    return None


def sure_trips(
    recurrence: Recurrence, conditions: Sequence[Expr]
) -> tuple[Expr, list[Expr]]:
    """Return for how many more iterations the conditions are sure to hold, if they do
    now.

    The count comes with its own preconditions.
    """
    limits = limits_of(recurrence, conditions)
    if not limits:  # it would never end, so nothing is gained
        raise Unsolvable
    speeds = [limit.speed for limit in limits if not isinstance(limit.speed, int)]
    preconditions = [combine(Op.NE, speed, 0) for speed in speeds]
    return least(limit.trips() for limit in limits), preconditions


def limits_of(
    recurrence: Recurrence, conditions: Sequence[Expr], may_lap: bool = True
) -> list[Limit]:
    """Return the limits that these conditions put on the number of iterations.

    If one side of an inequality `may_lap` the other, counting goes on past that.
    """
    implied = [weaker for each in conditions for weaker in consequences(each)[1:]]
    wanted = (canonical(c, recurrence.settled) for c in conditions if c not in implied)
    return [limit for each in wanted for limit in _limits(recurrence, each, may_lap)]


def least(counts: Iterable[Expr]) -> Expr:
    distinct = list(dict.fromkeys(counts))
    literals = [count for count in distinct if isinstance(count, int)]
    first, *rest = [c for c in distinct if c not in literals] + sorted(literals)[:1]
    return combine(Op.MIN, first, *rest) if rest else first


def exact_trips(recurrence: Recurrence, condition: Expr) -> tuple[Expr, Expr]:
    """Return the iterations on which a condition holds, and the test for its never
    failing.
    """
    match as_test(condition):
        case Inequality(left, right):
            if (stride := recurrence.stride(combine(Op.SUB, left, right))) in (1, MASK):
                return Op.MULT(Op.SUB(right, left), stride), 0
        case Order(low, high, margin) as order:
            up, down = _speeds(recurrence, order)
            # It takes away its own limit, as a division by subtraction does.
            is_literal_limit = isinstance(low, int) or not margin
            is_division = up == 0 and is_literal_limit
            if is_division and combine(Op.ADD, low, margin) == down != 0:
                return Op.DIV(high, down), combine(Op.EQ, down, 0)
            if _cannot_wrap(order, up, down):
                further = next(_order_limits(recurrence, order)).trips()
                extreme = (high, MASK) if down == 0 else (low, 0)
                is_endless = 0 if margin else combine(Op.EQ, *extreme)
                return Op.SELECT(condition, Op.ADD(further, 1), 0), is_endless
    raise Unsolvable


def counter_stop(condition: Expr, counter: Expr, stride: int) -> CounterStop | None:
    """Return where a counter has to stop, if the condition compares it with a limit."""
    match Inequality(counter, 0) if condition == counter else as_test(condition):
        case Inequality(left, right) if counter in (left, right):
            limit = right if left == counter else left
            return CounterStop(Op.NE, limit, limit)
        case Order(low, high, 1) if low == counter and stride > 0:
            return CounterStop(Op.LT, high, high)
        case Order(low, high, 1) if high == counter and stride < 0:
            return CounterStop(Op.GT, low, low)
        case Order(low, high, 0) if low == counter and stride > 0:
            beyond = high + 1 if isinstance(high, int) else Op.PLUS(high, 1)
            return CounterStop(Op.LE, high, beyond)
    return None


def _limits(recurrence: Recurrence, condition: Expr, may_lap: bool) -> Iterator[Limit]:
    match as_test(condition), condition:
        case Order() as order, _:
            yield from _order_limits(recurrence, order)
        case test, Apply(_, (left, right)):
            if (stride := recurrence.stride(combine(Op.SUB, left, right))) == 0:
                return
            if test is None:  # an equality holds for one iteration at a time
                raise Unsolvable
            if may_lap or not isinstance(stride, int):
                steps = Op.STEPS_TO(Op.SUB(right, left), stride)
                yield Limit(canonical(Op.SUB(steps, 1)))
            else:
                gap = Op.SUB(right, left) if signed(stride) > 0 else Op.SUB(left, right)
                yield Limit(canonical(Op.SUB(gap, 1)), abs(signed(stride)))
        case _, 0:
            raise Unsolvable


def _speeds(recurrence: Recurrence, order: Order) -> tuple[Expr, Expr]:
    """Return how fast the low side rises, and how fast the high side falls."""
    up, high_stride = recurrence.stride(order.low), recurrence.stride(order.high)
    return up, combine(Op.SUB, 0, high_stride)


def _order_limits(recurrence: Recurrence, order: Order) -> Iterator[Limit]:
    """Yield the limits within which the gap lasts, and neither side wraps.

    A stride of unknown sign is taken to close the gap, unless the test is for a sign.
    If that is wrong, the result is still right, but is only an iteration or two.
    """
    low, high, margin = order
    gap = canonical(Op.SUB(Op.SUB(high, low), margin))
    headroom = combine(Op.SUB, MASK, high)
    match recurrence.stride(low), recurrence.stride(high):
        case int(low_stride), int(high_stride):
            up, down = signed(low_stride), -signed(high_stride)
            for room, speed in (gap, up + down), (low, -up), (headroom, -down):
                if speed > 0:
                    yield Limit(room, speed)
        case stride, 0 if high == SIGN - 1 or _is_negative(stride):
            yield Limit(low, combine(Op.SUB, 0, stride))
        case stride, 0:
            yield Limit(gap, stride)
        case 0, stride if low == SIGN - 1:
            yield Limit(headroom, stride)
        case 0, stride:
            yield Limit(gap, combine(Op.SUB, 0, stride))
        case _:
            raise Unsolvable


def _cannot_wrap(order: Order, up: Expr, down: Expr) -> bool:
    """Return whether the one side that moves has to fail the test before it
    can wrap.
    """
    match up, down, order.low, order.high:
        case (1, 0, _, _) | (0, 1, _, _):  # or else it wraps for ever
            return True
        case 0, int(speed), int(floor), _:
            return 0 < signed(speed) <= floor + order.margin
        case int(speed), 0, _, int(top):
            return 0 < signed(speed) <= MASK - top + order.margin
    return False


def _is_negative(value: Expr) -> bool:
    return all(signed(coefficient) < 0 for coefficient in polynomial(value).values())

"""Recurrences: a loop's state after any number of trips, and the number that it makes.

This is what LLVM calls scalar evolution. It rests on differences: the difference of a
value is what one trip adds to it, and a value whose difference is 0 is invariant.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from synac.analysis.traversal import reachable
from synac.ir.algebra import (
    SIGN,
    Unsolvable,
    canonical,
    coefficient,
    combine,
    polynomial,
    signed,
)
from synac.ir.expressions import Expr, parts
from synac.ir.intervals import MASK
from synac.ir.operations import Apply, Op
from synac.ir.symbolic import Values, consequences

MAX_DEGREE = 4  # a sum of cubes; each degree more is another term to evaluate


class Recurrence:
    def __init__(self, step: Mapping[Expr, Expr], wanted: Iterable[Expr]) -> None:
        """`step` gives the next value of each variable or load that a trip changes.

        Only those are followed that the `wanted` values depend on.
        """
        changed = {old: new for old, new in step.items() if old != new}
        read = reachable(parts(*wanted), lambda part: parts(changed.get(part, 0)))
        self.step: Values = {part: changed[part] for part in read if part in changed}
        self.followed = list(self.step)
        # A variable that is set afresh on each trip keeps in step with the others, but
        # only from the second trip on. What it has to equal is a precondition.
        self.settled: Values = {}
        for unknown in self.followed:
            with suppress(Unsolvable):
                self._settle(unknown)
        self.preconditions = [combine(Op.EQ, *pair) for pair in self.settled.items()]

    def difference(self, value: Expr) -> Expr:
        value = canonical(value, self.settled)
        return combine(Op.SUB, canonical(value, self.step), value)

    def is_invariant(self, value: Expr) -> bool:
        return self.difference(value) == 0

    def stride(self, value: Expr) -> Expr:
        """What each trip adds to a value, which has to be the same every time."""
        if not self.is_invariant(stride := self.difference(value)):
            raise Unsolvable
        return stride

    def after(self, trips: Expr, value: Expr) -> Expr:
        """What a value has become after so many trips."""
        value = canonical(value, self.settled)
        unknowns = dict.fromkeys(part for part in parts(value) if part in self.step)
        return canonical(value, {u: self._closed_form(u, trips) for u in unknowns})

    def further_trips(self, conditions: Sequence[Expr], *limits: Expr) -> Expr:
        """If the conditions hold on one trip, on how many more they are sure to."""
        implied = [weaker for each in conditions for weaker in consequences(each)[1:]]
        for condition in conditions:
            if condition not in implied:
                limits += tuple(self._limits(canonical(condition, self.settled)))
        if not limits:  # it would never end, so nothing is gained
            raise Unsolvable
        first, *others = dict.fromkeys(limits)
        return combine(Op.MIN, first, *others) if others else first

    def _settle(self, unknown: Expr) -> None:
        new = self.step[unknown]
        if unknown in parts(new):
            return
        value = combine(Op.SUB, new, self.stride(new))
        if unknown not in parts(value):
            del self.step[unknown]
            for values in self.step, self.settled:
                values.update(
                    {k: canonical(v, {unknown: value}) for k, v in values.items()}
                )
            self.settled[unknown] = value

    def _closed_form(self, unknown: Expr, trips: Expr) -> Expr:
        first = self.difference(unknown)
        for ratio in self._ratios():
            if self.step[unknown] == combine(Op.MULT, unknown, ratio):
                return canonical(Op.MULT(unknown, Op.POWER(ratio, trips)))
            if canonical(first, self.step) == combine(Op.MULT, first, ratio):
                added = Op.MULT(first, Op.GEOMETRIC_SUM(ratio, trips))
                return canonical(Op.ADD(unknown, added))
        total, difference = unknown, first  # Newton's series
        for degree in range(1, MAX_DEGREE + 1):
            term = Op.MULT(difference, Op.BINOMIAL(trips, degree))
            total = canonical(Op.ADD(total, term))
            if (difference := self.difference(difference)) == 0:
                return total
        raise Unsolvable

    def _ratios(self) -> Iterator[Expr]:
        """The invariants that a trip multiplies some variable by."""
        for unknown, new in self.step.items():
            ratio = coefficient(new, unknown)
            if ratio not in (0, 1) and self.is_invariant(ratio):
                yield ratio

    def _limits(self, condition: Expr) -> Iterator[Expr]:
        match condition:
            case Apply(Op.GT, (high, low)):
                yield from self._order_limits(low, high, 1)
            case Apply(Op.LE, (low, high)):
                yield from self._order_limits(low, high, 0)
            case Apply(op, (a, b)):
                if (stride := self.stride(combine(Op.SUB, a, b))) != 0:
                    if op is Op.EQ:  # it holds for one trip at a time
                        raise Unsolvable
                    yield canonical(Op.SUB(Op.STEPS_TO(Op.SUB(b, a), stride), 1))
            case 0:
                raise Unsolvable

    def _order_limits(self, low: Expr, high: Expr, margin: int) -> Iterator[Expr]:
        """While neither side wraps, and the gap between them lasts.

        A stride of unknown sign is taken to close the gap, unless the test is for a
        sign. If that is wrong, the result is still right, but is only a trip or two.
        """
        gap = canonical(Op.SUB(Op.SUB(high, low), margin))
        headroom = combine(Op.SUB, MASK, high)
        match self.stride(low), self.stride(high):
            case int(low_stride), int(high_stride):
                up, down = signed(low_stride), -signed(high_stride)
                for room, speed in (gap, up + down), (low, -up), (headroom, -down):
                    if speed > 0:
                        yield combine(Op.DIV, room, speed) if speed <= MASK else 0
            case stride, 0 if high == SIGN - 1 or _is_negative(stride):
                yield self._quotient(low, combine(Op.SUB, 0, stride))
            case stride, 0:
                yield self._quotient(gap, stride)
            case 0, stride if low == SIGN - 1:
                yield self._quotient(headroom, stride)
            case 0, stride:
                yield self._quotient(gap, combine(Op.SUB, 0, stride))
            case _:
                raise Unsolvable

    def _quotient(self, room: Expr, speed: Expr) -> Expr:
        self.preconditions.append(combine(Op.NE, speed, 0))
        return combine(Op.DIV, room, speed)


def _is_negative(value: Expr) -> bool:
    return all(signed(coefficient) < 0 for coefficient in polynomial(value).values())

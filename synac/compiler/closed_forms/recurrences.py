"""Recurrences: a loop's state after any number of iterations.

This is what LLVM calls scalar evolution. An *iteration* runs once round a loop along
one path, and its *step* gives each variable's next value. The *difference* of a value
is what one iteration adds to it. A value whose difference is 0 is *invariant*, and one
whose difference is invariant has that for its *stride*.

If repeated differences end in 0, Newton's series gives the value after n iterations. If
each is a fixed multiple of the last, a geometric sum does. Both are identities of any
ring, and so they hold modulo 32768, however often the values wrap.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from synac.compiler.analysis.framework.traversal import reachable
from synac.compiler.closed_forms.algebra import (
    Unsolvable,
    canonical,
    coefficient,
    combine,
)
from synac.compiler.closed_forms.symbolic import Values
from synac.compiler.ir.expressions import Expr, parts
from synac.compiler.ir.operations import Op

MAX_DEGREE = 4  # a sum of cubes; each degree more is another term to evaluate


class Recurrence:
    def __init__(self, step: Mapping[Expr, Expr], wanted: Iterable[Expr]) -> None:
        """`step` gives the next value of each variable or load that an iteration
        changes.

        Only those are followed that the `wanted` values depend on.
        """
        changed = {old: new for old, new in step.items() if old != new}
        read = reachable(parts(*wanted), lambda part: parts(changed.get(part, 0)))
        self.step: Values = {part: changed[part] for part in read if part in changed}
        self.followed = list(self.step)
        # A variable that each iteration sets afresh keeps in step with the others, but
        # only from the second iteration on. What it has to equal is a precondition.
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
        """Return the constant amount that each iteration adds to a value."""
        if not self.is_invariant(stride := self.difference(value)):
            raise Unsolvable
        return stride

    def after(self, trips: Expr, value: Expr) -> Expr:
        """Return what a value has become after so many iterations."""
        value = canonical(value, self.settled)
        unknowns = dict.fromkeys(part for part in parts(value) if part in self.step)
        return canonical(value, {u: self.closed_form(u, trips) for u in unknowns})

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

    def closed_form(self, unknown: Expr, trips: Expr) -> Expr:
        first = self.difference(unknown)
        for ratio in self._ratios():
            if self.step[unknown] == combine(Op.MULT, unknown, ratio):
                return canonical(Op.MULT(unknown, Op.POWER(ratio, trips)))
            if canonical(first, self.step) == combine(Op.MULT, first, ratio):
                added = Op.MULT(first, Op.GEOMETRIC_SUM(ratio, trips))
                return canonical(Op.ADD(unknown, added))
        return self.series(unknown, first, trips)

    def series(self, total: Expr, difference: Expr, trips: Expr) -> Expr:
        """Return the sum of all iterations' differences, by Newton's series."""
        for degree in range(1, MAX_DEGREE + 1):
            term = Op.MULT(difference, Op.BINOMIAL(trips, degree))
            total = canonical(Op.ADD(total, term))
            if (difference := self.difference(difference)) == 0:
                return total
        raise Unsolvable

    def _ratios(self) -> Iterator[Expr]:
        """Yield the invariants that an iteration multiplies some variable by."""
        for unknown, new in self.step.items():
            ratio = coefficient(new, unknown)
            if ratio not in (0, 1) and self.is_invariant(ratio):
                yield ratio

"""Loop idioms: what many trips of a loop over memory come to, in slices of it.

Each moving address has to advance by a stride, and so covers a *span*. The count of
trips ends before any span wraps, before the loop's counters end it, before a scan
fails, and before one trip would touch a word that an earlier one wrote. No span may
hold code that is written, or a word that the loop uses as a variable.

Every load of those trips then finds what memory held before the first. So all can be
read at once, and all written afterwards. A scan may look further than the loop would
have, but only at words that exist, and it changes nothing.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from synac.closed_forms.algebra import (
    MODULUS,
    Unsolvable,
    canonical,
    coefficient,
    combine,
    signed,
)
from synac.closed_forms.loops import recurrence_of, step_of
from synac.closed_forms.recurrences import Recurrence
from synac.closed_forms.streams import WalkingPath
from synac.closed_forms.trips import least, limits_of
from synac.ir.expressions import Expr, Var, args_of, op_of, parts
from synac.ir.function import Node
from synac.ir.intervals import MASK
from synac.ir.operations import MIRRORED, Apply, Op

SCANS = {
    Op.EQ: Op.ALL_EQUAL,
    Op.NE: Op.NONE_EQUAL,
    Op.GT: Op.ALL_ABOVE,
    Op.GE: Op.NONE_BELOW,
    Op.LT: Op.ALL_BELOW,
    Op.LE: Op.NONE_ABOVE,
}


class Span(NamedTuple):
    first: Expr
    stride: Expr  # only a literal can be below 0

    def room(self) -> Expr:
        """The trips after which it still has not wrapped."""
        if isinstance(self.stride, int) and self.stride < 0:
            return combine(Op.DIV, self.first, -self.stride)
        return combine(Op.DIV, combine(Op.SUB, MASK, self.first), self.stride)

    def bounds(self, trips: Expr) -> tuple[Expr, Expr, Expr]:
        """As a slice or a range takes them."""
        stop = canonical(Op.ADD(self.first, Op.MULT(trips, self.step)))
        return self.first, stop, self.stride

    @property
    def step(self) -> Expr:
        return self.stride % MODULUS if isinstance(self.stride, int) else self.stride


def span_of(recurrence: Recurrence, value: Expr) -> Span:
    if (stride := recurrence.stride(value)) == 0:
        raise Unsolvable
    first = canonical(value, recurrence.settled)
    return Span(first, signed(stride) if isinstance(stride, int) else stride)


class Summing(Recurrence):
    """A variable may also add up streams, each times an invariant."""

    def closed_form(self, unknown: Expr, trips: Expr) -> Expr:
        total, rest = unknown, self.difference(unknown)
        for word in dict.fromkeys(p for p in parts(rest) if op_of(p) is Op.LOW):
            [address] = args_of(args_of(word, Op.LOW)[0], Op.LOAD)
            if not self.is_invariant(factor := coefficient(rest, word)):
                raise Unsolvable
            words = Op.WORDS(*span_of(self, address).bounds(trips))
            total = Op.ADD(total, Op.MULT(factor, Op.TOTAL(words)))
            rest = canonical(Op.SUB(rest, Op.MULT(factor, word)))
        if total is unknown:
            return super().closed_form(unknown, trips)
        return self.series(total, rest, trips)


class Walk:
    """All its results are in terms of `trips`, which stands for `count()`."""

    def __init__(self, header: Node, path: WalkingPath) -> None:
        self.path, self.step, self.trips = path, step_of(header, path), Var("trips")
        moving = [*dict.fromkeys([*path.read, *path.written])]
        wanted = [*moving, *path.written.values(), *path.scans]
        self.recurrence = recurrence_of(header, path, wanted, Summing)
        self.spans = {address: span_of(self.recurrence, address) for address in moving}
        self.limits = limits_of(self.recurrence, path.conditions, may_lap=False)
        self.scans = [test for scan in path.scans for test in self._scan(scan)]
        if not all(map(self._is_fixed, [*path.loaded, *path.stored])):
            raise Unsolvable

    def count(self) -> Expr:
        """The trips that can be made at once, which may be none."""
        counts = [combine(Op.ADD, limit.trips(), 1) for limit in self.limits]
        counts += (span.room() for span in self.spans.values())
        values = self.path.written.values()
        counts += (self._span(v).room() for v in values if self._is_counter(v))
        for written, other in self._rivals():
            if written.stride == other.stride:  # the trips until one meets the other
                distance = combine(Op.SUB, written.first, other.first)
                counts.append(combine(Op.STEPS_TO, distance, written.step))
        most = least(counts)
        match self.scans:
            case []:
                return most
            case [Apply(Op.NONE_EQUAL, (first, 1, value))]:
                return Op.FIND(value, first, most)
        return Op.SCAN(most, *self.scans)

    def preconditions(self) -> list[Expr]:
        carried = [Op.EQ(*pair) for pair in self.path.carried.items()]
        return [*self.recurrence.preconditions, *carried]

    def checks(self) -> Iterator[Expr]:
        """What has to hold of the spans, once their lengths are known."""
        path = self.path
        for address, span in self.spans.items():
            variables = {
                **path.stored,
                **(path.loaded if address in path.written else {}),
            }
            if variables:
                yield Op.AVOIDS(self._range(span), *variables)
            if address in path.tested:
                yield Op.IS_DATA(*span.bounds(self.trips))
        for written, other in self._rivals():
            if written.stride != other.stride:
                yield Op.ARE_APART(self._range(written), self._range(other))

    def final(self, value: Expr) -> Expr:
        """What the last trip gives for one of its results."""
        for unknown in self.recurrence.step:
            if self.step[unknown] == value:  # so that no sum is worked out twice
                return self.recurrence.after(self.trips, unknown)
        return self.recurrence.after(combine(Op.SUB, self.trips, 1), value)

    def effects(self) -> Iterator[Apply]:
        """Printing comes first, since it reads memory."""
        path = self.path
        if path.printed:
            first, stride = self._stream(path.printed[0])
            if stride != 1 or path.printed[1:]:
                raise Unsolvable
            yield Op.PUT_RUN(first, self.trips)
        for address, value in path.written.items():
            bounds = self.spans[address].bounds(self.trips)
            yield Op.STORE_WORDS(*bounds, self._sequence(value))
        yield from (Op.STORE(a, self.final(value)) for a, value in path.stored.items())

    def _sequence(self, value: Expr) -> Expr:
        """All that a value is, trip by trip."""
        if self.path.is_stream(value):
            return Op.WORDS(*self._stream(value).bounds(self.trips))
        if self._is_counter(value):
            return self._range(self._span(value))
        return Op.REPEAT(canonical(value, self.recurrence.settled), self.trips)

    def _scan(self, scan: Expr) -> Iterator[Apply]:
        assert isinstance(scan, Apply)
        relation, (word, other) = scan.op, self._solved(scan)
        if not self.path.has_stream(word):
            relation, word, other = MIRRORED[relation], other, word
        if relation is Op.EQ and self.path.has_stream(other):
            yield Op.ALL_MATCH(*self._stream(word), *self._stream(other))
        elif self._is_fixed(other):
            value = canonical(other, self.recurrence.settled)
            yield SCANS[relation](*self._stream(word), value)
        else:
            raise Unsolvable
        # What holds of whole words need not hold of their low bits, unless all are low
        # bits that are equal.
        lows = [side for side in (word, other) if op_of(side) is Op.LOW]
        if relation is not Op.EQ or any(map(self.path.is_stream, (word, other))):
            yield from (Op.NONE_ABOVE(*self._stream(low), MASK) for low in lows)

    def _solved(self, scan: Apply) -> tuple[Expr, ...]:
        """Its two sides, with a stream alone on one, if they are sums."""
        if scan.op not in (Op.EQ, Op.NE) or any(map(self.path.is_stream, scan.args)):
            return scan.args
        difference = combine(Op.SUB, *map(self.path.computed_with, scan.args))
        for word in (part for part in parts(difference) if op_of(part) is Op.LOW):
            if (sign := coefficient(difference, word)) in (1, MASK):
                return word, canonical(Op.SUB(word, Op.MULT(difference, sign)))
        raise Unsolvable

    def _stream(self, value: Expr) -> Span:
        """Of a stream, or of its low bits."""
        [word] = args_of(value, Op.LOW) or [value]
        if not self.path.is_stream(word):
            raise Unsolvable
        return self.spans[args_of(word, Op.LOAD)[0]]

    def _rivals(self) -> Iterator[tuple[Span, Span]]:
        """Each span that is written, with each other span."""
        for written, other in product(self.path.written, self.spans):
            if written != other:
                yield self.spans[written], self.spans[other]

    def _is_fixed(self, value: Expr) -> bool:
        changing = self.recurrence.step
        value = canonical(value, self.recurrence.settled)
        return not any(part in changing for part in parts(value))

    def _is_counter(self, value: Expr) -> bool:
        return not (self.path.is_stream(value) or self._is_fixed(value))

    def _span(self, value: Expr) -> Span:
        return span_of(self.recurrence, value)

    def _range(self, span: Span) -> Expr:
        return Op.RANGE(*span.bounds(self.trips))

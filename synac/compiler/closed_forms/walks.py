"""Loop idioms: what many iterations of a loop over memory come to, in slices of it.

An *iteration* is one pass round a loop, and a *walk* is many iterations along one path.
An address *moves* if it differs from iteration to iteration, and its *stride* is what
each iteration adds to it. So it covers a *span* of memory. The words that a load finds
there are a *stream*, and a test of those is a *scan*. Words at addresses that do not
move are *variables*.

A walk reads all its streams at once, and then writes all its spans. That is the same as
making the iterations one by one, if

1. each iteration would take this path: no counter ends the loop, and no scan fails;
2. no span wraps round the end of memory, so that each is a slice;
3. no iteration touches a word that an earlier one wrote, so that every load finds what
   memory held before the first;
4. no span that is written holds code, and no span shares a word with a variable if
   either is written.

`count` ends the walk before the first three fail, as far as a count can, and `checks`
tests the rest when the program runs. A scan may look further than the loop would have,
but only at words that exist, and it changes nothing.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from synac.compiler.closed_forms.algebra import (
    MODULUS,
    Unsolvable,
    canonical,
    coefficient,
    combine,
    signed,
)
from synac.compiler.closed_forms.loops import recurrence_of, step_of
from synac.compiler.closed_forms.recurrences import Recurrence
from synac.compiler.closed_forms.streams import WalkingPath
from synac.compiler.closed_forms.trips import least, limits_of
from synac.compiler.ir.expressions import Expr, Var, args_of, op_of, parts
from synac.compiler.ir.function import Node
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import MIRRORED, Apply, Op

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

    def trips_before_wrap(self) -> Expr:
        if isinstance(self.stride, int) and self.stride < 0:
            return combine(Op.DIV, self.first, -self.stride)
        return combine(Op.DIV, combine(Op.SUB, MASK, self.first), self.stride)

    def bounds(self, trips: Expr) -> tuple[Expr, Expr, Expr]:
        """Return the start, stop and step, as a slice or a range takes them."""
        stop = canonical(Op.ADD(self.first, Op.MULT(trips, self.stride_as_word)))
        return self.first, stop, self.stride

    @property
    def stride_as_word(self) -> Expr:
        return self.stride % MODULUS if isinstance(self.stride, int) else self.stride


def span_of(recurrence: Recurrence, value: Expr) -> Span:
    if (stride := recurrence.stride(value)) == 0:
        raise Unsolvable
    first = canonical(value, recurrence.settled)
    return Span(first, signed(stride) if isinstance(stride, int) else stride)


class Summing(Recurrence):
    """A variable may also add up streams, each times a factor that does not change."""

    def closed_form(self, unknown: Expr, trips: Expr) -> Expr:
        """Take each stream out of what an iteration adds, and solve the rest."""
        added = self.difference(unknown)
        summands = dict.fromkeys(p for p in parts(added) if op_of(p) is Op.LOW)
        if not summands:
            return super().closed_form(unknown, trips)
        total = unknown
        for low_bits in summands:
            [word] = args_of(low_bits, Op.LOW)
            [address] = args_of(word, Op.LOAD)
            factor = coefficient(added, low_bits)
            if not self.is_invariant(factor):
                raise Unsolvable
            stream = Op.WORDS(*span_of(self, address).bounds(trips))
            total = Op.ADD(total, Op.MULT(factor, Op.TOTAL(stream)))
            added = canonical(Op.SUB(added, Op.MULT(factor, low_bits)))
        return self.series(total, added, trips)


class Walk:
    """Many iterations of a loop.

    All results are in terms of `trips`, which is `count()`.
    """

    def __init__(self, header: Node, path: WalkingPath) -> None:
        self.path, self.trips = path, Var("trips")
        self.next_values = step_of(header, path)  # after one iteration
        moving = list(dict.fromkeys([*path.read, *path.written]))
        wanted = [*moving, *path.written.values(), *path.scans]
        self.recurrence = recurrence_of(header, path, wanted, Summing)
        self.spans = {address: span_of(self.recurrence, address) for address in moving}
        self.limits = limits_of(self.recurrence, path.conditions, may_lap=False)
        self.scans = [test for scan in path.scans for test in self._slice_tests(scan)]
        if not all(map(self._is_fixed, [*path.loaded, *path.stored])):
            raise Unsolvable  # what was taken for a variable's address moves too

    def count(self) -> Expr:
        """Return the iterations that can be made at once, which may be none."""
        # A limit counts the iterations after this one.
        counts = [combine(Op.ADD, limit.trips(), 1) for limit in self.limits]
        counts += (span.trips_before_wrap() for span in self.spans.values())
        # A counter that is stored becomes a range, so it must not wrap either.
        for value in filter(self._is_counter, self.path.written.values()):
            counts.append(span_of(self.recurrence, value).trips_before_wrap())
        for written, other in self._pairs_that_may_meet():
            if written.stride == other.stride:  # iterations until the two meet
                distance = combine(Op.SUB, written.first, other.first)
                counts.append(combine(Op.STEPS_TO, distance, written.stride_as_word))
        most = least(counts)
        match self.scans:
            case []:
                return most
            case [Apply(Op.NONE_EQUAL, (first, 1, value))]:  # as `list.index` does it
                return Op.FIND(value, first, most)
        return Op.SCAN(most, *self.scans)

    def preconditions(self) -> list[Expr]:
        """Return the conditions that must hold on entry, including those for loads
        carried between iterations.
        """
        carried = [Op.EQ(*pair) for pair in self.path.carried.items()]
        return [*self.recurrence.preconditions, *carried]

    def checks(self) -> Iterator[Expr]:
        """Yield what has to hold of the spans, once their lengths are known."""
        path = self.path
        for address, span in self.spans.items():
            variables = list(path.stored)
            if address in path.written:
                variables += (a for a in path.loaded if a not in path.stored)
            if variables:
                yield Op.AVOIDS(self._range(span), *variables)
            if address in path.tested:
                yield Op.IS_DATA(*span.bounds(self.trips))
        for written, other in self._pairs_that_may_meet():
            if written.stride != other.stride:
                yield Op.ARE_APART(self._range(written), self._range(other))

    def final(self, value: Expr) -> Expr:
        """Return what the last iteration gives for one of its results."""
        for unknown in self.recurrence.step:
            if self.next_values[unknown] == value:  # so that no sum is worked out twice
                return self.recurrence.after(self.trips, unknown)
        return self.recurrence.after(combine(Op.SUB, self.trips, 1), value)

    def effects(self) -> Iterator[Apply]:
        """Yield the walk's effects. Printing comes first, since it reads memory."""
        path = self.path
        if path.printed:
            first, stride = self._span_read(path.printed[0])
            if stride != 1 or len(path.printed) > 1:
                raise Unsolvable
            yield Op.PUT_RUN(first, self.trips)
        for address, value in path.written.items():
            bounds = self.spans[address].bounds(self.trips)
            yield Op.STORE_WORDS(*bounds, self._sequence(value))
        yield from (Op.STORE(a, self.final(value)) for a, value in path.stored.items())

    def _sequence(self, value: Expr) -> Expr:
        """Return the list of what a value is in each iteration."""
        if self.path.is_stream(value):
            return Op.WORDS(*self._span_read(value).bounds(self.trips))
        if self._is_counter(value):
            return self._range(span_of(self.recurrence, value))
        return Op.REPEAT(canonical(value, self.recurrence.settled), self.trips)

    def _slice_tests(self, scan: Expr) -> Iterator[Apply]:
        """Yield the tests of whole slices which show that a scan holds on every
        iteration.
        """
        assert isinstance(scan, Apply)
        relation, (word, other) = scan.op, self._isolate_stream(scan)
        if not self.path.has_stream(word):
            relation, word, other = MIRRORED[relation], other, word
        if relation is Op.EQ and self.path.has_stream(other):
            yield Op.ALL_MATCH(*self._span_read(word), *self._span_read(other))
        elif self._is_fixed(other):
            value = canonical(other, self.recurrence.settled)
            yield SCANS[relation](*self._span_read(word), value)
        else:
            raise Unsolvable
        # Those compare whole words. Where the program compares low bits, that says the
        # same only if the words are narrow, or if both sides are low bits and equal.
        has_whole_word = any(map(self.path.is_stream, (word, other)))
        if relation is not Op.EQ or has_whole_word:
            for side in word, other:
                if op_of(side) is Op.LOW:
                    yield Op.NONE_ABOVE(*self._span_read(side), MASK)

    def _isolate_stream(self, scan: Apply) -> tuple[Expr, ...]:
        """Return the two sides of a scan.

        An equation of sums is solved for a stream.
        """
        if scan.op not in (Op.EQ, Op.NE) or any(map(self.path.is_stream, scan.args)):
            return scan.args
        difference = combine(Op.SUB, *map(self.path.computed_with, scan.args))
        for word in (part for part in parts(difference) if op_of(part) is Op.LOW):
            if (sign := coefficient(difference, word)) in (1, MASK):  # which is -1
                return word, canonical(Op.SUB(word, Op.MULT(difference, sign)))
        raise Unsolvable

    def _span_read(self, value: Expr) -> Span:
        """Return the span that a stream, or its low bits, is read from."""
        [word] = args_of(value, Op.LOW) or [value]
        if not self.path.is_stream(word):
            raise Unsolvable
        return self.spans[args_of(word, Op.LOAD)[0]]

    def _pairs_that_may_meet(self) -> Iterator[tuple[Span, Span]]:
        """Yield each span that is written, with each other span."""
        for written, other in product(self.path.written, self.spans):
            if written != other:
                yield self.spans[written], self.spans[other]

    def _is_fixed(self, value: Expr) -> bool:
        """Return whether a value is the same in every iteration."""
        changing = self.recurrence.step
        value = canonical(value, self.recurrence.settled)
        return not any(part in changing for part in parts(value))

    def _is_counter(self, value: Expr) -> bool:
        return not (self.path.is_stream(value) or self._is_fixed(value))

    def _range(self, span: Span) -> Expr:
        return Op.RANGE(*span.bounds(self.trips))

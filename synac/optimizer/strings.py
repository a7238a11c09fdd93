"""Output a stretch of memory at once, ahead of a loop that does so word by word.

                                   n = the trips that neither wrap nor leave
    while i != end:        ->      put_run(i, n); i += n
        put(load(i)); i += 1       while i != end: ...

The loop stays, for the last trip and for whatever is unusual.
"""

from contextlib import suppress
from typing import NamedTuple

from synac.ir.expressions import SMALL_NEGATIVE, Expr, Var
from synac.ir.function import Branch, Effect, Function, Guard, Jump, Let, Node
from synac.ir.induction import SimpleLoop, simple_loops
from synac.ir.intervals import MASK
from synac.ir.operations import COMPARISONS, OPPOSITE, Apply, Op

MIN_RUN = 4  # words: fewer do not repay the slice


class Unsuitable(Exception):
    pass


class Line(NamedTuple):
    """A value that starts as `terms` plus `offset`, and moves `step` a trip."""

    step: int
    terms: tuple[Var, ...]
    offset: int

    def __add__(self, other: "Line") -> "Line":  # type: ignore[override]
        return Line(self[0] + other[0], self[1] + other[1], self[2] + other[2])

    def less(self, other: "Line", extra: int = 0) -> Expr:
        """Its first value less the other's, which may be negative."""
        offset = self.offset - other.offset + extra
        total: Expr = self.terms[0] if self.terms else offset
        for term in self.terms[1:]:
            total = Op.PLUS(total, term)
        if self.terms and offset:
            total = (Op.PLUS if offset > 0 else Op.MINUS)(total, abs(offset))
        for term in other.terms:
            total = Op.MINUS(total, term)
        return total


ZERO, TOP = Line(0, (), 0), Line(0, (), MASK)


def put_runs(function: Function) -> None:
    for loop in simple_loops(function).values():
        if len(loop.entries) == 1:
            with suppress(Unsuitable):
                PrintingLoop(loop).speed_up()


class PrintingLoop:
    def __init__(self, loop: SimpleLoop) -> None:
        self.loop, self.header, self.entry = loop, loop.header, loop.entries[0]
        self.lines: dict[Expr, Line] = {}
        self.limits: list[Expr] = []  # on the number of trips
        self.wide: list[Expr] = []  # first values that must not be above MASK
        self.printed: list[Expr] = []

    def speed_up(self) -> None:
        params, address = self.header.params, self.header.address
        for counter in self.loop.counters():
            first = self._line(counter.start)
            self.lines[counter.var] = first._replace(step=counter.stride)
        node = self._follow(self.header)
        while node is not self.header:
            node = self._follow(node)
        match self.printed:
            case [Apply(Op.AND, (word, 255))]:
                source = self.loop.definition(word)
            case _:
                raise Unsuitable
        if not (isinstance(source, Apply) and source.op is Op.LOAD and self.limits):
            raise Unsuitable
        if (place := self._line(source.args[0])).step != 1:
            raise Unsuitable
        trips = Var("trips", address)
        limits = list(dict.fromkeys(self.limits))
        most = Op.MIN(*limits) if limits[1:] else limits[0]
        for value in dict.fromkeys(self.wide):
            most = Op.SELECT(Op.GT(value, MASK), 0, most)
        moved = [Var(param.name, address) for param in params]
        run = Node(address, [], [], Jump(self.header, [*moved]))
        run.body.append(Effect(Op.PUT_RUN, (place.less(ZERO), trips), address))
        last = Op.MINUS(trips, 1)
        for var, value in zip(moved, self.loop.back.args, strict=True):
            if value is word:
                value = Op.LOAD(Op.PLUS(place.less(ZERO), last))
            elif (line := self._line(value)).step:
                op = Op.PLUS if line.step > 0 else Op.MINUS
                value = op(line.less(ZERO, -line.step), trips)
            run.body.append(Let(var, value))
        plain = Jump(self.header, self.entry.args)
        choice = Branch(Op.GT(trips, MIN_RUN), Jump(run, []), plain)
        self.entry.node = Node(address, [], [Let(trips, most)], choice)
        self.entry.args = []

    def _follow(self, node: Node) -> Node:
        """Note what a node does on a trip that stays inside, and give the next."""
        if node.params and node is not self.header:
            raise Unsuitable
        for statement in node.body:
            match statement:
                case Let(var, Apply(Op.ADD | Op.PLUS | Op.MINUS as op, (a, b))):
                    self._sum(var, op, self._line(a), self._line(b))
                case Let(_, Apply(op)) if op in (Op.LOAD, *COMPARISONS):
                    pass
                case Guard(condition):
                    self._require(condition, False)
                case Effect(Op.PUT, (value,)):
                    self.printed.append(value)
                case _:
                    raise Unsuitable
        inside = [edge for edge in node.edges if edge.node in self.loop.body]
        if len(inside) != 1:
            raise Unsuitable
        if isinstance(node.end, Branch):
            self._require(node.end.condition, inside[0] is node.end.yes)
        return inside[0].node

    def _sum(self, var: Var, op: Op, a: Line, b: Line) -> None:
        if op is Op.MINUS and b.terms:
            raise Unsuitable
        is_negative = op is Op.ADD and not b.terms and b.offset >= SMALL_NEGATIVE
        if op is Op.MINUS or is_negative:
            b = b._replace(offset=-b.offset if op is Op.MINUS else b.offset - MASK - 1)
        line = self.lines[var] = a + b
        if line.step == 1 and line.offset >= 0:
            self.limits.append(TOP.less(line, 1))
        elif line.step == -1:
            self.limits.append(line.less(ZERO, 1))
            self.wide.append(line.less(ZERO))
        else:
            raise Unsuitable

    def _require(self, condition: Expr, holds: bool) -> None:
        test = self.loop.definition(condition)
        if not (isinstance(test, Apply) and test.op in COMPARISONS):
            test = Op.NE(condition, 0)
        op = test.op if holds else OPPOSITE[test.op]
        a, b = map(self._line, test.args)
        if op is Op.NE and (a.step, a.offset > 0, b) == (1, True, ZERO):
            return  # it starts above 0, and rises
        if op is Op.LE or (op is Op.NE and a.step > b.step):
            a, b = b, a
        # From here, a has to stay above b, or for `le` at least not below it.
        if op is Op.EQ or b.step - a.step != 1:
            raise Unsuitable
        self.limits.append(a.less(b, op is Op.LE))

    def _line(self, value: Expr) -> Line:
        if isinstance(value, int):
            return Line(0, (), value)
        if value in self.lines:
            return self.lines[value]
        if isinstance(value, Apply) or not self.loop.is_invariant(value):
            raise Unsuitable
        return Line(0, (value,), 0)

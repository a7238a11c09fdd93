"""Output a stretch of memory at once, ahead of a loop that does so word by word.

                                   n = the turns that neither wrap nor leave
    while i != end:        ->      put_run(i, n); i += n
        put(load(i)); i += 1       while i != end: ...

The loop stays, for the last turn and for whatever is unusual.
"""

from typing import NamedTuple

from synac.ir.expressions import MASK, OPPOSITE, Expr, Op, Var, op
from synac.ir.function import Branch, Effect, Function, Guard, Jump, Let, Node

MIN_RUN = 4
NEGATIVE = MASK - 1023  # adding this much or more is taken for subtracting


class Unsuitable(Exception):
    pass


class Line(NamedTuple):
    """A value that starts as `terms` plus `offset`, and moves `step` a turn."""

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
            total = op("plus", total, term)
        if self.terms and offset:
            total = op("plus" if offset > 0 else "minus", total, abs(offset))
        for term in other.terms:
            total = op("minus", total, term)
        return total


ZERO, TOP = Line(0, (), 0), Line(0, (), MASK)


def put_runs(function: Function) -> None:
    incoming = function.incoming()
    for header, body in function.loops().items():
        try:
            if len(incoming[header]) == 2:
                Loop(header, body, *incoming[header]).speed_up()
        except Unsuitable:
            pass


class Loop:
    def __init__(self, header: Node, body: set[Node], entry: Jump, back: Jump) -> None:
        self.header, self.body, self.entry, self.back = header, body, entry, back
        self.defined = {
            s.var: s.value for n in body for s in n.body if isinstance(s, Let)
        }
        self.lines: dict[Expr, Line] = {}
        self.limits: list[Expr] = []  # on the number of turns
        self.wide: list[Expr] = []  # first values that must not be above MASK
        self.printed: list[Expr] = []

    def speed_up(self) -> None:
        params, address = self.header.params, self.header.address
        for param, first, after in zip(
            params, self.entry.args, self.back.args, strict=True
        ):
            if step := self._step(param, after):
                self.lines[param] = self._line(first)._replace(step=step)
        node = self._follow(self.header)
        while node is not self.header:
            node = self._follow(node)
        match self.printed:
            case [Op("and", (word, 255))]:
                source = self.defined.get(word) if isinstance(word, Var) else word
            case _:
                raise Unsuitable
        if not (isinstance(source, Op) and source.name == "load" and self.limits):
            raise Unsuitable
        if (place := self._line(source.args[0])).step != 1:
            raise Unsuitable
        turns = Var("turns", address)
        most: Expr = op("least", *dict.fromkeys(self.limits))
        for value in dict.fromkeys(self.wide):
            most = op("select", op("gt", value, MASK), 0, most)
        moved = [Var(param.name, address) for param in params]
        run = Node(address, [], [], Jump(self.header, [*moved]))
        run.body.append(Effect("put_run", (place.less(ZERO), turns), address))
        last = op("minus", turns, 1)
        for var, value in zip(moved, self.back.args, strict=True):
            if value is word:
                value = op("load", op("plus", place.less(ZERO), last))
            elif (line := self._line(value)).step:
                name = "plus" if line.step > 0 else "minus"
                value = op(name, line.less(ZERO, -line.step), turns)
            run.body.append(Let(var, value))
        plain = Jump(self.header, self.entry.args)
        choice = Branch(op("gt", turns, MIN_RUN), Jump(run, []), plain)
        self.entry.node = Node(address, [], [Let(turns, most)], choice)
        self.entry.args = []

    def _step(self, param: Var, after: Expr) -> int:
        match self.defined.get(after) if isinstance(after, Var) else None:
            case Op("add" | "plus", (base, 1)) if base is param:
                return 1
            case Op("add", (base, 32767)) | Op("minus", (base, 1)) if base is param:
                return -1
        return 0

    def _follow(self, node: Node) -> Node:
        """Note what a node does on a turn that stays inside, and give the next."""
        if node.params and node is not self.header:
            raise Unsuitable
        for statement in node.body:
            match statement:
                case Let(var, Op("add" | "plus" | "minus" as name, (a, b))):
                    self._sum(var, name, self._line(a), self._line(b))
                case Let(_, Op(name)) if name in ("load", *OPPOSITE):
                    pass
                case Guard(condition):
                    self._require(condition, False)
                case Effect("put", (value,)):
                    self.printed.append(value)
                case _:
                    raise Unsuitable
        inside = [edge for edge in node.edges if edge.node in self.body]
        if len(inside) != 1:
            raise Unsuitable
        if isinstance(node.end, Branch):
            self._require(node.end.condition, inside[0] is node.end.yes)
        return inside[0].node

    def _sum(self, var: Var, name: str, a: Line, b: Line) -> None:
        if name == "minus" and b.terms:
            raise Unsuitable
        if name == "minus" or (name == "add" and not b.terms and b.offset >= NEGATIVE):
            b = b._replace(offset=-b.offset if name == "minus" else b.offset - MASK - 1)
        line = self.lines[var] = a + b
        if line.step == 1 and line.offset >= 0:
            self.limits.append(TOP.less(line, 1))
        elif line.step == -1:
            self.limits.append(line.less(ZERO, 1))
            self.wide.append(line.less(ZERO))
        else:
            raise Unsuitable

    def _require(self, condition: Expr, holds: bool) -> None:
        test = (
            self.defined.get(condition, condition)
            if isinstance(condition, Var)
            else condition
        )
        if not (isinstance(test, Op) and test.name in OPPOSITE):
            test = op("ne", condition, 0)
        name = test.name if holds else OPPOSITE[test.name]
        a, b = map(self._line, test.args)
        if name == "ne" and (a.step, a.offset > 0, b) == (1, True, ZERO):
            return  # it starts above 0, and rises
        if name == "le" or (name == "ne" and a.step > b.step):
            a, b = b, a
        # From here, a has to stay above b, or for `le` at least not below it.
        if name == "eq" or b.step - a.step != 1:
            raise Unsuitable
        self.limits.append(a.less(b, name == "le"))

    def _line(self, value: Expr) -> Line:
        if isinstance(value, int):
            return Line(0, (), value)
        if value in self.lines:
            return self.lines[value]
        if (
            isinstance(value, Op)
            or value in self.defined
            or value in self.header.params
        ):
            raise Unsuitable
        return Line(0, (value,), 0)

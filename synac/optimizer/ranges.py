"""Work out the range of each value, and drop the masks and checks that it rules out.

if gt(r1, 99): exit                          if gt(r1, 99): exit
r2 = add(r1, 5000)                    ->     r2 = plus(r1, 5000)
if gt(r2, 32767) or guarded(r2): exit        (no code lies in 5000 to 5099)
"""

from bisect import bisect_left
from functools import partial

from synac.ir.expressions import MASK, OPPOSITE, WIDE, Expr, Op, Var, op
from synac.ir.function import Branch, Function, Guard, Jump, Let, Node

Range = tuple[int, int]  # inclusive
Facts = dict[Var, Range]  # what branches and guards have shown on the way here
EXACT = {"add": "plus", "sub": "minus", "mult": "times"}


def narrow_ranges(function: Function) -> None:
    ranges = Ranges(function)
    while ranges.visit(rewrite=False):
        pass
    ranges.visit(rewrite=True)


class Ranges:
    def __init__(self, function: Function) -> None:
        self.code = function.code
        self.incoming = function.incoming()
        self.defined: Facts = dict.fromkeys(function.entry.params, (0, WIDE))
        self.definitions: dict[Var, Expr] = {}
        self.passed: dict[Jump, list[Range]] = {}  # the ranges of each edge's arguments

    def visit(self, rewrite: bool) -> bool:
        """Go through the function once, and say whether another round is needed."""
        facts_on: dict[Jump, Facts] = {}
        for node, edges in self.incoming.items():
            seen = [facts_on[edge] for edge in edges if edge in facts_on] or [{}]
            facts = {
                var: _hull([other[var] for other in seen])
                for var in seen[0]
                if all(var in other for other in seen)
            }
            is_loop = len(seen) < len(edges)
            for param, bounds in self._arriving(node):
                # A loop's ranges are widened so as to settle. The last round can use
                # what really arrives, because that lies within what was assumed.
                if is_loop and not rewrite and param in self.defined:
                    bounds = _widen(self.defined[param], bounds)
                self.defined[param] = bounds
            self._run(node, facts, rewrite)
            for edge in node.edges:
                facts_on[edge] = on_edge = dict(facts)
                if isinstance(node.end, Branch):
                    self._assume(node.end.condition, edge is node.end.yes, on_edge)
                self.passed[edge] = [self._range(arg, on_edge) for arg in edge.args]
        return any(
            _hull([self.defined[param], bounds]) != self.defined[param]
            for node in self.incoming
            for param, bounds in self._arriving(node)
        )

    def _arriving(self, node: Node) -> list[tuple[Var, Range]]:
        passed = [self.passed[e] for e in self.incoming[node] if e in self.passed]
        params = enumerate(node.params if passed else ())
        return [(p, _hull([args[i] for args in passed])) for i, p in params]

    def _run(self, node: Node, facts: Facts, rewrite: bool) -> None:
        for step in node.steps():
            if isinstance(step, Let):
                self.defined[step.var] = self._range(step.value, facts)
                self.definitions[step.var] = step.value
            condition = step.condition if isinstance(step, Guard) else None
            if rewrite:
                step.rewrite(partial(self._rewrite, facts=facts))
                if isinstance(step, Branch):
                    low, high = self._range(step.condition, facts)
                    step.condition = 1 if low else step.condition if high else 0
            if condition is not None:
                self._assume(condition, False, facts)

    def _range(self, expr: Expr, facts: Facts) -> Range:
        if isinstance(expr, int):
            return expr, expr
        if isinstance(expr, Var):
            return facts.get(expr) or self.defined[expr]
        args = [self._range(arg, facts) for arg in expr.args]
        match expr.name, args:
            case "add" | "sub" | "mult", [a, b]:
                low, high = _exact(EXACT[expr.name], a, b)
                return (low, high) if low >= 0 and high <= MASK else (0, MASK)
            case "not", _:
                return 0, MASK
            case "and", [a, b]:
                return 0, min(a[1], b[1])
            case "or" | "xor", [a, b]:
                return 0, (1 << max(a[1], b[1]).bit_length()) - 1
            case "mod", [a, b]:
                return 0, min(a[1], max(b[1] - 1, 0))
            case "eq" | "ne" | "gt" | "le", [a, b]:
                return _compare(expr.name, a, b)
            case "select", [_, a, b]:
                return _hull([a, b])
            case "guarded", [(low, high), _]:
                first = bisect_left(self.code, low)
                return 0, int(first < len(self.code) and self.code[first] <= high)
            case "read", _:
                return 0, 255
        return 0, WIDE

    def _rewrite(self, expr: Expr, facts: Facts) -> Expr:
        if not isinstance(expr, Op):
            return expr
        if expr.name in OPPOSITE or expr.name == "guarded":
            low, high = self._range(expr, facts)
            if low == high:
                return low
        ranges = [self._range(arg, facts) for arg in expr.args]
        args = [self._rewrite(arg, facts) for arg in expr.args]
        match expr.name, args:
            case "and", [a, int(mask)] if (
                mask & (mask + 1) == 0 and ranges[0][1] <= mask
            ):
                return a
            case "mod", [a, _] if ranges[0][1] < ranges[1][0]:
                return a
            case "add", [a, int(b)] if 0 <= ranges[0][0] + b - MASK - 1:
                if ranges[0][1] + b - MASK - 1 <= MASK and b <= MASK:  # wraps just once
                    return op("minus", a, MASK + 1 - b)
            case "add" | "sub" | "mult", _:
                low, high = _exact(EXACT[expr.name], *ranges)
                if low >= 0 and high <= MASK:
                    return op(EXACT[expr.name], *args)
        return op(expr.name, *args)

    def _assume(self, condition: Expr, holds: bool, facts: Facts) -> None:
        if isinstance(condition, Var):
            self._assume(op("ne", condition, 0), holds, facts)
            if isinstance(definition := self.definitions.get(condition), Op):
                self._assume(definition, holds, facts)
        elif isinstance(condition, Op) and condition.name == "either" and not holds:
            for part in condition.args:
                self._assume(part, False, facts)
        elif isinstance(condition, Op) and condition.name in OPPOSITE:
            relation = condition.name if holds else OPPOSITE[condition.name]
            a, b = (self._range(arg, facts) for arg in condition.args)
            for arg, bounds in zip(condition.args, _given(relation, a, b), strict=True):
                if isinstance(arg, Var):
                    facts[arg] = bounds


def _hull(ranges: list[Range]) -> Range:
    return min(low for low, _ in ranges), max(high for _, high in ranges)


def _meet(a: Range, b: Range) -> Range:
    """The overlap. Without one the code cannot run, and any range will do."""
    low, high = max(a[0], b[0]), min(a[1], b[1])
    return (low, high) if low <= high else a


def _widen(old: Range, new: Range) -> Range:
    high = old[1] if new[1] <= old[1] else MASK if new[1] <= MASK else WIDE
    return old[0] if new[0] >= old[0] else min(new[0], 1), high


def _exact(name: str, a: Range, b: Range) -> Range:
    if name == "minus":
        return a[0] - b[1], a[1] - b[0]
    return (a[0] + b[0], a[1] + b[1]) if name == "plus" else (a[0] * b[0], a[1] * b[1])


def _compare(name: str, a: Range, b: Range) -> Range:
    if name in ("gt", "le"):
        low, high = int(a[0] > b[1]), int(a[1] > b[0])
    else:
        low, high = int(a[0] == a[1] == b[0] == b[1]), int(
            a[0] <= b[1] and b[0] <= a[1]
        )
    return (low, high) if name in ("gt", "eq") else (1 - high, 1 - low)


def _given(relation: str, a: Range, b: Range) -> tuple[Range, Range]:
    """The ranges of two values once the relation is known to hold between them."""
    if relation == "eq":
        return _meet(a, b), _meet(b, a)
    if relation == "gt":
        return _meet(a, (b[0] + 1, WIDE)), _meet(b, (0, a[1] - 1))
    if relation == "le":
        return _meet(a, (0, b[1])), _meet(b, (a[0], WIDE))
    return _without(a, b), _without(b, a)


def _without(a: Range, b: Range) -> Range:
    if b[0] != b[1]:
        return a
    return _meet(a, (a[0] + (a[0] == b[0]), a[1] - (a[1] == b[0])))

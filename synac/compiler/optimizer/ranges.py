"""Work out the range of each value, and drop the masks and checks that it rules out.

    if gt(r1, 99): exit                          if gt(r1, 99): exit
    r2 = add(r1, 5000)                    ->     r2 = plus(r1, 5000)
    if gt(r2, 32767) or changes_code(r2): exit        (no code lies in 5000 to 5099)

A *range* is a least and a greatest value. Each operation's row says what range it
gives, and a branch or a guard narrows those of the values that it compares. A loop's
parameters are *widened* to the next of a few bounds, such as a counter's limit, until
all that arrives lies within them. By induction on the iterations, they then hold on
each.
"""

from bisect import bisect_left
from collections.abc import Container, Sequence
from functools import partial
from typing import Self

from synac.compiler.ir.expressions import Expr, Var, args_of, op_of, variables
from synac.compiler.ir.function import Branch, Function, Guard, Jump, Let, Node
from synac.compiler.ir.intervals import MASK, WIDE, Range, hull
from synac.compiler.ir.operations import COMPARISONS, OPPOSITE, UNWRAPPED, Apply, Op

ANY_VALUE = -1, WIDE  # a memoized routine has a mark below 0
MAX_FACTS = 48  # the newest: keeping all would make the time quadratic
Facts = dict[Var, Range]  # what branches and guards have shown on the way here


def narrow_ranges(function: Function) -> None:
    ranges = Ranges(function)
    if function.loop_forest():  # else each range is final when it is first met
        ranges.settled()
    ranges.visit(rewrite=True)


class Ranges:
    def __init__(self, function: Function) -> None:
        self.code = function.code
        self.incoming = function.incoming()
        self.defined: Facts = dict.fromkeys(function.entry.params, (0, WIDE))
        self.definitions: dict[Var, Expr] = {}
        self.passed: dict[Jump, list[Range]] = {}  # the ranges of each edge's arguments
        self.limits: dict[Expr, list[int]] = {}  # near what each is compared with

    def settled(self) -> Self:
        self.visit(rewrite=False)
        while any(
            hull(self.defined[param], bounds) != self.defined[param]
            for node in self.incoming
            for param, bounds in self._arriving(node, self.passed)
        ):
            self.visit(rewrite=False)
        return self

    def visit(self, rewrite: bool) -> None:
        """Go through the function once."""
        facts_on: dict[Jump, Facts] = {}
        for node, edges in self.incoming.items():
            seen = [facts_on[edge] for edge in edges if edge in facts_on] or [{}]
            facts = dict([*seen[0].items()][-MAX_FACTS:])
            for other in seen[1:]:
                facts = {v: hull(facts[v], other[v]) for v in facts if v in other}
            is_loop = len(seen) < len(edges)
            entering = dict(self._arriving(node, facts_on) if is_loop else ())
            for param, bounds in self._arriving(node, self.passed):
                # A loop's ranges are widened so as to settle. The last round can use
                # what really arrives, because that lies within what was assumed.
                if is_loop and not rewrite and param in self.defined:
                    so_far = hull(self.defined[param], entering[param])
                    bounds = _widen(so_far, bounds, self.limits.get(param, ()))
                self.defined[param] = bounds
            self._run(node, facts, rewrite)
            for edge in node.edges:
                facts_on[edge] = on_edge = dict(facts)
                if isinstance(node.end, Branch):
                    self._assume(node.end.condition, edge is node.end.yes, on_edge)
                self.passed[edge] = [self._range(arg, on_edge) for arg in edge.args]

    def _arriving(self, node: Node, by: Container[Jump]) -> list[tuple[Var, Range]]:
        passed = [self.passed[e] for e in self.incoming[node] if e in by]
        params = enumerate(node.params if passed else ())
        return [(p, _meet(hull(*(a[i] for a in passed)), ANY_VALUE)) for i, p in params]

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
                    if low > 0 or low == high == 0:
                        step.condition = int(low > 0)
            if condition is not None:
                self._assume(condition, False, facts)

    def _range(self, expr: Expr, facts: Facts) -> Range:
        if isinstance(expr, int):
            return expr, expr
        if isinstance(expr, Var):
            return facts.get(expr) or self.defined[expr]
        args = [self._range(arg, facts) for arg in expr.args]
        if expr.op is Op.CHANGES_CODE:
            low, high = args[0]
            first = bisect_left(self.code, low)
            return 0, int(first < len(self.code) and self.code[first] <= high)
        low, high = expr.op.range(*args)
        if expr.op is Op.MINUS:  # it was shown not to wrap, by facts that may be gone
            return max(low, 0), max(high, 0)
        return low, high

    def _rewrite(self, expr: Expr, facts: Facts) -> Expr:
        if not isinstance(expr, Apply):
            return expr
        if expr.op in COMPARISONS or expr.op is Op.CHANGES_CODE:
            low, high = self._range(expr, facts)
            if low == high:
                return low
        if expr.op is Op.BOTH:
            return self._rewrite_conjunction(expr, dict(facts))
        ranges = [self._range(arg, facts) for arg in expr.args]
        args = [self._rewrite(arg, facts) for arg in expr.args]
        match expr.op, args:
            case Op.MIN, _:  # a literal that another argument never exceeds is needless
                least = min(range(len(args)), key=lambda index: ranges[index][1])
                kept = [
                    arg
                    for index, arg in enumerate(args)
                    if index == least or not isinstance(arg, int)
                ]
                return Op.MIN(*kept) if kept[1:] else kept[0]
            case Op.AND, [a, int(mask)] if mask & (mask + 1) == 0:
                if ranges[0][1] <= mask:
                    return a
            case Op.MOD, [a, _] if ranges[0][1] < ranges[1][0]:
                return a
            case Op.ADD, [a, int(b)] if 0 <= ranges[0][0] + b - MASK - 1:
                if ranges[0][1] + b - MASK - 1 <= MASK and b <= MASK:  # wraps just once
                    return Op.MINUS(a, MASK + 1 - b)
            case Op.ADD | Op.SUB | Op.MULT, _:
                low, high = UNWRAPPED[expr.op].range(*ranges)
                if low >= 0 and high <= MASK:
                    return UNWRAPPED[expr.op](*args)
        return expr.op(*args)

    def _rewrite_conjunction(self, conjunction: Apply, facts: Facts) -> Expr:
        """Rewrite an `and`, whose second test is made only if the first holds."""
        first, second = conjunction.args
        tested = self._rewrite(first, facts)
        self._assume(first, True, facts)
        return Op.BOTH(tested, self._rewrite(second, facts))

    def _assume(self, condition: Expr, holds: bool, facts: Facts) -> None:
        if isinstance(condition, Var):
            self._assume(Op.NE(condition, 0), holds, facts)
            if isinstance(definition := self.definitions.get(condition), Apply):
                self._assume(definition, holds, facts)
        elif terms := args_of(condition, Op.BOTH if holds else Op.EITHER):
            for term in terms:
                self._assume(term, holds, facts)
        elif isinstance(condition, Apply) and condition.op in COMPARISONS:
            relation = condition.op if holds else OPPOSITE[condition.op]
            a, b = (self._range(arg, facts) for arg in condition.args)
            for arg, bounds in zip(condition.args, _given(relation, a, b), strict=True):
                if isinstance(arg, Var):
                    facts.pop(arg, None)  # so that it counts as new
                    facts[arg] = bounds
            self._note_limit(*condition.args)
            self._note_limit(*condition.args[::-1])

    def _note_limit(self, value: Expr, limit: Expr) -> None:
        """Note the limit that a counter is tested against, before its step or after."""
        if isinstance(value, Var) and isinstance(limit, int) and 1 < limit < MASK:
            step = self.definitions.get(value, value)
            is_step = op_of(step) in (Op.ADD, Op.PLUS, Op.MINUS)
            for counter in value, *(variables(step) if is_step else ()):
                self.limits.setdefault(counter, [limit - 1, limit, limit + 1])


def _meet(a: Range, b: Range) -> Range:
    """Return the overlap of two ranges.

    Without one the code cannot run, so any will do.
    """
    low, high = max(a[0], b[0]), min(a[1], b[1])
    return (low, high) if low <= high else a


def _widen(old: Range, new: Range, limits: Sequence[int]) -> Range:
    (low, high), (least, most) = old, new
    if least < low:
        low = max(bound for bound in (*limits, 1, 0, -1) if bound <= least)
    if most > high:
        high = min(bound for bound in (*limits, MASK, WIDE) if bound >= most)
    return low, high


def _given(relation: Op, a: Range, b: Range) -> tuple[Range, Range]:
    """Return the ranges of two values, given that the relation holds."""
    if relation is Op.EQ:
        return _meet(a, b), _meet(b, a)
    if relation is Op.GT:
        return _meet(a, (b[0] + 1, WIDE)), _meet(b, (0, a[1] - 1))
    if relation is Op.LE:
        return _meet(a, (0, b[1])), _meet(b, (a[0], WIDE))
    return _without(a, b), _without(b, a)


def _without(a: Range, b: Range) -> Range:
    if b[0] != b[1]:
        return a
    return _meet(a, (a[0] + (a[0] == b[0]), a[1] - (a[1] == b[0])))

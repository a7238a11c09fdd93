"""A shortcut stands in for many iterations or calls. This is how one becomes code.

A shortcut must never fault. Its expressions come from the algebra, which knows no order
of evaluation: a division may stand outside the test that guarded it in the program, or
belong to an iteration that is never made. So each divisor and each address is tested
before the first expression that holds it. Where such a test fails the shortcut is not
taken, and the code behind it does just what the program does.
"""

from collections import Counter
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import reduce

from synac.compiler.closed_forms.algebra import Unsolvable, combine, factored
from synac.compiler.closed_forms.symbolic import Path, Values
from synac.compiler.ir.expressions import Expr, Var, negated, op_of, operations
from synac.compiler.ir.function import (
    Branch,
    Effect,
    End,
    Jump,
    Let,
    Node,
    ShortcutKind,
    Statement,
)
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import (
    ADDRESSING,
    COMPARISONS,
    DIVISIONS,
    SCAN_TESTS,
    Apply,
    Op,
)

MIN_NAMED = 2  # operations: to work out just one again costs less than to name it
TESTS = COMPARISONS | {Op.GUARDED, Op.CHANGES_CODE, Op.EITHER, Op.BOTH}
UNNAMED = COMPARISONS | SCAN_TESTS | {Op.RANGE, Op.REPEAT}
NAMES = {
    Op.LOAD: "word",
    Op.MIN: "trips",
    Op.STEPS_TO: "steps_left",
    Op.DIV: "quotient",
    Op.WORDS: "words",
}


@dataclass
class Shortcut:
    """All its values are those from before any of its effects."""

    conditions: list[Expr]  # to be tested in this order
    values: list[Expr]
    effects: list[Apply] = field(default_factory=list)
    worth: Apply | None = None  # a last test, which needs some of the work done
    names: dict[Expr, str] = field(default_factory=dict, compare=False)
    kind: ShortcutKind = ShortcutKind.TRIPS


def assumptions(path: Path, also_narrow: Iterable[Expr] = ()) -> list[Expr]:
    """Return the tests of what a path took for granted."""
    for value in also_narrow:
        path.computed_with(value)
    tests: list[Expr] = [Op.LE(value, MASK) for value in path.narrow]
    tests += map(negated, path.code_tests)
    return [*tests, Op.HAS_ROOM(path.room)] if path.room else tests


def safe_conditions(shortcut: Shortcut) -> list[Expr]:
    """Return a shortcut's conditions, with tests added that keep it from faulting."""
    tests: dict[Expr, None] = {}
    for condition in shortcut.conditions:
        for test in _safety_tests(condition, tests):
            tests[test] = None
        tests[condition] = None
    worth = [shortcut.worth] if shortcut.worth else []
    for value in *worth, *shortcut.values, *shortcut.effects:
        for test in _safety_tests(value, tests):
            tests[test] = None
    return list(tests)


def _safety_tests(expr: Expr, passed: Container[Expr]) -> Iterator[Expr]:
    """Yield the tests that make an expression safe, each safe after those before it."""
    if not isinstance(expr, Apply):
        return
    for arg in expr.args:
        yield from _safety_tests(arg, passed)
    if expr.op in DIVISIONS and (test := _is_not_zero(expr.args[1])) != 1:
        yield test
    if expr.op in ADDRESSING and not _is_narrow(expr.args[0], passed):
        yield Op.LE(expr.args[0], MASK)


def _is_not_zero(value: Expr) -> Expr:
    """Return a test for nonzero, in canonical form so that repeats are equal."""
    try:
        return combine(Op.NE, value, 0)
    except Unsolvable:
        return Op.NE(value, 0)


def _is_narrow(value: Expr, passed: Container[Expr]) -> bool:
    if isinstance(value, int):
        return value <= MASK
    if isinstance(value, Apply) and value.op is not Op.LOAD:
        return all(_is_narrow(arg, passed) for arg in value.args)
    return Op.LE(value, MASK) in passed


class Writer:
    """Writes a shortcut in a function's variables, and works each part out once.

    A part that a test shares with anything later gets a name just before that test, so
    it comes after all the tests that make it safe.
    """

    def __init__(self, shortcut: Shortcut, variables: Values, address: int) -> None:
        self.variables, self.address, self._kind = variables, address, shortcut.kind
        self._computed: Values = {}
        self._body: list[Statement] = []
        self._names = {factored(value): name for value, name in shortcut.names.items()}
        tests = [*map(factored, safe_conditions(shortcut))]
        worth = [factored(shortcut.worth)] if shortcut.worth else []
        results = [*map(factored, shortcut.values), *map(factored, shortcut.effects)]
        self._uses = _uses([*tests, *worth, *results])
        self._stages: list[tuple[list[Statement], list[Expr]]] = []
        for test in *tests, *worth:
            self._add_test(self._shared(test))
        self.values = [self._let(value) for value in results[: len(shortcut.values)]]
        effects = [
            Effect(op, tuple(self._let(factored(arg)) for arg in args), address)
            for op, args in shortcut.effects
        ]
        self._body += effects

    def node(self, end: End) -> Node:
        return Node(self.address, [], self._body, end)

    def test(self, taken: Node, otherwise: Jump) -> Node:
        for body, tests in reversed(self._stages or [([], [1])]):
            yes = Jump(taken, [], self.address)
            no = replace(otherwise, args=[*otherwise.args])
            branch = Branch(reduce(Op.BOTH, tests), yes, no, self.address)
            taken = Node(self.address, [], body, branch)
        taken.body.insert(
            0, Effect(Op.SHORTCUT, (self.address, self._kind), self.address)
        )
        return taken

    def _add_test(self, test: Expr) -> None:
        if self._body or not self._stages:
            self._stages.append((self._body, []))
            self._body = []
        if all(test not in tests for _, tests in self._stages):
            self._stages[-1][1].append(test)

    def _shared(self, expr: Expr) -> Expr:
        """Name only the parts of a test that are worth a name, since each splits the
        test.
        """
        if expr in self.variables or not isinstance(expr, Apply):
            return self.variables.get(expr, expr)
        is_costly = expr.op.loads or len(operations(expr)) >= MIN_NAMED
        is_shared = self._uses[expr] > 1 and expr.op not in TESTS | UNNAMED
        if expr in self._computed or (is_costly and is_shared):
            return self._let(expr)
        return expr.op(*map(self._shared, expr.args))

    def _let(self, expr: Expr) -> Expr:
        if expr in self.variables or not isinstance(expr, Apply):
            return self.variables.get(expr, expr)
        if expr not in self._computed:
            value = expr.op(*map(self._let, expr.args))
            if op_of(value) in UNNAMED:
                return value
            var = Var(self._names.get(expr, NAMES.get(expr.op, "part")), self.address)
            self._body.append(Let(var, value))
            self._computed[expr] = var
        return self._computed[expr]


def _uses(exprs: list[Expr]) -> Counter[Expr]:
    """Return how often each part is needed, if none is worked out twice."""
    uses, work = Counter[Expr](), exprs[:]
    while work:
        uses[expr := work.pop()] += 1
        if uses[expr] == 1 and isinstance(expr, Apply):
            work += expr.args
    return uses


def put_before(shortcut: Shortcut, entry: Jump) -> Node:
    """Put a shortcut before a loop.

    It is tried once, so a short loop is not slowed down.
    """
    header, address = entry.node, entry.node.address
    header.has_shortcut = True
    writer = Writer(shortcut, dict(entry.moves()), address)
    taken = writer.node(Jump(header, writer.values, address))
    entry.node, entry.args = writer.test(taken, Jump(header, entry.args, address)), []
    return taken

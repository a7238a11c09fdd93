"""A shortcut stands in for many trips or calls. This is how one becomes code."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import reduce

from synac.ir.algebra import factored
from synac.ir.expressions import Expr, Var, negated, op_of, operations
from synac.ir.function import Branch, Effect, End, Function, Jump, Let, Node, Statement
from synac.ir.intervals import MASK
from synac.ir.operations import COMPARISONS, Apply, Op
from synac.ir.symbolic import Path, Values
from synac.optimizer.dead import drop_dead_values
from synac.optimizer.flow import drop_constant_parameters, join_nodes, skip_empty_nodes
from synac.optimizer.fold import fold_constants
from synac.optimizer.ranges import narrow_ranges

TIDYING = (
    drop_constant_parameters,
    fold_constants,
    narrow_ranges,
    fold_constants,
    join_nodes,
    drop_dead_values,
    skip_empty_nodes,
)


@dataclass
class Shortcut:
    """All its values are those from before any of its effects."""

    conditions: list[Expr]  # to be tested in this order
    values: list[Expr]
    effects: list[Apply] = field(default_factory=list)
    worth: Apply | None = None  # a last test, which needs some of the work done
    names: dict[Expr, str] = field(default_factory=dict, compare=False)


def assumptions(path: Path, also_narrow: Iterable[Expr] = ()) -> list[Expr]:
    """The tests of what a path took for granted. Each makes the later ones safe."""
    for value in also_narrow:
        path.computed_with(value)
    tests: list[Expr] = [Op.LE(value, MASK) for value in path.narrow]
    tests += map(negated, path.code_tests)
    return [*tests, Op.HAS_ROOM(path.room)] if path.room else tests


class Writer:
    """Writes a shortcut in a function's variables, and works each part out once."""

    def __init__(self, shortcut: Shortcut, variables: Values, address: int) -> None:
        self.shortcut, self.variables, self.address = shortcut, variables, address
        self._computed: Values = {}
        self._body: list[Statement] = []
        self._names = {factored(value): name for value, name in shortcut.names.items()}
        worth = shortcut.worth
        self._worth = worth and worth.op(*map(self._value, worth.args))
        self._first, self._body = self._body, []
        self.values = [self._value(value) for value in shortcut.values]
        effects = [(op, tuple(map(self._value, args))) for op, args in shortcut.effects]
        self._body += [Effect(op, args, address) for op, args in effects]

    def node(self, end: End) -> Node:
        return Node(self.address, [], self._body, end)

    def test(self, taken: Node, otherwise: Jump) -> Node:
        def choice(body: list[Statement], condition: Expr, yes: Node) -> Node:
            ways = Jump(yes, [], self.address), replace(
                otherwise, args=[*otherwise.args]
            )
            return Node(self.address, [], body, Branch(condition, *ways, self.address))

        if self._worth:
            taken = choice(self._first, self._worth, taken)
        tests = dict.fromkeys(map(self._renamed, self.shortcut.conditions))
        return choice([], reduce(Op.BOTH, tests or [1]), taken)

    def _renamed(self, expr: Expr) -> Expr:
        if expr in self.variables or not isinstance(expr, Apply):
            return self.variables.get(expr, expr)
        return expr.op(*map(self._renamed, expr.args))

    def _value(self, expr: Expr) -> Expr:
        return self._let(factored(expr))

    def _let(self, expr: Expr) -> Expr:
        if expr in self.variables or not isinstance(expr, Apply):
            return self.variables.get(expr, expr)
        if expr not in self._computed:
            is_lazy = expr.op is Op.SELECT and any(map(_may_fail, operations(expr)))
            value = expr.op(*map(self._renamed if is_lazy else self._let, expr.args))
            if op_of(value) in COMPARISONS:
                return value
            default = "word" if expr.op is Op.LOAD else "part"
            var = Var(self._names.get(expr, default), self.address)
            self._body.append(Let(var, value))
            self._computed[expr] = var
        return self._computed[expr]


def _may_fail(part: Apply) -> bool:
    return part.op in (Op.MOD, Op.DIV)


def tidy(function: Function) -> None:
    for transform in TIDYING:
        transform(function)

"""Values: numbers, variables that are assigned once, and operations on them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import OPPOSITE, Apply, Op
from synac.compiler.ir.origins import NO_ADDRESSES, NO_ORIGIN, Addresses, Origin

SMALL_NEGATIVE = MASK - 1023  # adding this much or more is taken for subtracting


@dataclass(eq=False, slots=True)
class Var:
    name: str  # what to call it if that name is free
    address: int = 0  # of the instruction that made it
    origin: Origin = NO_ORIGIN

    def __repr__(self) -> str:
        return f"{self.name}@{self.address}"


class Symbol(int):
    """A number that is printed as a name, perhaps with a comment above its line."""

    text: str
    note: str | None

    def __new__(cls, value: int, text: str, note: str | None = None) -> Self:
        symbol = super().__new__(cls, value)
        symbol.text, symbol.note = text, note
        return symbol


Expr = int | Var | Apply
Rewrite = Callable[[Expr], Expr]


def op_of(expr: Expr | None) -> Op | None:
    return expr.op if isinstance(expr, Apply) else None


def args_of(expr: Expr, op: Op) -> tuple[Expr, ...]:
    """Return the arguments of such an operation, or () for anything else."""
    return expr.args if isinstance(expr, Apply) and expr.op is op else ()


def parts(*exprs: Expr) -> Iterator[Expr]:
    """Yield the expressions and all that they hold, from left to right."""
    work = list(reversed(exprs))
    while work:
        yield (expr := work.pop())
        if isinstance(expr, Apply):
            work += reversed(expr.args)


def variables(*exprs: Expr) -> list[Var]:
    found = []
    for expr in exprs:  # every pass asks this, and `parts` takes twice as long
        if isinstance(expr, Var):
            found.append(expr)
        elif isinstance(expr, Apply):
            found += variables(*expr.args)
    return found


def folded_into(old: Expr, new: Expr) -> Addresses:
    """Return the instructions behind the variables that a rewrite dropped."""
    if isinstance(old, int) or old == new:
        return NO_ADDRESSES
    traced = {var for var in variables(old) if var.origin.instructions}
    gone = traced.difference(variables(new)) if traced else ()
    return NO_ADDRESSES.union(*(var.origin.instructions for var in gone))


def operations(*exprs: Expr) -> list[Apply]:
    found: list[Apply] = []
    for expr in exprs:
        if isinstance(expr, Apply):
            found.append(expr)
            found += operations(*expr.args)
    return found


def has_effect(*exprs: Expr) -> bool:
    for expr in exprs:
        if isinstance(expr, Apply) and (expr.op.acts or has_effect(*expr.args)):
            return True
    return False


def only_checks(*exprs: Expr) -> bool:
    """Return whether their only effect, if any, is that they may raise."""
    return all(part.op is Op.CHECKED for part in operations(*exprs) if part.op.acts)


def reads_memory(*exprs: Expr) -> bool:
    return any(part.op.loads for part in operations(*exprs))


def substitute(expr: Expr, values: Mapping[Var, Expr]) -> Expr:
    """Replace variables, and the variables in their replacements."""
    while isinstance(expr, Var) and expr in values:
        expr = values[expr]
    if isinstance(expr, Apply) and expr.args:
        return Apply(expr.op, tuple([substitute(arg, values) for arg in expr.args]))
    return expr


def evaluated(op: Op, args: Sequence[Expr]) -> int:
    """Evaluate an operation on numbers.

    A result that is made from labels keeps them.
    """
    assert op.evaluate
    result = op.evaluate(*args)
    return int(result) if isinstance(result, bool) else result


def packed(values: Iterable[Expr]) -> Expr:
    """Return a single value as it is, and any other number of them as a tuple."""
    items = tuple(values)
    return items[0] if len(items) == 1 else Op.TUPLE(*items)


def minuend(expr: Expr) -> tuple[Expr, ...]:
    """Return the minuend of an expression that amounts to a subtraction."""
    match expr:
        case Apply(Op.SUB, (a, _)):
            return (a,)
        case Apply(Op.ADD, (a, int(b))) if SMALL_NEGATIVE <= b <= MASK:
            return (a,)
    return ()


def negated(condition: Expr) -> Expr:
    match condition:
        case Apply(Op.EITHER, terms):
            return Op.BOTH(*map(negated, terms))
        case Apply(Op.BOTH, terms):
            return Op.EITHER(*map(negated, terms))
        case Apply(op, args) if op in OPPOSITE:
            return OPPOSITE[op](*args)
    return Op.EQ(condition, 0)

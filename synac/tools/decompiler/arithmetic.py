"""Wrapping arithmetic as a person writes it: with one `% 32768`, at the end."""

from synac.compiler.ir.expressions import Expr
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import UNWRAPPED, Apply, Op


def with_modulo(value: Expr, memory_wraps: bool) -> Expr:
    """Write wrapping as `% 32768`.

    It is left out of addresses if memory wraps them itself.
    """

    def wrapped(expr: Expr) -> Expr:
        match expr:
            case Apply(Op.NOT, (a,)):
                return Op.AND(Op.INVERT(unwrapped(a)), MASK)
            case Apply(Op.ADD | Op.SUB | Op.MULT | Op.BINOMIAL) | Apply(
                Op.POWER, (2, _)
            ):
                return Op.MOD(unwrapped(expr), MASK + 1)
            case Apply(Op.AND, (Apply(Op.NOT, (a,)), int(mask))) if mask <= MASK:
                return Op.AND(Op.INVERT(wrapped(a)), mask)
            case Apply(Op.AND, (Apply(op) as a, int(mask))) if op in UNWRAPPED:
                return Op.AND(unwrapped(a) if mask <= MASK else wrapped(a), mask)
            case Apply(Op.LOAD, (address,)) if memory_wraps:
                return Op.LOAD(unwrapped(address))
            case Apply(Op.ELEMENT, (table, index)):
                return Op.ELEMENT(table, unwrapped(index))
            case Apply(op, args):
                return op(*map(wrapped, args))
        return expr

    def unwrapped(expr: Expr) -> Expr:
        """Return an expression that is the same in its low 15 bits."""
        match expr:
            case Apply(Op.AND, (a, 32767)):
                return unwrapped(a)
            case Apply(Op.POWER, (2, count)):
                return Op.SHIFT(1, wrapped(count))
            case Apply(
                Op.MULT, (a, Apply(Op.POWER, (2, n))) | (Apply(Op.POWER, (2, n)), a)
            ):
                return Op.SHIFT(unwrapped(a), wrapped(n))
            case Apply(Op.BINOMIAL, (count, 2)):
                n = wrapped(count)
                return Op.DIV(Op.TIMES(n, Op.MINUS(n, 1)), 2)
            case Apply(Op.SUB, (0, a)):
                return Op.NEGATE(unwrapped(a))
            case Apply(Op.ADD | Op.SUB | Op.MULT as op, args):
                return UNWRAPPED[op](*map(unwrapped, args))
        return wrapped(expr)

    return wrapped(value)

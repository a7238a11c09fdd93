"""Wrapping arithmetic as a person writes it: with one `% 32768`, at the end."""

from synac.ir.expressions import Expr
from synac.ir.intervals import MASK
from synac.ir.operations import UNWRAPPED, Apply, Op


def with_modulo(expr: Expr) -> Expr:
    match expr:
        case Apply(Op.NOT, (a,)):
            return Op.AND(Op.INVERT(_unwrapped(a)), MASK)
        case Apply(Op.ADD | Op.SUB | Op.MULT | Op.BINOMIAL) | Apply(Op.POWER, (2, _)):
            return Op.MOD(_unwrapped(expr), MASK + 1)
        case Apply(Op.AND, (Apply(Op.NOT, (a,)), int(mask))) if mask <= MASK:
            return Op.AND(Op.INVERT(with_modulo(a)), mask)
        case Apply(Op.AND, (Apply(op) as a, int(mask))) if op in UNWRAPPED:
            return Op.AND(_unwrapped(a) if mask <= MASK else with_modulo(a), mask)
        case Apply(Op.LOAD, (address,)):  # memory wraps too
            return Op.LOAD(_unwrapped(address))
        case Apply(Op.ELEMENT, (table, index)):
            return Op.ELEMENT(table, _unwrapped(index))
        case Apply(op, args):
            return op(*map(with_modulo, args))
    return expr


def _unwrapped(expr: Expr) -> Expr:
    """The same in its low 15 bits."""
    match expr:
        case Apply(Op.AND, (a, 32767)):
            return _unwrapped(a)
        case Apply(Op.POWER, (2, count)):
            return Op.SHIFT(1, with_modulo(count))
        case Apply(
            Op.MULT, (a, Apply(Op.POWER, (2, n))) | (Apply(Op.POWER, (2, n)), a)
        ):
            return Op.SHIFT(_unwrapped(a), with_modulo(n))
        case Apply(Op.BINOMIAL, (count, 2)):
            n = with_modulo(count)
            return Op.DIV(Op.TIMES(n, Op.MINUS(n, 1)), 2)
        case Apply(Op.SUB, (0, a)):
            return Op.NEGATE(_unwrapped(a))
        case Apply(Op.ADD | Op.SUB | Op.MULT as op, args):
            return UNWRAPPED[op](*map(_unwrapped, args))
    return with_modulo(expr)

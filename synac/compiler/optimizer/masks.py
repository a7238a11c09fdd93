"""Mask once for a whole expression.

    (((a * b) & 32767) + c) & 32767     ->     (a * b + c) & 32767

The low 15 bits of a sum, a product or a bitwise result depend only on the low 15 bits
of its arguments. So under a mask, the masks of those are needless.
"""

from synac.compiler.ir.expressions import Expr
from synac.compiler.ir.function import Function
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import UNWRAPPED, Apply, Op

BITWISE = (Op.AND, Op.OR, Op.XOR)


def merge_masks(function: Function) -> None:
    for step in function.steps():
        step.rewrite(lambda expr: _rewrite(expr, masked=False))


def _rewrite(expr: Expr, masked: bool) -> Expr:
    """Drop needless masks.

    If `masked`, only the result's low 15 bits have to be right.
    """
    if not isinstance(expr, Apply):
        return expr
    op, args = expr
    if op is Op.AND and isinstance(args[1], int) and args[1] <= MASK:
        inner = _rewrite(args[0], masked=True)
        return inner if masked and args[1] == MASK else Op.AND(inner, args[1])
    # Factors keep their masks: a product above 30 bits takes Python's slow path.
    passes_on = op in (Op.ADD, Op.SUB, Op.NOT) or (masked and op in BITWISE)
    op = UNWRAPPED.get(op, op) if masked else op
    return op(*(_rewrite(arg, passes_on) for arg in args))

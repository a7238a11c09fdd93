"""Mask once for a whole expression: the low 15 bits of a result need only the low 15.

(((a * b) & 32767) + c) & 32767     ->     (a * b + c) & 32767
"""

from synac.ir.expressions import MASK, Expr, Op, op
from synac.ir.function import Function

UNMASKED = {"add": "plus", "sub": "minus", "mult": "times", "not": "invert"}


def merge_masks(function: Function) -> None:
    for node in function.nodes():
        for step in node.steps():
            step.rewrite(lambda expr: _rewrite(expr, masked=False))


def _rewrite(expr: Expr, masked: bool) -> Expr:
    """If `masked`, the result need only be right in its low 15 bits."""
    if not isinstance(expr, Op):
        return expr
    name, args = expr
    if name == "and" and isinstance(args[1], int) and args[1] <= MASK:
        inner = _rewrite(args[0], masked=True)
        return inner if masked and args[1] == MASK else op("and", inner, args[1])
    # Factors keep their masks: a product above 30 bits takes Python's slow path.
    passes_on = name in ("add", "sub", "not") or (
        masked and name in ("and", "or", "xor")
    )
    name = UNMASKED.get(name, name) if masked else name
    return op(name, *(_rewrite(arg, passes_on) for arg in args))

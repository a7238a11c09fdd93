"""The values that a loop's counter goes through, for the head of a `for`.

The machine's counter wraps at 32768, and Python's `range` does not. So it is a `range`
only where the counter is shown to meet its limit first. Otherwise it is `count_from` or
`up_to`, which wrap as the machine does. A loop that tests at the bottom also runs once
whatever its limit is, and its head has to do the same.
"""

from synac.compiler.closed_forms.induction import Count
from synac.compiler.ir.expressions import Expr, args_of, op_of
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import Op


def is_sure_to_run(count: Count) -> bool:
    """Return whether a counter is known to start on the near side of its limit."""
    start, stop = count.start, count.stop
    if isinstance(start, int) and isinstance(stop, int):
        return (stop - start) * count.stride > 0 and max(start, stop) <= MASK
    return False


def values_of(count: Count, is_used: bool, is_narrow: bool) -> Expr | None:
    """Return what a `for` loop would go through, or None if no such loop fits.

    If the counter is not `is_used` in the body, only their number matters.

    `is_narrow` says that every value may be taken to fit in 15 bits.
    """
    first = count.start if isinstance(count.start, int) else count.var
    if abs(count.stride) > 1:
        return None  # such a counter may step over its limit
    if count.at_top or is_sure_to_run(count):  # so the test may come first
        return _by_ones(count, first, is_used, is_narrow)

    rises = count.stride > 0
    if _has_an_end_at_zero(count, first) and is_narrow and (rises or not is_used):
        # If it starts on its limit, it goes once through all values.
        return Op.RANGE(Op.OR_ELSE(count.stop if rises else first, MASK + 1))
    return None


def _by_ones(count: Count, first: Expr, is_used: bool, is_narrow: bool) -> Expr | None:
    stop, rises = count.stop, count.stride > 0
    # The optimizer has shown that such a step never wraps.
    never_wraps = count.at_top and op_of(count.step) in (Op.PLUS, Op.MINUS)
    if count.relation is Op.NE:
        meets_limit = (
            is_sure_to_run(count)
            or (is_narrow and _has_an_end_at_zero(count, first))
            or (never_wraps and not rises and stop == 0)
        )
        if not meets_limit:
            return Op.COUNT_FROM(first, stop, *([] if rises else [-1]))
    elif count.relation is Op.LE and not (never_wraps or _is_narrow_literal(stop)):
        return Op.UP_TO(first, MASK if isinstance(stop, int) else _included_limit(stop))
    elif not (never_wraps or is_narrow or _is_narrow_literal(stop if rises else first)):
        return None

    if rises:
        return Op.RANGE(stop) if first == 0 else Op.RANGE(first, stop)
    return Op.RANGE(first) if stop == 0 and not is_used else Op.RANGE(first, stop, -1)


def _has_an_end_at_zero(count: Count, first: Expr) -> bool:
    """Return whether a counter goes up from 0, or down to 0.

    Such a counter meets any narrow value before it wraps.
    """
    low_end = first if count.stride > 0 else count.stop
    return count.relation is Op.NE and low_end == 0


def _included_limit(stop: Expr) -> Expr:
    """Return the limit of a `<=`, whose stop is that limit plus 1."""
    return args_of(stop, Op.PLUS)[0]


def _is_narrow_literal(value: Expr) -> bool:
    return isinstance(value, int) and value <= MASK

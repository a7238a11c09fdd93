"""Leave to Python the tests that it makes anyway.

    if b == 0: fault; c = mod(a, b)      ->     c = checked(mod(a, b))

A division raises if its divisor is 0, and a load if its address is wide. So the guard
before one can go, if the operation is then sure to be made before the next effect. That
is what `checked` stands for: it is neither dropped, nor moved past an effect.

If every value is taken to be narrow, the file tests each word as it loads it. Then a
guard against a wide value only needs that value to be worked out by then.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

from synac.compiler.ir.expressions import (
    Expr,
    Var,
    has_effect,
    only_checks,
    op_of,
    variables,
)
from synac.compiler.ir.function import Function, Guard, Let, Statement, Step
from synac.compiler.ir.operations import DIVISIONS, Apply, Op

MAX_DISTANCE = 8  # statements between a guard and its operation


def absorb_checks(function: Function, is_narrow: bool) -> None:
    steps = function.steps()
    lets = {step.var: step for step in steps if isinstance(step, Let)}
    others = (s for s in steps if not _is_check(s))
    uses = Counter(variables(*(expr for step in others for expr in step.reads())))

    def is_absorbed(guard: Guard, later: Sequence[Statement]) -> bool:
        match guard.condition:
            case Apply(Op.GT, (Var() as value, 32767)) if is_narrow:
                if value in lets:
                    _check(lets[value])
                is_given = value in function.entry.params
                return value in lets or is_given or uses[value] > 0
            case Apply(Op.GT, (Var() as value, 32767)):
                return _check_first(later, value, Op.LOAD)
            case Apply(Op.EQ, (Var() as value, 0)):
                return _check_first(later, value, *DIVISIONS)
        return False

    for node in function.nodes():
        node.body = [
            step
            for after, step in enumerate(node.body, 1)
            if not (
                isinstance(step, Guard)
                and _is_check(step)
                and is_absorbed(step, node.body[after : after + MAX_DISTANCE])
            )
        ]


def _is_check(step: Step) -> bool:
    """Return whether a step is a guard whose exit only raises."""
    raises = Op.FAULTS, Op.UNFORESEEN
    return isinstance(step, Guard) and op_of(step.exit.target) in raises


def _check_first(later: Sequence[Statement], value: Var, *ops: Op) -> bool:
    """Mark an operation that the value would fail, if one precedes all effects."""
    quiet = takewhile(
        lambda s: _is_check(s) or (isinstance(s, Let) and only_checks(s.value)), later
    )
    lets = {
        s.var: s
        for s in quiet
        if isinstance(s, Let) and _is_sure_to_make(s.value, value, ops)
    }
    # The one that is used first can then still be written where it is used.
    used = variables(*(expr for step in later for expr in step.reads()))
    for var in [*(each for each in used if each in lets), *lets][:1]:
        _check(lets[var])
    return bool(lets)


def _is_sure_to_make(expr: Expr, value: Var, ops: Sequence[Op]) -> bool:
    if not isinstance(expr, Apply) or expr.op in (Op.SELECT, Op.EITHER, Op.BOTH):
        return False
    is_this = expr.op in ops and expr.args[-1] is value
    return is_this or any(_is_sure_to_make(arg, value, ops) for arg in expr.args)


def _check(let: Let) -> None:
    if not has_effect(let.value):
        let.value = Op.CHECKED(let.value)

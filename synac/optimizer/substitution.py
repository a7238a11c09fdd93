"""Forward substitution: move a value into the expressions that use it.

    t = load(a); u = gt(t, b); if u: ...     ->     if gt(load(a), b): ...

Arithmetic gives the same wherever it is worked out, since variables never change. A
load may move only as far as the next store. An effect may move only past arithmetic, to
a single use that is sure to be evaluated. If that effect is only to raise, it may pass
loads too.

The pass knows where a value may go. Where it should go depends on the output.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from synac.ir.expressions import (
    Expr,
    Var,
    has_effect,
    only_checks,
    op_of,
    operations,
    reads_memory,
    substitute,
    variables,
)
from synac.ir.function import (
    Branch,
    Exit,
    Function,
    Guard,
    Let,
    Node,
    Statement,
    Step,
    Via,
    may_store,
)
from synac.ir.operations import Apply, Op

MAX_DISTANCE = 24  # statements that a load or an effect moves past; keeps time linear
MAX_DEPTH = 4  # of an expression: deeper saves a variable, and is harder to read
MAX_EXITS = 3  # that may each repeat a computation, so as to take it out of a loop


class Use(NamedTuple):
    node: Node
    step: Step
    is_leaving: bool  # it is evaluated only on the way out of the function
    depth: int = 0
    is_masked: bool = False  # only the low 15 bits matter


Wanted = Callable[[Let, Node, list[Use]], bool]


def substitute_forward(function: Function, is_wanted: Wanted) -> None:
    uses: dict[Var, list[Use]] = defaultdict(list)

    def note(expr: Expr, use: Use) -> None:
        if isinstance(expr, Var):
            uses[expr].append(use)
        elif isinstance(expr, Apply):
            inner = use._replace(depth=use.depth + 1, is_masked=_masks(expr, use))
            for arg in expr.args:
                note(arg, inner)

    for node in reversed(function.nodes()):
        later: list[Step] = []  # the steps that stay, nearest last
        for step in reversed(node.steps()):
            if isinstance(step, Let) and is_wanted(step, node, uses[step.var]):
                if _may_move(step, uses[step.var], later[-MAX_DISTANCE:]):
                    value = {step.var: step.value}
                    for use in uses[step.var]:
                        use.step.rewrite(partial(substitute, values=value))
                        note(step.value, use)
                    continue
            for index, expr in enumerate(step.reads()):
                note(expr, Use(node, step, _is_leaving(step, index)))
            later.append(step)
        node.body = [step for step in reversed(later) if isinstance(step, Statement)]


def _masks(expr: Apply, use: Use) -> bool:
    if expr.op is Op.AND:
        return isinstance(expr.args[1], int)
    passes_on = use.is_masked and expr.op in (Op.OR, Op.XOR)
    return passes_on or expr.op in (Op.ADD, Op.SUB, Op.MULT)


def _is_leaving(step: Step, index: int) -> bool:
    if isinstance(step, Exit):
        return step.via is not Via.RESULT
    return isinstance(step, Guard) and index > 0


def _may_move(let: Let, uses: list[Use], later: list[Step]) -> bool:
    """A load may not pass a store, and an effect may pass only pure arithmetic."""
    acts = has_effect(let.value)
    if not (acts or reads_memory(let.value)):
        return True
    if acts and len(uses) != 1:
        return False
    is_check = acts and only_checks(let.value)
    waiting = {id(use.step) for use in uses}
    for step in reversed(later):
        if id(step) in waiting and not _comes_first(let.var, step, acts, is_check):
            return False
        waiting.discard(id(step))
        is_quiet = is_check and isinstance(step, Let) and only_checks(step.value)
        if (
            not waiting
            or may_store(step)
            or (acts and not (is_quiet or _is_pure(step)))
        ):
            break
    return not waiting


def _is_pure(step: Step) -> bool:
    is_let = isinstance(step, Let)
    return is_let and not (has_effect(*step.reads()) or reads_memory(*step.reads()))


def _comes_first(var: Var, step: Step, acts: bool, is_check: bool) -> bool:
    """Whether the step is sure to work a value out before anything that could tell."""
    rest = step.reads()[1:] if isinstance(step, Branch | Guard) else []
    if var in variables(*rest) and (acts or may_store(step)):
        return False
    for op, args in operations(*step.reads()):
        if acts and op in (Op.EITHER, Op.BOTH) and var in variables(args[1]):
            return False  # it might be skipped
        if acts and op is Op.SELECT and var in variables(*args[1:]):
            return False
        is_quiet = is_check and (op.loads or op is Op.CHECKED)
        could_tell = op.stores or (acts and (op.acts or op.loads) and not is_quiet)
        if could_tell and var not in variables(*args):
            return False
    return True


def substitute_for_speed(function: Function) -> None:
    loops = function.loops().values()

    def is_wanted(let: Let, node: Node, uses: list[Use]) -> bool:
        if has_effect(let.value) or any(use.depth >= MAX_DEPTH for use in uses):
            return False
        if op_of(let.value) is Op.ROW:  # a lookup names its row more than once
            return False
        in_loop = bool(function.routine) or any(node in body for body in loops)
        if all(use.is_leaving for use in uses):
            return len(uses) <= (MAX_EXITS if in_loop else 1)
        if len(uses) != 1:
            return False
        if in_loop and op_of(let.value) in (Op.ADD, Op.SUB) and not uses[0].is_masked:
            return False  # as a statement, it can test for the wrap and skip the mask
        return all(node in body for body in loops if uses[0].node in body)

    substitute_forward(function, is_wanted)

"""Forward substitution: move a value into the expressions that use it.

    t = load(a); u = gt(t, b); if u: ...     ->     if gt(load(a), b): ...

A *use* is one place that reads a variable. The pass drops the variable's assignment,
and writes its value at each use. So the value is worked out later than it was, and that
is sound if nothing in between could tell. There are four kinds of value:

- *Arithmetic* may go anywhere, since a variable never changes.
- A *load* of memory may go as far as the next store, within its node.
- An *effect*, such as a call or a pop, has to happen just once, and in its turn. It may
  pass only arithmetic, to a single use that is sure to be evaluated.
- A *check* is an effect that does nothing but raise, perhaps. Whichever check raises,
  the run leaves the same way. So it may pass other checks, and loads.

`substitute_forward` knows where a value may go. Its caller says where one should.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from typing import NamedTuple

from synac.compiler.ir.expressions import (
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
from synac.compiler.ir.function import (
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
from synac.compiler.ir.operations import Apply, Op

MAX_DISTANCE = 24  # statements that a load or an effect moves past; keeps time linear
MAX_DEPTH = 4  # of an expression: deeper saves a variable, and is harder to read
MAX_EXITS = 3  # that may each repeat a computation, so as to take it out of a loop


class Use(NamedTuple):
    node: Node
    step: Step
    is_leaving: bool  # it is evaluated only on the way out of the function
    depth: int = 0  # within the step's expression


Wanted = Callable[[Let, Node, list[Use]], bool]


def substitute_forward(function: Function, is_wanted: Wanted) -> None:
    """Move the wanted values to where they are used.

    It goes backwards, so that all the uses of a variable are known at its `Let`.
    """
    uses: dict[Var, list[Use]] = defaultdict(list)

    def note_uses(expr: Expr, place: Use) -> None:
        if isinstance(expr, Var):
            uses[expr].append(place)
        elif isinstance(expr, Apply):
            inner = place._replace(depth=place.depth + 1)
            for arg in expr.args:
                note_uses(arg, inner)

    def move(let: Let) -> None:
        for use in uses[let.var]:
            use.step.rewrite(partial(substitute, values={let.var: let.value}))
            note_uses(let.value, use)

    for node in reversed(function.nodes()):
        kept: deque[Step] = deque()  # the steps after this one that stay
        for step in reversed(node.steps()):
            if isinstance(step, Let) and is_wanted(step, node, uses[step.var]):
                if _may_move(step, uses[step.var], islice(kept, MAX_DISTANCE)):
                    move(step)
                    continue
            for index, expr in enumerate(step.reads()):
                note_uses(expr, Use(node, step, _is_leaving(step, index)))
            kept.appendleft(step)
        node.body = [step for step in kept if isinstance(step, Statement)]


def _is_leaving(step: Step, index: int) -> bool:
    """Return whether a step reads its expression at this index only on the way out."""
    if isinstance(step, Exit):
        return step.via is not Via.RESULT
    return isinstance(step, Guard) and index > 0


def _may_move(let: Let, uses: list[Use], following: Iterable[Step]) -> bool:
    """Return whether a value's uses all precede the first step it may not pass."""
    is_effect = has_effect(let.value)
    if not (is_effect or reads_memory(let.value)):
        return True
    if is_effect and len(uses) != 1:
        return False
    users = {id(use.step) for use in uses}  # two steps may be equal
    for step in following:
        if id(step) in users:
            if not _is_evaluated_in_turn(let, step):
                return False
            users.remove(id(step))
        if not users or not _may_pass(let.value, step):
            break
    return not users


def _may_pass(value: Expr, step: Step) -> bool:
    if not has_effect(value):  # it is a load
        return not may_store(step)
    if not isinstance(step, Let):
        return False
    if only_checks(value):
        return only_checks(step.value)
    return not (has_effect(step.value) or reads_memory(step.value))


def _is_evaluated_in_turn(let: Let, user: Step) -> bool:
    """Return whether a step always evaluates the value before any effect."""
    var, is_effect = let.var, has_effect(let.value)
    if isinstance(user, Branch | Guard) and var in variables(*user.reads()[1:]):
        # It is read after the condition, and only on one side.
        if is_effect or may_store(user):
            return False
    for op, args in operations(*user.reads()):
        is_lazy = op in (Op.EITHER, Op.BOTH, Op.SELECT)
        if is_effect and is_lazy and var in variables(*args[1:]):
            return False
        # An operation comes after its own arguments, but may come before any other.
        if var not in variables(*args) and _could_tell(op, let.value):
            return False
    return True


def _could_tell(op: Op, value: Expr) -> bool:
    """Return whether it matters which comes first, the operation or the value."""
    if not has_effect(value):
        return op.stores
    if only_checks(value):
        return op.acts and op is not Op.CHECKED
    return op.acts or op.loads


def substitute_for_speed(function: Function) -> None:
    """Substitute values where that spares a variable, and adds no work to a loop."""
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
        # It must not move into a loop, where it would be worked out on every iteration.
        return all(node in body for body in loops if uses[0].node in body)

    substitute_forward(function, is_wanted)

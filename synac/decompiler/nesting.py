"""Nest each value that is used once into the statement that uses it.

r3 = load(r0); r2 = eq(r3, 10); if r2: ...     ->     if eq(load(r0), 10): ...
"""

from collections import Counter
from functools import partial

from synac.decompiler.meanings import MARKS
from synac.ir.expressions import (
    EFFECTS,
    Expr,
    Op,
    Var,
    has_effect,
    operations,
    reads_memory,
    substitute,
    variables,
)
from synac.ir.function import Branch, Effect, End, Exit, Function, Guard, Let, Statement

MAX_SIZE = 6  # operations in one expression
MAX_DISTANCE = 24  # statements that a value is moved past
CALL_SIZE = 3
Step = Statement | End


def nest_values(function: Function) -> None:
    nodes = function.nodes()
    steps = (step for node in nodes for step in node.steps())
    uses = Counter(v for step in steps for e in step.reads() for v in variables(e))
    for node in nodes:
        later: list[Step] = [node.end]  # nearest last
        for step in reversed(node.body):
            if not (
                isinstance(step, Let) and uses[step.var] == 1 and _nest(step, later)
            ):
                later.append(step)
        kept = set(map(id, later))
        node.body = [step for step in node.body if id(step) in kept]


def _nest(let: Let, later: list[Step]) -> bool:
    acts, loads = has_effect(let.value), reads_memory(let.value)
    if isinstance(let.value, Op) and let.value.name == "item":
        return False  # it is assigned together with the call's other results
    for step in reversed(later[-MAX_DISTANCE:]):
        users = [expr for expr in step.reads() if let.var in variables(expr)]
        if users:
            values = {let.var: let.value}
            if _size(substitute(users[0], values)) > MAX_SIZE and _size(let.value) > 1:
                return False
            if (acts or loads) and not _is_in_order(let.var, step, acts):
                return False
            step.rewrite(partial(substitute, values=values))
            return True
        if (acts and not _is_inert(step)) or (loads and _may_store(step)):
            return False
    return False


def _is_in_order(var: Var, step: Step, acts: bool) -> bool:
    """Whether the value is sure to be worked out before anything that could tell."""
    if (
        acts
        and isinstance(step, Branch | Guard)
        and var not in variables(step.condition)
    ):
        return False
    if acts and isinstance(step, Exit) and step.kind not in ("result", "never"):
        return False
    parts = [part for expr in step.reads() for part in operations(expr)]
    skippable = (part.args[1] for part in parts if part.name in ("either", "both"))
    if acts and any(var in variables(expr) for expr in skippable):
        return False
    sensitive = EFFECTS | {"load"} if acts else {"invoke"}
    return all(
        var in variables(part) and part.name != "item"
        for part in parts
        if part.name in sensitive or (part.name == "item" and var in part.args)
    )


def _is_inert(step: Step) -> bool:
    is_let = isinstance(step, Let)
    return is_let and not any(has_effect(e) or reads_memory(e) for e in step.reads())


def _may_store(step: Step) -> bool:
    if isinstance(step, Effect) and step.name == "store":
        return True
    return any(o.name == "invoke" for expr in step.reads() for o in operations(expr))


def _size(expr: Expr) -> int:
    names = (part.name for part in operations(expr))
    free = (*MARKS, "unused", "tuple")
    return sum(CALL_SIZE if name == "invoke" else name not in free for name in names)

"""Keep the top of the stack in variables, as a virtual stack.

    push(r1); r1 = 5; ...; r1 = pop()     ->     saved = r1; r1 = 5; ...; r1 = saved

The machine's stack with the virtual words on top is always what the program's would be.
Where paths merge, as many words stay virtual as each path can supply, and the others
are pushed. What is still virtual at an exit is pushed too, so no routine has to be
taken to be balanced.
"""

from dataclasses import replace

from synac.compiler.ir.exact import STACK_EMPTY
from synac.compiler.ir.expressions import Expr, Var, args_of, op_of
from synac.compiler.ir.function import (
    Effect,
    Exit,
    Function,
    Guard,
    Jump,
    Let,
    Node,
    Statement,
    Step,
    Via,
)
from synac.compiler.ir.operations import Op
from synac.compiler.ir.region import MAX_VIRTUAL

VirtualStack = list[Effect]  # pushes that have not happened yet, oldest first


def virtualize_stack(function: Function) -> None:
    depths = _depths(function)
    arriving: dict[Node, VirtualStack] = {function.entry: []}
    for node in function.nodes():
        slots = [Var("saved", push.address) for push in arriving[node]]
        virtual = [Effect(Op.PUSH, (slot,), slot.address) for slot in slots]
        node.params += slots
        node.body = [new for old in node.body for new in _step(old, virtual)]
        if isinstance(node.end, Exit):
            _materialize(node.end, virtual)
        for edge in node.edges:
            surplus = len(virtual) - depths[edge.node]
            arriving.setdefault(edge.node, virtual[surplus:])
            edge.args += _values(virtual[surplus:])
            if surplus:
                pushes: list[Statement] = [replace(push) for push in virtual[:surplus]]
                onward = Jump(edge.node, edge.args)
                edge.node, edge.args = Node(node.address, [], pushes, onward), []


def _depths(function: Function) -> dict[Node, int]:
    """Return how many virtual pushes every path supplies to each node."""
    order = function.nodes()
    unbalanced: set[Node] = set()  # loops that go round with another depth
    while True:
        depths, done, before = {function.entry: 0}, set(), len(unbalanced)
        for node in order:
            done.add(node)
            depth = depths[node] = 0 if node in unbalanced else depths[node]
            for statement in node.body:
                if _is_push(statement):
                    depth = min(depth + 1, MAX_VIRTUAL)
                elif _is_pop(statement):
                    depth = max(depth - 1, 0)
            for successor in node.successors():
                if successor not in done:
                    depths[successor] = min(depth, depths.get(successor, depth))
                elif depths[successor] not in (0, depth):
                    unbalanced.add(successor)
        if len(unbalanced) == before:
            return depths


def _step(statement: Statement, virtual: VirtualStack) -> list[Statement]:
    if isinstance(statement, Effect) and _is_push(statement):
        virtual.append(statement)
        return [virtual.pop(0)] if len(virtual) > MAX_VIRTUAL else []
    if isinstance(statement, Let) and _is_pop(statement) and virtual:
        return [Let(statement.var, virtual.pop().args[0])]
    if isinstance(statement, Guard):
        if virtual and statement.condition == STACK_EMPTY:
            return []
        if wanted := args_of(statement.condition, Op.SHORTER_THAN):
            assert isinstance(wanted[0], int)
            if wanted[0] <= len(virtual):
                return []
            statement.condition = Op.SHORTER_THAN(wanted[0] - len(virtual))
        _materialize(statement.exit, virtual)
    return [statement]


def _materialize(way_out: Exit, virtual: VirtualStack) -> None:
    if way_out.via is not Via.FAULT:
        way_out.pushes = _values(virtual)
    if way_out.via is Via.RETURN and virtual:
        way_out.via, way_out.target = Via.JUMP, way_out.pushes.pop()


def _values(virtual: VirtualStack) -> list[Expr]:
    return [push.args[0] for push in virtual]


def _is_push(step: Step) -> bool:
    return isinstance(step, Effect) and step.op is Op.PUSH


def _is_pop(step: Step) -> bool:
    return isinstance(step, Let) and op_of(step.value) in (Op.POP, Op.POP_OR_FAULT)


def uses_real_stack(function: Function) -> bool:
    return any(_is_push(step) or _is_pop(step) for step in function.steps())

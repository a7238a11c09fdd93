"""Induction variables: a loop's parameters that go up or down by a constant.

They are what lets a loop be written with `for`. A *latch* is the node whose edge leads
back to a loop's header. If there is only one, and it gives a parameter that same
parameter plus a constant, every iteration does so.
"""

from typing import Any, NamedTuple

from synac.compiler.closed_forms.trips import counter_stop
from synac.compiler.ir.expressions import (
    SMALL_NEGATIVE,
    Expr,
    Rewrite,
    Var,
    has_effect,
    negated,
    reads_memory,
    variables,
)
from synac.compiler.ir.function import Branch, Function, Jump, Let, Node
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import Apply, Op


class Count(NamedTuple):
    """A counter that a loop tests against a limit, at its top or at its bottom."""

    var: Expr
    start: Expr
    step: Expr
    stride: int
    condition: Expr  # for staying in the loop
    relation: Op  # of the counter to the limit, in that condition
    stop: Expr  # the nearest value that fails it
    at_top: bool
    is_read_after: bool

    def rewritten(self, change: Rewrite) -> "Count":
        exprs = ("var", "start", "step", "condition", "stop")
        changed: dict[str, Any] = {name: change(getattr(self, name)) for name in exprs}
        return self._replace(**changed)


class SimpleLoop:
    """A loop with one edge back."""

    def __init__(
        self, header: Node, body: set[Node], entries: list[Jump], latch: Node
    ) -> None:
        self.header, self.body, self.entries, self.latch = header, body, entries, latch
        self.back = next(edge for edge in latch.edges if edge.node is header)
        lets = (step for node in body for step in node.body if isinstance(step, Let))
        self.defined = {let.var: let.value for let in lets}

    def definition(self, value: Expr) -> Expr:
        return self.defined.get(value, value) if isinstance(value, Var) else value

    def is_invariant(self, value: Expr) -> bool:
        inside = {param for node in self.body for param in node.params}
        changes = has_effect(value) or reads_memory(value)
        return not changes and inside.union(self.defined).isdisjoint(variables(value))

    def read_after(self, nodes: list[Node]) -> set[Var]:
        """Return the variables that the function reads outside the loop."""
        outside = (step for n in nodes if n not in self.body for step in n.steps())
        edges = (edge for node in self.body for edge in node.edges)
        leaving = (edge for edge in edges if edge.node not in self.body)
        return {*variables(*(e for step in (*outside, *leaving) for e in step.reads()))}

    def condition(self, node: Node) -> Expr | None:
        """Return the condition for staying in the loop, if a node can leave it."""
        end, body = node.end, self.body
        if not isinstance(end, Branch) or body.issuperset(node.successors()):
            return None
        return end.condition if end.yes.node in body else negated(end.condition)


def stride_of(step: Expr, var: Var) -> int:
    """Return what a step adds to a variable, or 0 if that is not what it does."""
    match step:
        case Apply(Op.ADD | Op.PLUS, (base, int(n))) if base is var and n <= MASK:
            return n - MASK - 1 if n >= SMALL_NEGATIVE else n
        case Apply(Op.MINUS, (base, int(n))) if base is var:
            return -n
    return 0


def simple_loops(function: Function) -> dict[Node, SimpleLoop]:
    """Return the loops that have one edge back, by header, with inner loops first."""
    loops, found = function.loops(), {}
    arriving: dict[Node, list[tuple[Node, Jump]]] = {header: [] for header in loops}
    for node in function.nodes() if loops else ():
        for edge in node.edges:
            if edge.node in loops:
                arriving[edge.node].append((node, edge))
    for header, body in loops.items():
        latches = [node for node, _ in arriving[header] if node in body]
        entries = [edge for node, edge in arriving[header] if node not in body]
        if len(latches) == 1 and len(arriving[header]) == len(entries) + 1:
            found[header] = SimpleLoop(header, body, entries, latches[0])
    return found


def find_count(loop: SimpleLoop, nodes: list[Node]) -> Count | None:
    """Return the counter that a loop tests, if any.

    `nodes` are all of the function's.
    """
    for index, var in enumerate(loop.header.params):
        start = var if loop.entries[1:] else loop.entries[0].args[index]
        after = loop.back.args[index]
        stride = stride_of(step := loop.definition(after), var)
        for node, tested in ((loop.latch, after), (loop.header, var)) if stride else ():
            condition = loop.condition(node)
            if condition is None or (tested is var and node.body):
                continue
            stop = counter_stop(condition, tested, stride)
            if stop and loop.is_invariant(stop.limit):
                read = loop.read_after(nodes)
                where = tested is var, var in read or after in read
                test = condition, stop.relation, stop.value
                return Count(var, start, step, stride, *test, *where)
    return None

"""Loops that are sure to visit a range of numbers, which `for` can say."""

from collections.abc import Iterator
from typing import NamedTuple

from synac.codegen.syntax import Code
from synac.decompiler.meanings import literal
from synac.decompiler.printer import Writer
from synac.decompiler.reshaping import negated
from synac.ir.expressions import (
    MASK,
    Expr,
    Op,
    Var,
    has_effect,
    op,
    reads_memory,
    variables,
)
from synac.ir.function import Branch, Let, Node

STEPS = {("add", 1): 1, ("plus", 1): 1, ("add", MASK): -1, ("minus", 1): -1}
BACKWARDS = {"gt": "lt", "le": "ge", "ne": "ne"}


class Range(NamedTuple):
    """A `for`, and the lines of the `while` that it makes needless."""

    head: str
    first: str  # sets the counter up
    step: Code
    test: str  # the condition for going on
    at_top: bool  # whether the test comes first
    last: list[Code]  # gives the counter its final value, if anything reads that


class Counter(NamedTuple):
    start: Expr
    step: Op  # gives the next value, from the variable that is its first argument
    tested: Var  # that variable if the test comes first, or else the next value
    condition: Expr  # for going on

    @property
    def at_top(self) -> bool:
        return self.tested is self.step.args[0]


def find_range(
    header: Node, body: set[Node], nodes: list[Node], writer: Writer
) -> Range | None:
    for var, counter in _counters(header, body, nodes):
        name, tested = writer.names[var], counter.tested
        relation = _relation(counter.condition, tested)
        bounds = _bounds(counter.start, counter.step, *relation, counter.at_top)
        if not bounds or writer.names[tested] != name or not _is_fixed(bounds[0], body):
            continue
        first, stop, stride = literal(counter.start), literal(bounds[0]), bounds[1]
        is_known = (
            first is not None and stop is not None and (stop - first) * stride > 0
        )
        within = sum(_reads(node, tested, body) for node in body)
        outside = sum(_reads(node, tested) for node in nodes) > within
        if (outside and not is_known) or not (
            counter.at_top or (is_known and within == 2)
        ):
            continue
        start = name if first is None else writer.value(counter.start)
        limits = [start, writer.value(bounds[0]), "-1"][
            first == 0 < stride : 2 + (stride < 0)
        ]
        head = f"for {name} in range({', '.join(limits)})"
        if (
            not outside
            and sum(_reads(node, var) for node in nodes) == 1 + counter.at_top
        ):
            turns = start if stride < 0 == stop else ", ".join(limits)
            head = f"for _ in range({turns})"
        return Range(
            head,
            "" if first is None else f"{name} = {start}",
            writer.statement(Let(var, counter.step))[0],
            writer.branch(counter.condition, [], []).condition,
            counter.at_top,
            [f"{name} = {stop}"] if outside else [],
        )
    return None


def _counters(
    header: Node, body: set[Node], nodes: list[Node]
) -> Iterator[tuple[Var, Counter]]:
    edges = [(node, e) for node in nodes for e in node.edges if e.node is header]
    if len(edges) != 2:
        return
    (_, way_in), (latch, back) = sorted(edges, key=lambda pair: pair[0] in body)
    lets = {s.var: s.value for s in latch.body if isinstance(s, Let)}
    for var, start, after in zip(header.params, way_in.args, back.args, strict=True):
        if isinstance(after, Var):
            step, tested, condition = lets.get(after), after, _condition(latch, body)
        else:
            step, tested = after, var
            condition = None if header.body else _condition(header, body)
        if isinstance(step, Op) and step.args[:1] == (var,) and condition is not None:
            yield var, Counter(start, step, tested, condition)


def _reads(node: Node, var: Var, within: set[Node] | None = None) -> int:
    """How often a node reads a variable, if need be only on edges that stay within."""
    exprs = [expr for step in node.steps() for expr in step.reads()]
    leaving = [e for e in node.edges if within is not None and e.node not in within]
    left_out = sum(v is var for e in leaving for arg in e.args for v in variables(arg))
    return sum(v is var for expr in exprs for v in variables(expr)) - left_out


def _condition(node: Node, body: set[Node]) -> Expr | None:
    """On which the node stays in the loop, if it can also leave."""
    end = node.end
    if not isinstance(end, Branch) or (end.yes.node in body) == (end.no.node in body):
        return None
    return end.condition if end.yes.node in body else negated(end.condition)


def _relation(condition: Expr, counter: Var) -> tuple[str, Expr]:
    """How the counter has to stand to what."""
    match condition:
        case Op(name, (a, b)) if name in BACKWARDS and counter in (a, b):
            return (name, b) if a is counter else (BACKWARDS[name], a)
    return ("ne" if condition is counter else ""), 0


def _bounds(
    start: Expr, step: Op, relation: str, limit: Expr, at_top: bool
) -> tuple[Expr, int] | None:
    """Where the range stops and its stride, if the counter cannot wrap on the way."""
    stride = STEPS.get((step.name, literal(step.args[-1]) or 0), 0)
    first, last = literal(start), literal(limit)
    exact = step.name in ("plus", "minus") and at_top
    ordered = first is not None and last is not None and (last - first) * stride >= 0
    match relation, stride:
        case "lt", 1 if exact or last is not None:
            return limit, 1
        case "le", 1 if last is not None and last < MASK:
            return last + 1, 1
        case "le", 1 if exact:
            return op("plus", limit, 1), 1
        case "gt", -1 if exact or first is not None:
            return limit, -1
        case "ne", 1 | -1 if ordered or (exact and stride < 0 and last == 0):
            return limit, stride
    return None


def _is_fixed(limit: Expr, body: set[Node]) -> bool:
    inside = {param for node in body for param in node.params}
    inside |= {s.var for node in body for s in node.body if isinstance(s, Let)}
    changes = has_effect(limit) or reads_memory(limit)
    return not changes and inside.isdisjoint(variables(limit))

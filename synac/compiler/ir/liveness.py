"""Liveness: which values matter.

A step *demands* what it needs whatever else happens: a branch its condition, and an
effect its arguments. A variable's *sources* are the expressions that it may be a copy
of. It is *live* if it is demanded, or is part of a source of one that is live. In
static single assignment form that needs no order of statements, only a search.

What is not live cannot reach an effect, a branch or an exit, and so can be dropped.
Clients add sources of their own, to follow values through calls or through memory.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from synac.compiler.analysis.framework.dataflow import solve
from synac.compiler.analysis.framework.traversal import predecessors, reachable
from synac.compiler.ir.expressions import Expr, Var, has_effect, variables
from synac.compiler.ir.function import Branch, Function, Jump, Let, Node, Step
from synac.compiler.ir.operations import Apply

P = TypeVar("P", bound=Hashable)  # whatever else a client has values in


def sources_in(nodes: Iterable[Node]) -> dict[Var, list[Expr]]:
    sources: dict[Var, list[Expr]] = defaultdict(list)
    for node in nodes:
        for step in node.body:
            if isinstance(step, Let):
                sources[step.var].append(step.value)
        for edge in node.edges:
            for param, arg in edge.moves():
                sources[param].append(arg)
    return sources


def demands(step: Step) -> Sequence[Expr]:
    if isinstance(step, Let):
        return [step.var] if has_effect(step.value) else []
    if isinstance(step, Branch):
        return [step.condition, *demands(step.yes), *demands(step.no)]
    if isinstance(step, Jump):
        moves = step.moves()
        return [p for p, arg in moves if isinstance(arg, Apply) and has_effect(arg)]
    return step.reads()


def live_values(
    demanded: Iterable[Expr | P], sources: Mapping[Var | P, Sequence[Expr | P]]
) -> set[Var | P]:
    def within(values: Iterable[Expr | P]) -> Iterator[Var | P]:
        for value in values:
            if isinstance(value, Apply):
                yield from variables(value)
            elif not isinstance(value, int):
                yield value

    return set(reachable(within(demanded), lambda v: within(sources.get(v, ()))))


def read_after(function: Function) -> dict[Node, frozenset[Var]]:
    """Return, for each node, the variables that some path from its end reads."""
    nodes = function.nodes()
    sources = predecessors(nodes, Node.successors)
    rank = {node: -place for place, node in enumerate(nodes)}

    def flow(
        node: Node, after: frozenset[Var]
    ) -> Iterator[tuple[Node, frozenset[Var]]]:
        if sources[node]:
            steps = node.steps()
            read = variables(*(expr for step in steps for expr in step.reads()))
            made = [step.var for step in steps if isinstance(step, Let)]
            before = after.union(read).difference(made, node.params)
            yield from ((source, before) for source in sources[node])

    nothing = dict.fromkeys(nodes, frozenset[Var]())
    return solve(nothing, flow, frozenset.union, rank.__getitem__)

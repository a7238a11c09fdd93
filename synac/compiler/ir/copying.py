"""Adding to a function's graph, in ways that leave each variable assigned once."""

from collections.abc import Container, Iterable
from copy import copy
from functools import partial
from typing import TypeVar

from synac.compiler.analysis.framework.traversal import predecessors, reachable
from synac.compiler.ir.expressions import Expr, Var, substitute, variables
from synac.compiler.ir.function import Branch, Function, Guard, Jump, Let, Node, Step

S = TypeVar("S", bound=Step)


def fresh(originals: Iterable[Var]) -> list[Var]:
    return [Var(var.name, var.address) for var in originals]


def single_entry(function: Function, header: Node, body: Container[Node]) -> Node:
    """Add a *preheader*: an empty node that is the only way into a loop."""
    entries = [
        edge
        for node in function.nodes()
        for edge in node.edges
        if edge.node is header and node not in body
    ]
    params = fresh(header.params)
    before = Node(header.address, params, [], Jump(header, [*params], header.address))
    for edge in entries:
        edge.node = before
    return before


def copy_nodes(function: Function, nodes: list[Node]) -> dict[Node, Node]:
    """Copy one node or a whole loop. No edge leads to the copies yet.

    They go on to each other, or to where the originals go.
    """
    _pass_on_explicitly(function, nodes)
    made = _assigned(nodes)
    renamed = dict(zip(made, fresh(made), strict=True))
    copies = {node: copy(node) for node in nodes}
    for twin in copies.values():
        twin.params = [renamed[param] for param in twin.params]
        twin.body = [_copied(step, renamed) for step in twin.body]
        twin.end = _copied(twin.end, renamed)
        for edge in twin.edges:
            edge.node = copies.get(edge.node, edge.node)
    return copies


def _assigned(nodes: list[Node]) -> list[Var]:
    lets = (step.var for node in nodes for step in node.body if isinstance(step, Let))
    return [*(param for node in nodes for param in node.params), *lets]


def _copied(step: S, renamed: dict[Var, Var]) -> S:
    twin = copy(step)
    if isinstance(twin, Guard):
        twin.exit = copy(twin.exit)
    elif isinstance(twin, Branch):
        twin.yes, twin.no = copy(twin.yes), copy(twin.no)
    elif isinstance(twin, Let):
        twin.var = renamed[twin.var]
    twin.rewrite(partial(substitute, values=renamed))
    return twin


def _pass_on_explicitly(function: Function, nodes: list[Node]) -> None:
    """Pass these nodes' variables to other nodes as parameters, so that a copy can too.

    This is LLVM's loop-closed form, but with a parameter in each node on the way.
    """
    order, inside = function.nodes(), set(nodes)
    sources = predecessors(order, Node.successors)
    reads = {
        node: set(variables(*(e for step in node.steps() for e in step.reads())))
        for node in order
        if node not in inside
    }

    def earlier(node: Node) -> list[Node]:
        return [source for source in sources[node] if source not in inside]

    for var in _assigned(nodes):
        readers = [node for node in reads if var in reads[node]]
        own = {node: Var(var.name, var.address) for node in reachable(readers, earlier)}
        for node, param in own.items():
            node.params = [*node.params, param]
            values: dict[Var, Expr] = {var: param}
            for step in node.steps() if var in reads[node] else ():
                step.rewrite(partial(substitute, values=values))
        for node in order if own else ():
            for edge in node.edges:
                if edge.node in own:
                    edge.args = [*edge.args, own.get(node, var)]

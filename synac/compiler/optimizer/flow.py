"""Simplify the graph: join chains of nodes, and drop parameters that never vary.

    n0: A; n1(x)    n1(p): B(p)     ->     n0: A; B(x)

A node with one way in always gets that edge's arguments, so they can stand in for its
parameters. The same goes for a parameter to which every edge gives the same value, or
else the parameter itself. No statement moves past another, so no effect does.
"""

from synac.compiler.ir.expressions import Expr, Var, substitute, variables
from synac.compiler.ir.function import Branch, Function, Guard, Jump, Node
from synac.compiler.ir.origins import NO_ADDRESSES


def join_nodes(function: Function) -> None:
    """Decide constant conditions, then merge what has only one way in."""
    for node in function.nodes():
        body = []
        for statement in node.body:
            if not (
                isinstance(statement, Guard) and isinstance(statement.condition, int)
            ):
                body.append(statement)
            elif statement.condition:
                node.end = statement.exit
                break
        node.body = body
        if isinstance(node.end, Branch) and isinstance(node.end.condition, int):
            node.end = node.end.yes if node.end.condition else node.end.no

    incoming = function.incoming()
    values: dict[Var, Expr] = {}
    for node, edges in incoming.items():
        if len(edges) == 1:
            for param, arg in edges[0].moves():  # so that no long chains of copies form
                values[param] = values.get(arg, arg) if isinstance(arg, Var) else arg
                edges[0].hand_over(param)
            node.params, edges[0].args = [], []
    absorbed: set[Node] = set()
    for node in incoming:
        while node not in absorbed and isinstance(node.end, Jump):
            if len(incoming[rest := node.end.node]) > 1:
                break
            absorbed.add(rest)
            node.address = node.address if node.body or node.params else rest.address
            node.body += rest.body
            node.end = rest.end
    function.substitute(values)


def drop_constant_parameters(function: Function) -> None:
    """Assume that a loop keeps each value it is given, until a back edge disagrees."""
    incoming = function.incoming()
    if not any(node.params for node in incoming):
        return
    varying: set[Var] = set()
    while True:
        values: dict[Var, Expr] = {}
        seen: set[Jump] = set()
        for node, edges in incoming.items():
            forward = [edge for edge in edges if edge in seen]
            for index, param in enumerate(node.params):
                arriving = {substitute(edge.args[index], values) for edge in forward}
                if len(arriving) == 1 and param not in varying:
                    values[param] = arriving.pop()
            seen.update(node.edges)
        wrong = {
            param
            for node, edges in incoming.items()
            for edge in edges
            for param, arg in edge.moves()
            if param in values and substitute(arg, values) != values[param]
        }
        if not wrong:
            break
        varying |= wrong
    for node, edges in incoming.items():
        for param in filter(values.__contains__, node.params):
            for edge in edges:
                edge.hand_over(param)
    params = {param for node in incoming for param in node.params}
    keep_parameters(function, params - values.keys())
    function.substitute(values)


def skip_empty_nodes(function: Function) -> None:
    """Send edges past a node that only passes values on, which spares a `goto`."""
    incoming = function.incoming()
    headers = function.loop_forest()
    readers = {
        var: node  # the last one, which is the owner only if no later node reads it
        for node in incoming
        for step in node.steps()
        for var in variables(*step.reads())
    }
    for node, edges in incoming.items():
        onward = node.end
        if node.body or not isinstance(onward, Jump) or not edges or node in headers:
            continue
        if all(readers.get(param, node) is node for param in node.params):
            for edge in edges:
                values, folded = dict(edge.moves()), edge.folded
                edge.node, edge.folded = onward.node, dict(onward.folded)
                for param, arg in onward.moves() if folded else ():
                    for var in variables(arg):
                        edge.fold(param, folded.get(var, NO_ADDRESSES))
                edge.args = [substitute(arg, values) for arg in onward.args]
            incoming[onward.node] = [*edges, *incoming[onward.node]]
            incoming[onward.node].remove(onward)


def keep_parameters(function: Function, wanted: set[Var]) -> None:
    for node, edges in function.incoming().items():
        if node is function.entry:  # its parameters are the function's
            continue
        kept = [index for index, param in enumerate(node.params) if param in wanted]
        node.params = [node.params[index] for index in kept]
        for edge in edges:
            edge.args = [edge.args[index] for index in kept]

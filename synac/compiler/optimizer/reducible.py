"""Give every loop a single way in, since Python has no other kind.

A graph is *reducible* if each edge that goes back leads to a node that dominates its
source. Any other such edge is sent to a *hub* at the top of the function instead, with
a number that says where it was heading. The hub only passes the same values on to that
node, and since it dominates every node, the edges to it are in order.
"""

from synac.compiler.analysis.framework.traversal import dominated_by, dominators
from synac.compiler.ir.expressions import Expr, Var
from synac.compiler.ir.function import Branch, Function, Jump, Node
from synac.compiler.ir.operations import Op


def make_reducible(function: Function) -> None:
    """Give each loop a single entry.

    Nodes that merge must still take all the registers.
    """
    first = function.entry.end
    if not isinstance(first, Jump) or not (edges := _side_entries(function)):
        return
    address = first.node.address
    resume = Var("resume", address)
    # One more parameter than the registers, for the node that takes a return address.
    state = [*(Var(f"r{r}", address) for r in range(8)), Var("target", address)]
    hub = Node(address, [resume, *state], [], Jump(first.node, [*state[:8]]))
    function.entry.end = Jump(hub, [0, *first.args, 0])
    numbers: dict[Node, int] = {first.node: 0}
    while edges:
        for edge in edges:
            if edge.node not in numbers:
                numbers[edge.node] = number = len(numbers)
                onward = Jump(edge.node, [*state[: len(edge.args)]])
                otherwise = Jump(Node(address, [], [], hub.end), [])
                hub.end = Branch(Op.EQ(resume, number), onward, otherwise)
            args: list[Expr] = [numbers[edge.node], *edge.args, 0]
            edge.node, edge.args = hub, args[: len(hub.params)]
        edges = _side_entries(function)


def _side_entries(function: Function) -> list[Jump]:
    """Return the backward edges whose target does not dominate their source."""
    order = function.nodes()
    rank = {node: index for index, node in enumerate(order)}
    backward = [(n, e) for n in order for e in n.edges if rank[e.node] <= rank[n]]
    if not backward:
        return []
    dominated = dominated_by(dominators(order, Node.successors))
    return [
        edge
        for node, edge in backward
        if dominated[node][0] not in dominated[edge.node]
    ]

"""Where each node of a graph stands in the nested code that `structure.py` writes.

A node *dominates* another if every path to that one leads through it. The nearest such
node is its *parent*. A *merge* is a node with several ways in, not counting the edges
that go back round a loop. The *frontier* of a node is where control goes on, once it
leaves all that the node dominates.

Each node gets one of three places:

- *inline*, in the arm of its one edge;
- after its parent's code, if it is a merge;
- after the outermost loop that holds its parent but not itself.

All edges to a node come from code that its parent dominates. Each place lies at the end
of all that code, or within the one edge, so every edge can get there by going forward.
"""

from collections import defaultdict

from synac.compiler.analysis.framework.traversal import (
    dominators,
    predecessors,
    reachable,
)
from synac.compiler.ir.function import Exit, Function, Node

MAX_TRIED = 8  # ways out of one loop, as the one that follows it


class Placement:
    def __init__(self, function: Function, avoid_gotos: bool) -> None:
        self.order = function.nodes()
        self.rank = {node: index for index, node in enumerate(self.order)}
        self.loops = function.loops()
        self._parents = dominators(self.order, Node.successors)
        self._children: dict[Node, list[Node]] = defaultdict(list)
        for node in self.order[1:]:
            self._children[self._parents[node]].append(node)
        self._merges = {
            node
            for node, sources in predecessors(self.order, Node.successors).items()
            if sum(self.rank[source] < self.rank[node] for source in sources) > 1
        }
        self.inline: set[Node] = set()
        self.after_node: dict[Node, list[Node]] = defaultdict(list)
        self.after_loop: dict[Node, list[Node]] = defaultdict(list)  # by its header
        self._place_all(self._better_outside(avoid_gotos))

    def _place_all(self, better_outside: set[Node]) -> None:
        around: dict[Node, list[Node]] = defaultdict(list)  # headers, innermost first
        for header, body in self.loops.items():
            for node in body:
                around[node].append(header)
        for node in self.order[1:]:
            parent = self._parents[node]
            loops_left = [h for h in around[parent] if node not in self.loops[h]]
            if loops_left and (node in self._merges or node in better_outside):
                self.after_loop[loops_left[-1]].append(node)
            elif node in self._merges:
                self.after_node[parent].append(node)
            else:
                self.inline.add(node)

    def _better_outside(self, avoid_gotos: bool) -> set[Node]:
        """Return the loop exits whose code is to be written after the loop."""
        if avoid_gotos:
            return {node for header in self.loops for node in self._sequels(header)}
        going_on = {node for node in self.order if not isinstance(node.end, Exit)}
        return going_on.difference(*map(self._detours, self.loops))

    def _sequels(self, header: Node) -> list[Node]:
        """Return the ways out of a loop that follow it, chosen so as to need no `goto`.

        A `break` can lead to one place only. So the best choice is one way out, with
        all the others ending inside the loop, as by a `return`.
        """
        body = self.loops[header]
        exits = [
            (source, way)
            for source in sorted(body, key=self.rank.__getitem__)
            for way in source.successors()
            if way not in body
        ]
        merges = {way for _, way in exits if way in self._merges}
        private = [(source, way) for source, way in exits if way not in merges]
        frontiers = {way: self._frontier(way) for _, way in private}

        def preference(edge: tuple[Node, Node]) -> tuple[bool, bool]:
            """Rank an exit: the test at the top first, then that at the bottom."""
            source, _ = edge
            return source is not header, header not in source.successors()

        for _, way in sorted(private, key=preference)[:MAX_TRIED]:
            others = (frontiers[other] for other in frontiers if other is not way)
            if not merges and not any(others):
                return [way]
        if len(merges.union(*frontiers.values())) <= 1:  # all that go on meet there
            return list(merges)
        return [way for _, way in exits if way in merges or frontiers[way]]

    def _detours(self, header: Node) -> set[Node]:
        """Return the ways out of a loop that all meet again.

        Inside it they need no `goto`.
        """
        body = self.loops[header]
        ways = {way for node in body for way in node.successors()} - body
        merges = ways & self._merges
        private = {way for way in ways - merges if self._frontier(way)}
        meetings = merges.union(*map(self._frontier, private))
        return private if len(merges | private) > 1 and len(meetings) == 1 else set()

    def _frontier(self, node: Node) -> set[Node]:
        dominated = set(reachable([node], self._children.__getitem__))
        return {s for each in dominated for s in each.successors()} - dominated

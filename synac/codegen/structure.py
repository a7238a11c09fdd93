"""Turning a graph into nested `while` and `if` statements.

A node with one way in is written where its edge is. A node where paths merge follows
the code of its immediate dominator, and edges reach it by falling out of that code.
When several destinations are pending at once, the edges name theirs in `goto`.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import chain, permutations
from typing import NamedTuple

from synac.analysis.traversal import dominators, predecessors, reachable
from synac.closed_forms.induction import Counter, SimpleLoop, find_count, simple_loops
from synac.codegen.lowering import Lowering
from synac.codegen.tree import (
    FOREVER,
    Assign,
    Body,
    Break,
    Compound,
    Continue,
    If,
    Loop,
    Stmt,
    While,
    holds,
    size,
    walk,
)
from synac.ir.expressions import Expr, Var, has_effect, negated
from synac.ir.function import Branch, Exit, Jump, Node
from synac.ir.operations import Op
from synac.ir.origins import NO_ORIGIN

MAX_LOOPS = 8  # each may become two; Python allows 20, and 100 levels of indentation
MAX_INDENT = 40
MAX_RECURSION = 150
LONG_CHAIN = 60  # tests, after which a loop writes the rest, and not a recursion
MAX_COPIED = 8  # statements that a reader would rather see again than `goto`
MAX_COPIES = 8  # times that this is done in one function, each of which adds lines
GOTO = Var("goto")


class TooDeep(Exception):
    """The function would nest more deeply than Python, or a reader, can follow."""


@dataclass(eq=False)
class Goto(Stmt):
    """An edge that is waiting for its node. The finished tree has its code instead."""

    node: Node
    loops: int  # that were open around the edge
    code: Body = field(default_factory=list)


class Arm(NamedTuple):
    code: Body
    pending: list[Goto]
    nodes: int


class OpenLoop(NamedTuple):
    header: Node
    breaks: list[Goto]


class Structurer:
    def __init__(
        self, lowering: Lowering, avoid_gotos: bool, by_address: bool = True
    ) -> None:
        """To `avoid_gotos`, it copies short code, and nests the ways out of loops."""
        self.lowering, self.function = lowering, lowering.function
        self.avoid_gotos, self.by_address = avoid_gotos, by_address
        self.order = self.function.nodes()
        self.rank = {node: index for index, node in enumerate(self.order)}
        self.loops = self.function.loops()
        self.simple_loops = simple_loops(self.function)
        sources = predecessors(self.order, Node.successors)
        self.parents = dominators(self.order, Node.successors)
        self.children: dict[Node, list[Node]] = defaultdict(list)
        for node in self.order[1:]:
            self.children[self.parents[node]].append(node)
        ways_in = {
            n: [s for s in sources[n] if self.rank[s] < self.rank[n]] for n in sources
        }
        self.merges = {node for node in self.order if len(ways_in[node]) > 1}
        self.outside = {node for node in self.order if not isinstance(node.end, Exit)}
        if avoid_gotos:
            self.outside = {n for header in self.loops for n in self._sequels(header)}
        else:
            self.outside.difference_update(*map(self._detours, self.loops))
        self.copies_left = MAX_COPIES if avoid_gotos else 0
        self.after_node: dict[Node, list[Node]] = defaultdict(list)
        self.after_loop: dict[Node, list[Node]] = defaultdict(list)
        self.inline: set[Node] = set()
        self.open: list[OpenLoop] = []
        self.awaited: dict[Node, int] = {}  # how many loops are open where it goes
        self.labels: dict[Node, int] = {}
        self.depth = self.written = 0  # nodes

    def nested(self) -> Body:
        if len(self.loops) < len(self.function.loop_forest()):
            raise TooDeep
        around: dict[Node, list[Node]] = defaultdict(list)  # headers, innermost first
        for header, body in self.loops.items():
            for node in body:
                around[node].append(header)
        for node in self.order[1:]:
            parent = self.parents[node]
            left = [
                header for header in around[parent] if node not in self.loops[header]
            ]
            if left and (node in self.merges or node in self.outside):
                self.after_loop[left[-1]].append(node)
            elif node in self.merges:
                self.after_node[parent].append(node)
            else:
                self.inline.add(node)
        code, _ = self._tree(self.order[0])
        return _finished(code, implied=None, indent=1)

    def flat(self) -> Body:
        """One loop that tests for each node in turn, which any graph can be."""

        def edge(jump: Jump) -> Body:
            go = Assign(self.rank[jump.node], target=GOTO, address=jump.address)
            return [*self.lowering.edge(jump), go]

        body: Body = []
        for node, number in self.rank.items():
            code = self.lowering.body(node)
            if isinstance(node.end, Exit):
                code += self.lowering.exit(node.end)
            elif isinstance(node.end, Branch):
                code.append(self._if(node.end, *map(edge, node.edges)))
            else:
                code += edge(node.end)
            body.append(If(Op.EQ(GOTO, number), code, address=node.address))
        return [Assign(0, target=GOTO), While(FOREVER, body)]

    def _sequels(self, header: Node) -> list[Node]:
        """The ways out of a loop that are written after it. The rest stay inside.

        A `break` can lead to one place only, so choose to leave no other, if possible.
        """
        body = self.loops[header]
        inside = sorted(body, key=self.rank.__getitem__)
        exits = [(n, way) for n in inside for way in n.successors() if way not in body]
        own = [(n, way) for n, way in exits if way not in self.merges]
        onward = {way: self._frontier(way) for _, way in own}
        shared = {way for _, way in exits} - onward.keys()

        def preference(pair: tuple[Node, Node]) -> tuple[bool, bool]:
            return pair[0] is not header, header not in pair[0].successors()

        for _, way in sorted(own, key=preference)[:MAX_COPIES]:
            others = (onward[other] for other in onward if other is not way)
            if not shared.union(*others):
                return [way]
        if len(shared.union(*onward.values())) <= 1:
            return list(shared)
        return [way for _, way in exits if onward.get(way, True)]

    def _detours(self, header: Node) -> set[Node]:
        """The ways out of a loop that all meet again. Inside it they need no `goto`."""
        body = self.loops[header]
        ways = {way for node in body for way in node.successors()} - body
        ways = {way for way in ways if way in self.merges or self._frontier(way)}
        own = ways - self.merges
        meetings = (ways - own).union(*map(self._frontier, own))
        return own if len(ways) > 1 and len(meetings) == 1 else set()

    def _frontier(self, node: Node) -> set[Node]:
        """Where the code that a node dominates goes on to."""
        dominated = set(reachable([node], self.children.__getitem__))
        return {s for each in dominated for s in each.successors()} - dominated

    def _tree(self, node: Node) -> tuple[Body, list[Goto]]:
        """The code of a node and all that it dominates, and the edges that fall out."""
        self.depth += 1
        self.written += 1
        if self.depth > MAX_RECURSION or len(self.open) > MAX_LOOPS:
            raise TooDeep
        tests: Body = []
        while (
            self.avoid_gotos and self.depth > LONG_CHAIN and (link := self._link(node))
        ):
            code, node = link
            tests += code
        code, pending = self._loop(node) if node in self.loops else self._node(node)
        self.depth -= 1
        return tests + code, pending

    def _link(self, node: Node) -> tuple[Body, Node] | None:
        """In a chain of tests, the code of one whose short arm leaves, and the next."""
        if (
            not isinstance(node.end, Branch)
            or node in self.loops
            or self.after_node[node]
        ):
            return None
        for short, long in permutations(node.edges):
            ends = not short.node.edges or short.node.successors() == self._header()
            is_own = short.node in self.inline and short.node not in self.loops
            if ends and is_own and long.node in self.inline and self._is_new(long.node):
                test = self._if(node.end, self._edge(short)[0], [])
                if short is node.end.no:
                    test.value = negated(test.value)
                code = [*self.lowering.body(node), test, *self.lowering.edge(long)]
                return code, long.node
        return None

    def _header(self) -> list[Node]:
        return [loop.header for loop in self.open[-1:]]

    def _is_new(self, node: Node) -> bool:
        return all(node is not loop.header for loop in self.open)

    def _node(self, node: Node) -> tuple[Body, list[Goto]]:
        self.awaited |= dict.fromkeys(self.after_node[node], len(self.open))
        code, pending = self.lowering.body(node), list[Goto]()
        if isinstance(node.end, Exit):
            code += self.lowering.exit(node.end)
        elif isinstance(node.end, Branch):
            then, otherwise = map(self._arm, node.edges)
            test = self._if(node.end, then.code, otherwise.code)
            code += _arrange(test, then, otherwise)
            pending = then.pending + otherwise.pending
        else:
            onward, pending = self._edge(node.end)
            code += onward
        return self._sequence(code, pending, self.after_node[node])

    def _if(self, branch: Branch, then: Body, otherwise: Body) -> If:
        condition = self.lowering.named(branch.condition)
        return If(
            condition, then, otherwise, address=branch.address, origin=branch.origin
        )

    def _arm(self, edge: Jump) -> Arm:
        before = self.written
        code, pending = self._edge(edge)
        return Arm(code, pending, self.written - before)

    def _edge(self, edge: Jump) -> tuple[Body, list[Goto]]:
        code, node = self.lowering.edge(edge), edge.node
        if self.open and node is self.open[-1].header:
            return [*code, Continue(address=edge.address, origin=edge.origin)], []
        if node in self.inline and self._is_new(node):
            onward, pending = self._tree(node)
            return code + onward, pending
        code.append(goto := Goto(node, len(self.open), address=edge.address))
        if self.awaited[node] < len(self.open):
            self.open[-1].breaks.append(goto)
            return [*code, Break(address=edge.address, origin=edge.origin)], []
        return code, [goto]

    def _loop(self, header: Node) -> tuple[Body, list[Goto]]:
        self.awaited |= dict.fromkeys(self.after_loop[header], len(self.open))
        self.open.append(OpenLoop(header, []))
        self.awaited[header] = len(self.open)
        body, pending = self._node(header)
        breaks = self.open.pop().breaks
        # What falls out of the body has come out of an inner loop.
        leaving = [goto for goto in pending if goto.node is not header]
        if len(leaving) == len(pending) > 0:
            body.append(Break(address=header.address))
        elif leaving:
            test = negated(self._is_for(header, pending))
            body.append(If(test, [Break()], address=header.address))
        loop = While(FOREVER, body, address=header.address, label=header.address)
        if header in self.simple_loops:
            count = find_count(self.simple_loops[header], self.order)
            loop.count = count and count.rewritten(self.lowering.named)
            loop.counters = self._counters(self.simple_loops[header])
        return self._sequence([loop], breaks + leaving, self.after_loop[header])

    def _counters(self, loop: SimpleLoop) -> list[Counter]:
        counters, named = list(loop.counters()), self.lowering.named
        read = loop.read_after(self.order) if counters else set()
        return [
            Counter(
                named(var),
                named(start),
                named(after),
                named(step),
                stride,
                after in read,
            )
            for var, start, after, step, stride, _ in counters
        ]

    def _sequence(
        self, code: Body, pending: list[Goto], followers: list[Node]
    ) -> tuple[Body, list[Goto]]:
        for follower in followers:
            onward, new = self._tree(follower)
            others = [goto for goto in pending if goto.node is not follower]
            if not others:
                code += onward
            elif not self._copy(onward, [g for g in pending if g.node is follower]):
                test = self._is_for(follower, pending)
                code.append(If(test, onward, address=follower.address))
            pending = others + new
        return code, pending

    def _copy(self, code: Body, gotos: list[Goto]) -> bool:
        """Write a node's code at each edge that leads to it, if that is wanted."""
        if not self.copies_left or any(goto.code for goto in gotos):
            return False
        opened = _finished(code, implied=None, indent=1)
        if size(opened) * (len(gotos) - 1) > MAX_COPIED:
            return False
        if any(goto.loops != len(self.open) for goto in gotos):
            waits = any(isinstance(statement, Goto) for statement in walk(code))
            if waits or holds(opened, Break, Continue):
                return False
        self.copies_left -= 1
        for statement in walk(code):  # a profile cannot tell the copies apart
            statement.origin = statement.origin.running_as(NO_ORIGIN)
        for goto in gotos:
            goto.code = code
        return True

    def _is_for(self, node: Node, pending: list[Goto]) -> Expr:
        """Have the edges name their nodes, and test for this one."""
        for goto in pending:
            label = self._label(goto.node)
            goto.code = [Assign(label, target=GOTO, address=goto.address)]
        return Op.EQ(GOTO, self._label(node))

    def _label(self, node: Node) -> int:
        """The node's address, made unique where a block has been copied.

        If addresses are not to show, it is just the next number.
        """
        if node not in self.labels:
            label = int(node.address) if self.by_address else len(self.labels) + 1
            while label in self.labels.values():
                label += 100_000
            self.labels[node] = label
        return self.labels[node]


def _arrange(test: If, then: Arm, otherwise: Arm) -> Body:
    """An arm that never falls out needs no `else` after it, and the other goes on flat.

    If either could, it is the loop's back edge or else the larger arm. Size is counted
    in nodes rather than lines, so that a changed literal does not swap the arms.
    """

    def rank(arm: Arm) -> tuple[bool, bool, int]:
        return bool(arm.pending), arm.code[-1:] == [Continue()], arm.nodes

    if then.pending and otherwise.pending:
        return [test]
    if rank(then) > rank(otherwise):
        test = test.flipped()
    return [replace(test, otherwise=[]), *test.otherwise]


def _opened(code: Body) -> Body:
    parts = (_opened(s.code) if isinstance(s, Goto) else [s] for s in code)
    return list(chain(*parts))


def _finished(code: Body, implied: Stmt | None, indent: int) -> Body:
    """A copy with no Goto, no empty arm, and no last statement that is implied."""
    if indent > MAX_INDENT:
        raise TooDeep
    opened, result = _opened(code), list[Stmt]()
    for index, statement in enumerate(map(replace, opened), 1):
        ending = implied if index == len(opened) else None
        if isinstance(statement, Compound):
            inner = Continue() if isinstance(statement, Loop) else ending
            statement.body = _finished(statement.body, inner, indent + 1)
            statement.otherwise = _finished(statement.otherwise, ending, indent + 1)
        if isinstance(statement, If) and not statement.body:
            if not (statement.otherwise or has_effect(statement.value)):
                continue
            statement = statement.flipped()
        if statement != ending:
            result.append(statement)
    return result

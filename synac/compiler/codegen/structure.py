"""Structuring: turning a graph into nested `while` and `if` statements.

`placement.py` has said where each node stands. Here each edge is made to lead there:

- to an inline node, by writing that node's code in its place;
- to the header of the innermost loop, by `continue`;
- to any other, by *falling out* of the code that is being written, with a `break` for
  each loop on the way. Until its node is written, such an edge is *pending*.

A node that follows some code is reached by all that falls out of that code. That is
right as it stands if all the pending edges are for this node. If not, each of them sets
the variable `goto` to its own node's label, and the node's code stands under a test of
that. So no edge runs code that is not on its way. The graph has to be *reducible*, with
one way into each loop, which `optimizer/reducible.py` sees to.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import chain, permutations
from typing import NamedTuple

from synac.compiler.closed_forms.induction import find_count, simple_loops
from synac.compiler.codegen.lowering import Lowering
from synac.compiler.codegen.placement import Placement
from synac.compiler.codegen.tree import (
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
from synac.compiler.ir.expressions import Expr, Var, has_effect, negated
from synac.compiler.ir.function import Branch, Exit, Jump, Node
from synac.compiler.ir.operations import Op
from synac.compiler.ir.origins import NO_ORIGIN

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
    open_loops: int  # around the edge
    code: Body = field(default_factory=list)


class Written(NamedTuple):
    code: Body
    pending: list[Goto]  # the edges that fall out of it


class Arm(NamedTuple):
    code: Body
    pending: list[Goto]
    nodes: int  # that it holds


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
        self.places = Placement(self.function, avoid_gotos)
        self.simple_loops = simple_loops(self.function)
        self.open: list[OpenLoop] = []  # those being written, the innermost last
        self.loops_around: dict[Node, int] = {}  # each node that edges may wait for
        self.labels: dict[Node, int] = {}
        self.copies_left = MAX_COPIES if avoid_gotos else 0
        self.depth = self.nodes_written = 0

    def nested(self) -> Body:
        if len(self.places.loops) < len(self.function.loop_forest()):
            raise TooDeep  # some were left out for their depth
        code = self._subtree(self.function.entry).code
        is_straight = len(self.places.order) == 1  # and so has nothing to finish
        return code if is_straight else _finished(code, None, indent=1)

    def flat(self) -> Body:
        """Write the function as one loop that tests for each node in turn.

        Any graph allows it.
        """
        numbers = self.places.rank

        def edge(jump: Jump) -> Body:
            go = Assign(numbers[jump.node], target=GOTO, address=jump.address)
            return [*self.lowering.edge(jump), go]

        body: Body = []
        for node, number in numbers.items():
            code = self.lowering.body(node)
            if isinstance(node.end, Exit):
                code += self.lowering.exit(node.end)
            elif isinstance(node.end, Branch):
                code.append(self._if(node.end, *map(edge, node.edges)))
            else:
                code += edge(node.end)
            body.append(If(Op.EQ(GOTO, number), code, address=node.address))
        return [Assign(0, target=GOTO), While(FOREVER, body)]

    def _subtree(self, node: Node) -> Written:
        """Write a node and all that it dominates."""
        self.depth += 1
        self.nodes_written += 1
        if self.depth > MAX_RECURSION or len(self.open) > MAX_LOOPS:
            raise TooDeep
        tests: Body = []
        if self.avoid_gotos and self.depth > LONG_CHAIN:
            while link := self._link_of_chain(node):
                code, node = link
                tests += code
        is_header = node in self.places.loops
        code, pending = self._loop(node) if is_header else self._node(node)
        self.depth -= 1
        return Written(tests + code, pending)

    def _node(self, node: Node) -> Written:
        """Write a node's statements, its branch's arms, and the merges after."""
        followers = self.places.after_node[node]
        self.loops_around |= dict.fromkeys(followers, len(self.open))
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
        return self._followed_by(followers, code, pending)

    def _loop(self, header: Node) -> Written:
        followers = self.places.after_loop[header]
        self.loops_around |= dict.fromkeys(followers, len(self.open))
        self.open.append(OpenLoop(header, []))
        self.loops_around[header] = len(self.open)
        body, pending = self._node(header)
        breaks = self.open.pop().breaks

        # What falls out of the body has come out of an inner loop. Unless it is for
        # this header, it has to leave this loop too.
        leaving = [goto for goto in pending if goto.node is not header]
        if leaving and len(leaving) == len(pending):
            body.append(Break(address=header.address))
        elif leaving:
            test = negated(self._test_for(header, pending))
            body.append(If(test, [Break()], address=header.address))

        loop = While(FOREVER, body, address=header.address, label=header.address)
        if simple := self.simple_loops.get(header):  # what a rule needs to make a `for`
            count = find_count(simple, self.places.order)
            loop.count = count and count.rewritten(self.lowering.named)
        return self._followed_by(followers, [loop], breaks + leaving)

    def _edge(self, edge: Jump) -> Written:
        code, node = self.lowering.edge(edge), edge.node
        if self.open and node is self.open[-1].header:
            code.append(Continue(address=edge.address, origin=edge.origin))
            return Written(code, [])
        if self._stands_at_its_edge(node):
            onward, pending = self._subtree(node)
            return Written(code + onward, pending)
        code.append(goto := Goto(node, len(self.open), address=edge.address))
        if self.loops_around[node] == len(self.open):
            return Written(code, [goto])
        self.open[-1].breaks.append(goto)
        return Written([*code, Break(address=edge.address, origin=edge.origin)], [])

    def _stands_at_its_edge(self, node: Node) -> bool:
        is_open = any(node is loop.header for loop in self.open)
        return node in self.places.inline and not is_open

    def _arm(self, edge: Jump) -> Arm:
        before = self.nodes_written
        code, pending = self._edge(edge)
        return Arm(code, pending, self.nodes_written - before)

    def _if(self, branch: Branch, then: Body, otherwise: Body) -> If:
        condition = self.lowering.named(branch.condition)
        return If(
            condition, then, otherwise, address=branch.address, origin=branch.origin
        )

    def _followed_by(
        self, followers: list[Node], code: Body, pending: list[Goto]
    ) -> Written:
        """Write each after the code, so that just its own pending edges reach it."""
        for follower in followers:
            onward = self._subtree(follower)
            arriving = [goto for goto in pending if goto.node is follower]
            passing = [goto for goto in pending if goto.node is not follower]
            if not passing:
                code += onward.code
            elif self._may_copy(onward.code, arriving):
                self._copy(onward.code, arriving)
            else:
                test = self._test_for(follower, pending)
                code.append(If(test, onward.code, address=follower.address))
            pending = passing + onward.pending
        return Written(code, pending)

    def _may_copy(self, code: Body, gotos: list[Goto]) -> bool:
        """Return whether a node's code is short and can be copied to each edge."""
        if not self.copies_left or any(goto.code for goto in gotos):
            return False
        finished = _finished(code, None, indent=1)
        if size(finished) * (len(gotos) - 1) > MAX_COPIED:
            return False
        if all(goto.open_loops == len(self.open) for goto in gotos):
            return True
        # Within a further loop, its own edges would lead to the wrong place.
        has_pending = any(isinstance(statement, Goto) for statement in walk(code))
        return not (has_pending or holds(finished, Break, Continue))

    def _copy(self, code: Body, gotos: list[Goto]) -> None:
        self.copies_left -= 1
        for statement in walk(code):  # a profile cannot tell the copies apart
            statement.origin = statement.origin.running_as(NO_ORIGIN)
        for goto in gotos:
            goto.code = code

    def _test_for(self, node: Node, pending: list[Goto]) -> Expr:
        """Have the edges set `goto`, and give the test that it names this node."""
        for goto in pending:
            label = self._label(goto.node)
            goto.code = [Assign(label, target=GOTO, address=goto.address)]
        return Op.EQ(GOTO, self._label(node))

    def _label(self, node: Node) -> int:
        """Return the node's address, made unique where a block has been copied.

        If addresses are not to show, it is just the next number.
        """
        if node not in self.labels:
            label = int(node.address) if self.by_address else len(self.labels) + 1
            while label in self.labels.values():
                label += 100_000
            self.labels[node] = label
        return self.labels[node]

    def _link_of_chain(self, node: Node) -> tuple[Body, Node] | None:
        """Return the code of an early exit, and the node that follows it.

        A long chain of those is written in a loop, where recursion would go too deep.
        """
        places, branch = self.places, node.end
        is_plain = node not in places.loops and not places.after_node[node]
        if not (isinstance(branch, Branch) and is_plain):
            return None
        innermost = [loop.header for loop in self.open[-1:]]
        for short, long in permutations(node.edges):
            leaves = short.node.successors() in ([], innermost)
            is_inline = short.node in places.inline and short.node not in places.loops
            if leaves and is_inline and self._stands_at_its_edge(long.node):
                test = self._if(branch, self._edge(short).code, [])
                if short is branch.no:
                    test.value = negated(test.value)
                code = [*self.lowering.body(node), test, *self.lowering.edge(long)]
                return code, long.node
        return None


def _arrange(test: If, then: Arm, otherwise: Arm) -> Body:
    """Put the two arms of a test in the order that reads best.

    An arm that never falls out needs no `else` after it, and the other goes on flat.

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


def _without_gotos(code: Body) -> Body:
    parts = (_without_gotos(s.code) if isinstance(s, Goto) else [s] for s in code)
    return list(chain(*parts))


def _finished(code: Body, implied: Stmt | None, indent: int) -> Body:
    """Return a copy with no Goto and no empty arm.

    Nor does it end with the statement that is `implied`, as `continue` is in a loop.
    """
    if indent > MAX_INDENT:
        raise TooDeep
    statements, result = _without_gotos(code), list[Stmt]()
    for index, statement in enumerate(map(replace, statements), 1):
        ending = implied if index == len(statements) else None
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

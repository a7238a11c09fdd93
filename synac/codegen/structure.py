"""Turning a graph into nested `while` and `if` statements.

A node with one way in is written where its edge is. A node where paths merge follows
the code of its immediate dominator, and edges reach it by falling out of that code.
When several destinations are pending at once, the edges name theirs in `goto`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from synac.analysis.traversal import dominators, predecessors
from synac.codegen.calls import CallPrinter
from synac.codegen.counting import Count, find_count
from synac.codegen.python import Printer
from synac.codegen.syntax import Code, If, Loop, Slot, breaks, opened
from synac.ir.expressions import Var
from synac.ir.function import Branch, Exit, Function, Jump, Node

MAX_LOOPS = 8  # each may become two; Python allows 20, and 100 levels of indentation
MAX_INDENT = 40
MAX_RECURSION = 150
HOIST_AT = 4  # uses of a part of the machine that make a local worthwhile


class TooDeep(Exception):
    """The function would nest more deeply than Python, or a reader, can follow."""


@dataclass(eq=False)
class Goto:
    """An edge that is waiting for its node."""

    node: Node
    loops: int  # that were open around the edge
    slot: Slot = field(default_factory=Slot)


@dataclass
class Arm:
    code: list[Code]
    pending: list[Goto]
    nodes: int


@dataclass
class OpenLoop:
    header: Node
    count: Count | None
    before_step: Slot = field(default_factory=Slot)  # marks where a `for` would end
    breaks: list[Goto] = field(default_factory=list)


def write_body(
    function: Function, names: Mapping[Var, str], title: Callable[[int], str]
) -> list[Code]:
    printer = CallPrinter(names, set(), function, title)
    body = Structurer(function, printer).run()
    hoisted = sorted(part for part, uses in printer.demand.items() if uses >= HOIST_AT)
    if not hoisted:
        return body
    body = Structurer(function, CallPrinter(names, set(hoisted), function, title)).run()
    rows = [hoisted[index : index + 3] for index in range(0, len(hoisted), 3)]
    loads = [f"{', '.join(row)} = {', '.join(f'm.{p}' for p in row)}" for row in rows]
    return [*loads, *body]


class Structurer:
    def __init__(self, function: Function, printer: Printer) -> None:
        self.printer = printer
        self.order = function.nodes()
        self.loops = function.loops() if len(self.order) > 1 else {}
        self.open: list[OpenLoop] = []
        self.awaited: dict[Node, int] = {}  # how many loops are open where it goes
        self.depth = 0
        self.written = 0  # nodes
        self.labels: dict[Node, int] = {}
        self.after_node: dict[Node, list[Node]] = defaultdict(list)
        self.after_loop: dict[Node, list[Node]] = defaultdict(list)
        self.inline: set[Node] = set()
        sources = predecessors(self.order, Node.successors)
        self.parents = dominators(self.order, sources)
        self.merges = {
            node
            for node in self.order
            if sum(s not in self.loops.get(node, ()) for s in sources[node]) > 1
        }

    def run(self) -> list[Code]:
        for node in self.order[1:]:
            if header := self._loop_before(node):
                self.after_loop[header].append(node)
            elif node in self.merges:
                self.after_node[self.parents[node]].append(node)
            else:
                self.inline.add(node)
        code, _ = self._tree(self.order[0])
        return _tidy(code, tail="", indent=1)

    def _loops_left(self, node: Node) -> list[Node]:
        """The headers of those that hold its dominator but not it, inner first."""
        parent, loops = self.parents[node], self.loops.items()
        return [header for header, body in loops if parent in body and node not in body]

    def _loop_before(self, node: Node) -> Node | None:
        """The loop that a node is written after, if any."""
        left = self._loops_left(node)
        stays = node not in self.merges and isinstance(node.end, Exit)
        return left[-1] if left and not stays else None

    def _tree(self, node: Node) -> tuple[list[Code], list[Goto]]:
        """The code of a node and all that it dominates, and the edges that fall out."""
        self.depth += 1
        self.written += 1
        if self.depth > MAX_RECURSION or len(self.open) > MAX_LOOPS:
            raise TooDeep
        result = self._loop(node) if node in self.loops else self._plain(node)
        self.depth -= 1
        return result

    def _plain(self, node: Node) -> tuple[list[Code], list[Goto]]:
        printer = self.printer
        printer.in_loop = bool(self.open) and not isinstance(node.end, Exit)
        self.awaited |= dict.fromkeys(self.after_node[node], len(self.open))
        code: list[Code] = []
        for after, statement in enumerate(node.body, 1):
            loop = self.open[-1] if self.open else None
            if loop and loop.count and loop.count.step is statement:
                code.append(loop.before_step)
            code += printer.statement(statement, node.body[after : after + 8])
        pending: list[Goto] = []
        if isinstance(node.end, Exit):
            code += printer.exit(node.end)
        elif isinstance(node.end, Branch):
            test = printer.branch(node.end.condition, [], [])
            then, otherwise = map(self._arm, node.edges)
            code += _arrange(then, otherwise, test)
            pending = then.pending + otherwise.pending
        else:
            onward, pending = self._edge(node.end)
            code += onward
        return self._sequence(code, pending, self.after_node[node])

    def _arm(self, edge: Jump) -> Arm:
        before = self.written
        code, pending = self._edge(edge)
        return Arm(code, pending, self.written - before)

    def _edge(self, edge: Jump) -> tuple[list[Code], list[Goto]]:
        code, node = self.printer.moves(edge), edge.node
        if self.open and node is self.open[-1].header:
            return [*code, "continue"], []
        if node in self.inline and all(node is not loop.header for loop in self.open):
            onward, pending = self._tree(node)
            return code + onward, pending
        goto = Goto(node, len(self.open))
        code.append(goto.slot)
        if self.awaited[node] < len(self.open):
            self.open[-1].breaks.append(goto)
            return [*code, "break"], []
        return code, [goto]

    def _loop(self, header: Node) -> tuple[list[Code], list[Goto]]:
        self.awaited |= dict.fromkeys(self.after_loop[header], len(self.open))
        self.open.append(loop := OpenLoop(header, count := self._count(header)))
        self.awaited[header] = len(self.open)
        body, pending = self._plain(header)
        self.open.pop()
        # What falls out of the body has come out of an inner loop.
        leaving = [goto for goto in pending if goto.node is not header]
        if len(leaving) == len(pending) > 0:
            body.append("break")
        elif leaving:
            test = self._test(pending, header, [])
            body.append(If(test.opposite, test.condition, ["break"]))
        if count and not pending and loop.before_step in body:
            body = _with_for(body, body.index(loop.before_step), count, header.address)
        code: list[Code] = [Loop(header.address, body)]
        return self._sequence(code, loop.breaks + leaving, self.after_loop[header])

    def _count(self, header: Node) -> Count | None:
        return find_count(header, self.loops[header], self.printer.names)

    def _sequence(
        self, code: list[Code], pending: list[Goto], followers: list[Node]
    ) -> tuple[list[Code], list[Goto]]:
        for follower in followers:
            onward, new = self._tree(follower)
            others = [goto for goto in pending if goto.node is not follower]
            code += self._only_for(follower, pending, onward) if others else onward
            pending = others + new
        return code, pending

    def _only_for(
        self, node: Node, pending: list[Goto], code: list[Code]
    ) -> list[Code]:
        """A node's code, which the edges to other nodes have to get past."""
        return [self._test(pending, node, code)]

    def _test(self, pending: list[Goto], node: Node, then: list[Code]) -> If:
        for goto in pending:
            goto.slot.code = [f"goto = {self._label(goto.node)}"]
        label = self._label(node)
        return If(f"goto == {label}", f"goto != {label}", then)

    def _label(self, node: Node) -> int:
        """The node's address, made unique where a block has been copied."""
        if node not in self.labels:
            label = node.address
            while label in self.labels.values():
                label += 100_000
            self.labels[node] = label
        return self.labels[node]


def _with_for(body: list[Code], end: int, count: Count, address: int) -> list[Code]:
    if breaks(body[:end]):  # it would leave the `for` instead of the loop
        return body
    head = f"for {count.name} in range({count.name}, {count.stop}) or [{count.name}]"
    return [Loop(address, body[:end], head), *body[end:]]


def _arrange(then: Arm, otherwise: Arm, test: If) -> list[Code]:
    """An arm that never falls out needs no `else` after it, and the other goes on flat.

    If either could, it is the loop's back edge or else the larger arm. Size is counted
    in nodes rather than lines, so that a changed literal does not swap the arms.
    """
    test.then, test.otherwise = then.code, otherwise.code
    if then.pending and otherwise.pending:
        return [test]
    ranks = [
        (bool(a.pending), a.code[-1:] == ["continue"], a.nodes)
        for a in (then, otherwise)
    ]
    if ranks[0] > ranks[1]:
        test = test.flipped()
    rest, test.otherwise = test.otherwise, []
    return [test, *rest]


def _tidy(code: list[Code], tail: str, indent: int) -> list[Code]:
    """Open the slots of gotos, and drop empty arms and a last line equal to `tail`."""
    if indent > MAX_INDENT:
        raise TooDeep
    flat = opened(code)
    result: list[Code] = []
    for index, line in enumerate(flat):
        ending = tail if index == len(flat) - 1 else ""
        if isinstance(line, Loop):
            body = _tidy(line.body, "continue", indent + 1)
            line = replace(line, body=body or ["pass"])
        elif isinstance(line, If):
            then = _tidy(line.then, ending, indent + 1)
            otherwise = _tidy(line.otherwise, ending, indent + 1)
            line = replace(line, then=then, otherwise=otherwise)
            line = line if line.then else line.flipped()
            if not (line.then or line.acts):
                continue
            line.then = line.then or ["pass"]
        if line != ending:
            result.append(line)
    return result

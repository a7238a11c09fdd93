"""From a graph to nested statements, with as few `goto` variables as can be."""

from collections import defaultdict

from synac.analysis.traversal import reachable
from synac.codegen.counting import Count
from synac.codegen.structure import Goto, Structurer, TooDeep
from synac.codegen.syntax import Code, If, Loop, Slot, breaks, opened
from synac.decompiler.counting import Range, find_range
from synac.decompiler.polish import Polisher, size
from synac.decompiler.printer import Writer
from synac.ir.function import Branch, Exit, Function, Jump, Node

MAX_COPIED = 8  # lines that are repeated rather than jumped to, over all the copies
MAX_COPIES = 8  # times that this is done in one function


def write_body(function: Function, writer: Writer) -> list[Code]:
    shaper = Shaper(function, writer)
    try:
        code = shaper.run()
    except TooDeep:
        code = shaper.flat()
    return Polisher(shaper.ranges).function(code)


class Shaper(Structurer):
    def __init__(self, function: Function, writer: Writer) -> None:
        super().__init__(function, writer)
        self.writer = writer
        self.ranges: dict[int | None, Range] = {}  # by the loop's label
        self.copies = 0
        self.children: dict[Node, list[Node]] = defaultdict(list)
        for node in self.order[1:]:
            self.children[self.parents[node]].append(node)
        self.rank = {node: index for index, node in enumerate(self.order)}
        self.after = {n for header in self.loops for n in self._sequels(header)}

    def _sequels(self, header: Node) -> list[Node]:
        """The ways out of a loop that are written after it. The rest stay inside.

        A `break` can lead to one place only, so choose to leave no other, if possible.
        """
        body = self.loops[header]
        inside = sorted(body, key=self.rank.__getitem__)
        exits = [(n, e.node) for n in inside for e in n.edges if e.node not in body]
        own = [(n, way) for n, way in exits if self._is_own(n, way)]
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

    def _is_own(self, source: Node, node: Node) -> bool:
        """Whether this is the only way in."""
        return node not in self.merges and self.parents[node] is source

    def _frontier(self, node: Node) -> set[Node]:
        """Where the code that a node dominates goes on to."""
        dominated = set(reachable([node], self.children.__getitem__))
        return {s for each in dominated for s in each.successors()} - dominated

    def _loop_before(self, node: Node) -> Node | None:
        left = self._loops_left(node)
        return (
            left[-1] if left and (node in self.merges or node in self.after) else None
        )

    def _count(self, header: Node) -> Count | None:
        return None

    def _loop(self, header: Node) -> tuple[list[Code], list[Goto]]:
        code, pending = super()._loop(header)
        loop = code[0]
        assert isinstance(loop, Loop)
        loop.address = self._label(header)
        if found := find_range(header, self.loops[header], self.order, self.writer):
            self.ranges[loop.address] = found
        return code, pending

    def _only_for(
        self, node: Node, pending: list[Goto], code: list[Code]
    ) -> list[Code]:
        gotos = [goto for goto in pending if goto.node is node]
        deeper = any(goto.loops != len(self.open) for goto in gotos)
        if (
            self.copies == MAX_COPIES
            or size(opened(code)) * (len(gotos) - 1) > MAX_COPIED
            or any(goto.slot.code for goto in gotos)
            or (deeper and (breaks(code) or breaks(code, "continue") or _goes_on(code)))
        ):
            return super()._only_for(node, pending, code)
        self.copies += 1
        for goto in gotos:
            goto.slot.code = code
        return []

    def flat(self) -> list[Code]:
        """One loop that tests for each node in turn, which any graph can be."""
        self.ranges.clear()
        numbers, body = self.rank, list[Code]()

        def edge(jump: Jump) -> list[Code]:
            return [*self.writer.moves(jump), f"goto = {numbers[jump.node]}"]

        for node in self.order:
            code: list[Code] = []
            for after, statement in enumerate(node.body, 1):
                code += self.writer.statement(statement, node.body[after : after + 8])
            if isinstance(node.end, Exit):
                code += self.writer.exit(node.end)
            elif isinstance(node.end, Branch):
                code.append(
                    self.writer.branch(node.end.condition, *map(edge, node.edges))
                )
            else:
                code += edge(node.end)
            body.append(
                If(f"goto == {numbers[node]}", f"goto != {numbers[node]}", code)
            )
        return ["goto = 0", Loop(None, body)]


def _goes_on(code: list[Code]) -> bool:
    """Whether it holds an edge that is still waiting for its node."""
    return any(
        isinstance(line, Slot)
        or (isinstance(line, If) and _goes_on(line.then + line.otherwise))
        or (isinstance(line, Loop) and _goes_on(line.body))
        for line in code
    )

"""Graphs in Graphviz's language: the calls of a program, or the blocks of a routine."""

from dataclasses import dataclass

from synac.compiler.analysis.basis import Basis
from synac.compiler.analysis.code.blocks import Block
from synac.compiler.analysis.framework.traversal import loop_body, reachable
from synac.compiler.analysis.instructions import BRANCHES, Opcode
from synac.compiler.analysis.result import Analysis
from synac.compiler.codegen.listing import listing
from synac.symbols import Symbols
from synac.text.quoting import comment_lines, visible
from synac.text.rendering import render


@dataclass
class Box:
    address: int
    label: str  # ready to stand between double quotes
    loop: bool = False
    written: bool = False
    outside: bool = False  # only mentioned: it belongs to another routine


@dataclass(frozen=True)
class Arrow:
    source: int
    target: int | str
    kind: str  # direct, taken, not taken, indirect, or a jump between routines
    loop: bool = False


class Drawing:
    def __init__(self, analysis: Analysis, symbols: Symbols) -> None:
        self.program, self.graph = analysis.program, analysis.call_graph
        self.symbols = symbols

    def call_graph(self) -> str:
        program = self.program
        boxes: list[Box] = []
        arrows: list[Arrow] = []
        for entry, routine in program.routines.items():
            blocks = list(program.blocks_of(routine))
            loop = any(block.start in program.loops for block in blocks)
            written = any(map(self._is_written, blocks))
            boxes.append(Box(entry, _label(self._caption(entry), "\\n"), loop, written))
            for call in self.graph.leaving(entry):
                recurs = not call.is_jump and call.callee in program.cycles[entry]
                kind = "direct" if call.basis is Basis.PROVED else "indirect"
                arrows.append(
                    Arrow(entry, call.callee, "jump" if call.is_jump else kind, recurs)
                )
            if any(block.last.address in self.graph.unbounded for block in blocks):
                arrows.append(Arrow(entry, f"unknown_{entry}", "indirect"))
        return self._render("Call graph", boxes, arrows, calls=True)

    def routine(self, address: int) -> str:
        """Draw the routine that holds the block at this address."""
        program = self.program
        entry = program.owner[address]
        own = program.routines[entry].blocks
        inside = set(own)
        headers = inside.intersection(program.loops)
        looping = set(reachable(sorted(headers), lambda s: program.loops.get(s, ())))
        boxes, arrows = [], []
        for block in map(program.blocks.__getitem__, own):
            label = _label(self._lines(block), "\\l")
            written = self._is_written(block)
            boxes.append(Box(block.start, label, block.start in looping, written))
            for target, kind in self._edges(block):
                body = loop_body(program.loops, target) if target in headers else ()
                back = block.start in body
                arrows.append(Arrow(block.start, target, kind, back))
            if block.last.address in self.graph.unbounded:
                arrows.append(Arrow(block.start, f"unknown_{block.start}", "indirect"))
        others = {a.target for a in arrows if isinstance(a.target, int)} - inside
        for other in sorted(others):
            boxes.append(Box(other, _label([self._title(other)], ""), outside=True))
        return self._render(f"Routine {self._title(entry)}", boxes, arrows, calls=False)

    def _edges(self, block: Block) -> list[tuple[int, str]]:
        conditional = block.last.opcode in BRANCHES
        kind = "indirect" if block.indirect else "taken" if conditional else "direct"
        # A direct call shows in the block's own text.
        direct_call = block.last.opcode is Opcode.CALL and not block.indirect
        edges = [] if direct_call else [(target, kind) for target in block.targets]
        if block.follower is not None:
            edges.append((block.follower, "not taken" if conditional else "direct"))
        return edges

    def _lines(self, block: Block) -> list[str]:
        names = self.symbols.names
        lines = [f"{names[block.start]}:"] if block.start in names else []
        for address, text in listing(block.instructions):
            comment = comment_lines(self.symbols.comments.get(address, ""))
            lines += [f"; {line}" for line in comment]
            target = self.program.instructions[address].target
            name = f" <{names[target or 0]}>" if target in names else ""
            lines.append(f"{address}: {text}{name}")
        return lines

    def _caption(self, entry: int) -> list[str]:
        comment = comment_lines(self.symbols.comments.get(entry, ""))
        return [self._title(entry), *comment]

    def _title(self, address: int) -> str:
        name = self.symbols.names.get(address)
        return f"{name} ({address})" if name else str(address)

    def _is_written(self, block: Block) -> bool:
        return not self.program.written.isdisjoint(block.words)

    def _render(
        self, title: str, boxes: list[Box], arrows: list[Arrow], calls: bool
    ) -> str:
        ordered = sorted(set(arrows), key=lambda a: (a.source, str(a.target), a.kind))
        title = _label([title], "")
        drawn = {"boxes": boxes, "arrows": ordered}
        return render("graph.dot.j2", title=title, calls=calls, **drawn)


def _label(lines: list[str], ending: str) -> str:
    """Escape lines of text for a label.

    Graphviz reads backslashes and HTML entities in a label, and a quote ends it.
    """
    table = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return "".join(visible(line)[:200].translate(table) + ending for line in lines)

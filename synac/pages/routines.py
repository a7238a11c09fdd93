"""What the page shows of one routine: its Python and its instructions."""

from __future__ import annotations

import ast
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import groupby
from typing import NamedTuple

from markupsafe import Markup

from synac.analysis.instructions import BRANCHES, Instruction, Opcode
from synac.codegen.formatting import formatted
from synac.codegen.listing import listing
from synac.codegen.names import routine_name
from synac.codegen.printer import Line
from synac.decompiler.view import View
from synac.pages.colours import ASSEMBLY, PYTHON, coloured
from synac.pages.heat import Heat, Thermometer
from synac.pages.origins import TESTS, origins
from synac.pages.places import Places, Use
from synac.text.numbers import spans
from synac.text.quoting import comment_lines, visible

READS, WRITES, POINTS = "Read by", "Written by", "Its address is used by"


class Row(NamedTuple):
    html: Markup
    addresses: list[int]
    heat: Heat
    starts_block: bool = False
    is_rewritten: bool = False
    label: str = ""
    words: range = range(0)


class RoutinePage:
    def __init__(
        self,
        view: View,
        entry: int,
        places: Places,
        heat: Thermometer,
        rewritten: set[int],
    ) -> None:
        self.view, self.entry, self.places = view, entry, places
        self.heat, self.rewritten = heat, rewritten
        self.id, self.name = f"routine_{entry}", routine_name(entry, view.symbols)
        self.shown = shown = view.shown[entry]
        self.label = visible(view.symbols.names.get(entry, ""))
        code = view.program.instructions_in(shown.routine.outline.blocks)
        self.code = {i.address: i for i in sorted(code, key=lambda i: i.address)}
        self.spans = spans({word for i in self.code.values() for word in i.words})
        self.callees = sorted(
            {call.callee for call in view.analysis.call_graph.leaving(entry)}
        )
        self.lines: list[Line] = [
            (address, part)
            for address, line in shown.lines
            for part in formatted(line).split("\n")
        ]
        self._data = {places.names.local(word): word for _, word in self._accesses()}
        for named in shown.mentions.variables, shown.mentions.tables:
            self._data |= {name: address for address, name in named.items()}

    def python(self) -> Iterator[Row]:
        sources = origins(self.lines, list(self.code.values()))
        counted = set(self._counted_lines())
        for number, (_, text) in enumerate(self.lines):
            heat = self.heat(sources[number] if number else [self.entry])
            if number not in counted and heat.style != "idle":
                heat = Heat()
            yield Row(coloured(text, PYTHON, self._python_link), sources[number], heat)

    def _counted_lines(self) -> Iterator[int]:
        """Those that show a count, which must not be that of another line as well."""
        statements = [
            (number, anchor, text.strip())
            for number, (anchor, text) in enumerate(self.lines)
            if not text.lstrip().startswith("#")
        ]
        firsts = [next(run) for _, run in groupby(statements, lambda each: each[1])]
        copies = Counter(anchor for _, anchor, _ in firsts)
        for number, anchor, text in firsts:
            if anchor in self.code and text != "return":
                is_arm = self.code[anchor].opcode in BRANCHES
                if text.startswith(TESTS) or (copies[anchor] == 1 and not is_arm):
                    yield number

    def assembly(self) -> Iterator[Row]:
        leaders, run = self.view.analysis.program.blocks, list[Instruction]()
        for i in self.code.values():
            if run and (i.address in leaders or i.address != run[-1].next):
                yield from self._block(run)
                run = []
            run.append(i)
        yield from self._block(run)

    def _block(self, code: list[Instruction]) -> Iterator[Row]:
        rows = list(listing(code))
        ends = [address for address, _ in rows[1:]] + [code[-1].next]
        for (address, text), end in zip(rows, ends, strict=True):
            i, words = self.code[address], range(address, end)
            link = partial(self._operand_link, i)
            html = coloured(text + self._remarks(i, words), ASSEMBLY, link)
            addresses = list(words[::2]) if i.character is not None else [address]
            marks = i is code[0], not self.rewritten.isdisjoint(words)
            label = visible(self.view.symbols.names.get(address, ""))
            yield Row(html, addresses, self.heat(addresses), *marks, label, words)

    def note_uses(self) -> None:
        """Tell each place whether this routine reads it, writes it or points to it."""
        seen, tables = set(), set(self.shown.mentions.tables.values())
        source = "\n".join(text for _, text in self.lines)
        for number, verb, name in sorted(set(_mentions(source, tables))):
            if (address := self._address(name)) is not None:
                html = coloured(self.lines[number - 1][1].strip(), PYTHON)
                self._use(address, verb, f"py{number}", html)
                seen.add((address, verb))
        for i, word in self._accesses():
            if (word, verb := READS if i.opcode is Opcode.RMEM else WRITES) not in seen:
                self._use(word, verb, str(i.address), coloured(str(i), ASSEMBLY))

    def _use(self, address: int, verb: str, line: str, html: Markup) -> None:
        uses = self.places.by_address[address].uses.setdefault(verb, [])
        uses.append(Use(self.name, f"{self.id}/{line}", html))

    def _accesses(self) -> Iterator[tuple[Instruction, int]]:
        return ((i, i.cell) for i in self.code.values() if i.cell is not None)

    def _address(self, name: str) -> int | None:
        """A local's second value has a number after its name."""
        return self._data.get(name, self._data.get(re.sub(r"_\d$", "", name)))

    def _python_link(self, name: str) -> str | None:
        if (address := self._address(name)) is not None:
            return self.places.by_address[address].id
        if match := re.match(r"(routine|call)_(\d+)", name):
            if match[1] == "call":
                return f"{self.id}/{match[2]}"
            return match[0] if int(match[2]) in self.view.shown else None
        return None

    def _operand_link(self, instruction: Instruction, text: str) -> str | None:
        if not text.isdigit():
            return None
        word = int(text)
        if word == instruction.target:
            if word in self.code and instruction.opcode is not Opcode.CALL:
                return f"{self.id}/{word}"
            return f"routine_{word}" if word in self.view.shown else None
        if word == instruction.cell:
            return self.places.by_address[word].id
        is_address = instruction.opcode in (
            Opcode.SET,
            Opcode.PUSH,
            Opcode.ADD,
            Opcode.WMEM,
            Opcode.EQ,
        )
        return self.places.fragment(word) if is_address else None

    def _remarks(self, instruction: Instruction, words: range) -> str:
        names, comments = self.view.symbols.names, self.view.symbols.comments
        named = instruction.target, instruction.cell
        remarks = [names[word] for word in named if word in names]
        for word in words:
            remarks += comment_lines(comments.get(word, ""))
        return f"  ; {visible(' '.join(remarks))}" if remarks else ""


def _mentions(source: str, tables: set[str]) -> Iterator[tuple[int, str, str]]:
    """Each name in the source, after its line and what is done with it there."""
    nodes = list(ast.walk(ast.parse(source)))
    updated = {node.target for node in nodes if isinstance(node, ast.AugAssign)}
    indexed = {node.value for node in nodes if isinstance(node, ast.Subscript)}
    for node in nodes:
        match node:
            case ast.Name(id=name) if name in tables:
                if node not in indexed:
                    yield node.lineno, POINTS, name
            case (
                ast.Name(name)
                | ast.Attribute(attr=name)
                | ast.Subscript(ast.Name(name))
            ):
                if isinstance(node.ctx, ast.Store):
                    yield node.lineno, WRITES, name
                if isinstance(node.ctx, ast.Load) or node in updated:
                    yield node.lineno, READS, name

"""What the page shows of one routine: its Python and its instructions."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from markupsafe import Markup

from synac.compiler.analysis.instructions import Instruction, Opcode
from synac.compiler.codegen.formatting import formatted
from synac.compiler.codegen.listing import by_statement, listing
from synac.compiler.codegen.names import routine_name
from synac.compiler.codegen.printer import PrintedLine, continued
from synac.compiler.ir.origins import Addresses, Event, Origin
from synac.source import Linked, Statement
from synac.text.numbers import spans
from synac.text.quoting import comment_lines, visible
from synac.tools.decompiler.view import View
from synac.tools.listings.strings import TAKE_ADDRESSES
from synac.tools.pages.colours import ASSEMBLY, PYTHON, coloured
from synac.tools.pages.heat import Heat, Thermometer
from synac.tools.pages.places import MIN_POINTER, Place, Places, Use

READS, WRITES, POINTS = "Read by", "Written by", "Its address is used by"
WITHIN = "An address within it may be used by"


class PaneRow(NamedTuple):
    html: Markup
    addresses: list[int]
    heat: Heat
    starts_block: bool = False
    is_rewritten: bool = False
    label: str = ""
    words: range = range(0)
    statement: Statement | None = None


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
        self.lines: list[PrintedLine] = [
            part
            for origin, line in shown.lines
            for part in continued(origin, formatted(line).split("\n"))
        ]
        self._data = {places.names.local(word): word for _, word in self._accesses()}
        for named in shown.mentions.variables, shown.mentions.tables:
            self._data |= {name: address for address, name in named.items()}

    def python(self) -> Iterator[PaneRow]:
        for number, (origin, text) in enumerate(self.lines):
            heat = self.heat.of_line(origin) if number else self._heat_of_head()
            if self.entry in self.heat.idle_routines:
                heat = Heat("idle")
            addresses = sorted(self.code.keys() & origin.instructions)
            yield PaneRow(coloured(text, PYTHON, self._python_link), addresses, heat)

    def _heat_of_head(self) -> Heat:
        """Return the heat of the first instruction, unless a loop leads back to it."""
        starts = self.shown.routine.outline.blocks
        blocks = map(self.view.program.blocks.__getitem__, starts)
        is_looped = any(self.entry in block.successors for block in blocks)
        events = () if is_looped else (Event(self.entry),)
        return self.heat.of_line(Origin(Addresses([self.entry]), events))

    def assembly(self) -> Iterator[PaneRow]:
        leaders, run = self.view.analysis.program.blocks, list[Instruction]()
        for i in self.code.values():
            if run and (i.address in leaders or i.address != run[-1].next):
                yield from self._block(run)
                run = []
            run.append(i)
        yield from self._block(run)

    def _block(self, code: list[Instruction]) -> Iterator[PaneRow]:
        """Yield a row for each source line that still matches memory."""
        source, memory = self.view.symbols.source, self.view.program.memory
        for statement, run in by_statement(code, source, memory):
            rows = [(run[0].address, str(statement))] if statement else [*listing(run)]
            ends = [address for address, _ in rows[1:]] + [run[-1].next]
            for (address, text), end in zip(rows, ends, strict=True):
                row = self._row(range(address, end), text, statement)
                yield row._replace(starts_block=address == code[0].address)

    def _row(self, words: range, text: str, statement: Statement | None) -> PaneRow:
        first = self.code[words.start]
        text = visible(text) + self._remarks(None if statement else first, words)
        addresses = [word for word in words if word in self.code]
        return PaneRow(
            coloured(text, ASSEMBLY, partial(self._operand_link, first)),
            addresses,
            self.heat.of_instructions(addresses),
            is_rewritten=not self.rewritten.isdisjoint(words),
            label=visible(self.view.symbols.names.get(words.start, "")),
            words=words,
            statement=statement,
        )

    def note_uses(self) -> None:
        """Tell each place whether this routine reads it, writes it or points to it."""
        tables = set(self.shown.mentions.tables.values())
        source = "\n".join(text for _, text in self.lines)
        accesses = {(i.address, word) for i, word in self._accesses()}
        named, listed = set[int](), set[tuple[int, str]]()
        for number, verb, name in sorted(set(_mentions(source, tables))):
            if (word := self._address(name)) is not None:
                origin, text = self.lines[number - 1]
                own = [a for a in origin.instructions if (a, word) in accesses]
                own = sorted(a for a in own if _verb(self.code[a]) == verb)
                named.add(word)
                listed.update((a, verb) for a in own)
                html = coloured(text.strip(), PYTHON)
                self._use(word, verb, f"py{number}", html, own[:1])
        for at, i in self.code.items():
            if i.cell is not None and (at, _verb(i)) not in listed:  # it is merged away
                self._use(i.cell, _verb(i), str(at), coloured(str(i), ASSEMBLY), [at])
            for word, place in self._pointed_into(i).items():
                if word not in named and word != i.cell:
                    html = coloured(str(i), ASSEMBLY)
                    self._use(place.address, WITHIN, str(at), html, [at])

    def _pointed_into(self, instruction: Instruction) -> dict[int, Place]:
        """Return the literals that may be addresses of data, each with its place."""
        source, holders = self.view.symbols.source, self.places.holders
        found = {}
        for at, word in enumerate(instruction.operands, instruction.address + 1):
            made = source.words[at] if source and at < len(source.words) else None
            is_label = isinstance(made, Linked)
            is_address = is_label if made == word else word >= MIN_POINTER
            if instruction.opcode in TAKE_ADDRESSES and is_address and word in holders:
                found[word] = holders[word]
        return found

    def _use(
        self, word: int, verb: str, line: str, html: Markup, at: list[int]
    ) -> None:
        use = Use(self.name, f"{self.id}/{line}", html, "".join(map(str, at)))
        self.places.by_address[word].uses.setdefault(verb, []).append(use)

    def _accesses(self) -> Iterator[tuple[Instruction, int]]:
        return ((i, i.cell) for i in self.code.values() if i.cell is not None)

    def _address(self, name: str) -> int | None:
        """Return the address of a variable's name, which may have a number after it."""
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
        if (word := self._operand_named(instruction, text)) is None:
            return None
        if word == instruction.target:
            if word in self.code and instruction.opcode is not Opcode.CALL:
                return f"{self.id}/{word}"
            return f"routine_{word}" if word in self.view.shown else None
        if word == instruction.cell:
            return self.places.by_address[word].id
        exact = self.places.fragment(word)
        if exact and instruction.opcode in TAKE_ADDRESSES:
            return exact
        place = self._pointed_into(instruction).get(word)
        return f"{place.id}/{word}" if place else None

    def _operand_named(self, instruction: Instruction, text: str) -> int | None:
        """Return the operand behind a number or label in an instruction's text."""
        if text.isdigit():
            return int(text) if int(text) in instruction.operands else None
        source = self.view.symbols.source
        made = source.words if source else ()
        for word in made[instruction.address + 1 : instruction.next]:
            for label, _ in word.terms if isinstance(word, Linked) else ():
                if label == text or (text.startswith(".") and label.endswith(text)):
                    return int(word) if word in instruction.operands else None
        return None

    def _remarks(self, instruction: Instruction | None, words: range) -> str:
        names, comments = self.view.symbols.names, self.view.symbols.comments
        named = (instruction.target, instruction.cell) if instruction else ()
        remarks = [names[word] for word in named if word in names]
        for word in words:
            remarks += comment_lines(comments.get(word, ""))
        return f"  ; {visible(' '.join(remarks))}" if remarks else ""


def _verb(access: Instruction) -> str:
    return READS if access.opcode is Opcode.RMEM else WRITES


def _mentions(source: str, tables: set[str]) -> Iterator[tuple[int, str, str]]:
    """Yield each name in the source, after its line and what is done with it there."""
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

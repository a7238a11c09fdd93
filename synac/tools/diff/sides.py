"""One of the two programs in a diff, and how its words are written."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

from synac.compiler.analysis.data.texts import Stored, texts_between
from synac.compiler.analysis.instructions import Instruction, Opcode, decode
from synac.compiler.analysis.result import Analysis, analyze
from synac.compiler.analysis.runs.preboot import Start, start_of
from synac.compiler.asm.symbols import read_symbol_files
from synac.files.image import trimmed
from synac.runner.modules import is_module
from synac.runner.programs import ProgramFile
from synac.runner.stored import read_module
from synac.runtime.opcodes import operand_text
from synac.source import Linked, Terms
from synac.symbols import Symbols
from synac.text.names import identifier
from synac.text.quoting import legible, visible

ROW = 8  # words of data to a line
NO_ADDRESSES = Opcode.MULT, Opcode.MOD, Opcode.AND, Opcode.OR, Opcode.NOT, Opcode.OUT


@dataclass(frozen=True)
class Input:
    """A file that is compared."""

    loaded: Start
    symbols: Symbols
    paths: list[str]  # all that were read
    length: int | None = None  # in words, which a module does not say


def read_input(path: str, symbol_files: Sequence[str] = ()) -> Input:
    if is_module(path):
        start, symbols = read_module(path)
        symbols |= read_symbol_files(symbol_files)
        return Input(start, symbols, [path, *symbol_files])
    return input_of(ProgramFile(path, symbol_files))


def input_of(file: ProgramFile) -> Input:
    return Input(
        start_of(file.words, False), file.symbols, file.inputs, len(file.words)
    )


class ItemKind(Enum):
    INSTRUCTION = auto()
    OUTPUT = auto()  # a run of `out` instructions, up to a newline
    TEXT = auto()  # in data
    DATA = auto()


class Item(NamedTuple):
    """Words that belong together. A side's items cover each of its words once."""

    kind: ItemKind
    words: range
    instruction: Instruction | None = None  # the first, if it is code

    def is_address(self, place: int) -> bool:
        """Return whether a word is the literal that it jumps to, reads or writes."""
        if not (code := self.instruction):
            return False
        is_target = code.target is not None and place == code.next - 1
        return is_target or (code.cell is not None and place == code.source_words[0])

    def may_be_address(self, place: int) -> bool:
        if not (code := self.instruction):
            return self.kind is ItemKind.DATA
        return place != code.address and code.opcode not in NO_ADDRESSES


class DiffLine(NamedTuple):
    words: range  # or its number, in a function; empty for a part of the state
    text: str
    label: str = ""
    scope: str = ""  # the last label, if only lines of its own kind lie between
    routine: int | None = None

    def __str__(self) -> str:
        return f"{self.text}  ; {self.label}" if self.label else self.text


@dataclass(frozen=True, eq=False)
class Side:
    start: Start
    symbols: Symbols
    is_empty: bool  # as a file is that git has not got
    length: int  # with any zeros at its end, if that is known of both sides
    by_label: bool  # both sides know which of their words came from labels

    @property
    def memory(self) -> list[int]:
        return self.start.memory

    @cached_property
    def analysis(self) -> Analysis:
        return analyze(self.start, self.symbols.entries)

    @cached_property
    def code(self) -> dict[int, Instruction]:
        """Return the instructions.

        Data may pass for code, unless the source says otherwise.
        """
        found = {} if self.is_empty else self.analysis.program.instructions
        if not (self.by_label and (source := self.symbols.source)):
            return dict(found)
        lines = ((address, source.statement_at(address)) for address in found)
        return {a: found[a] for a, line in lines if line is None or line.is_code}

    @cached_property
    def size(self) -> int:
        source = self.symbols.source if self.by_label else None
        ends = [each.words.stop for each in source.statements] if source else []
        size = max(len(trimmed(self.memory)), self.length, *ends)
        return max([size, *(i.next for i in self.code.values() if i.address < size)])

    def items(self, more_code: Container[int | None] = ()) -> Iterator[Item]:
        """Yield the items, in address order.

        `more_code` is where instructions may start, though analysis found none.
        """
        address, code = 0, self.code
        breaks = {*self.analysis.program.blocks, *self.symbols.names}
        while address < self.size:
            first = code.get(address)
            if not first and address in more_code:
                first = decode(self.memory, address)
                first = first if first and code.keys().isdisjoint(first.words) else None
            if first and first.character is not None:
                stop = first.next
                while self.memory[stop - 1] != ord("\n") and stop not in breaks:
                    is_code = stop in code or stop in more_code
                    following = decode(self.memory, stop) if is_code else None
                    if following is None or following.character is None:
                        break
                    stop = following.next
                item = Item(ItemKind.OUTPUT, range(address, stop), first)
            elif first:
                item = Item(ItemKind.INSTRUCTION, first.words, first)
            elif text := self._texts.get(address):
                item = Item(ItemKind.TEXT, range(address, text.end))
            else:
                item = Item(ItemKind.DATA, range(address, address + 1))
            yield item
            address = item.words.stop

    def lines(self, apart: list[range], code: set[int | None]) -> Iterator[DiffLine]:
        """Yield the lines of a listing.

        Words that are to stand `apart` share no row of data with any others.
        """
        names, holders = self.symbols.names, self.analysis.program.holders
        cuts = {*names, *(end for words in apart for end in (words.start, words.stop))}
        if self.by_label and (source := self.symbols.source):
            cuts.update(statement.words.start for statement in source.statements)
        last = DiffLine(range(0), "")
        for item in self._in_rows(self.items(code), cuts):
            label = visible(names.get(item.words.start, ""))
            # Code that analysis has not found goes with the routine before it.
            routine = holders.get(item.words.start, last.routine)
            routine = routine if item.instruction else None
            scope = label or (last.scope if routine == last.routine else "")
            yield (last := DiffLine(item.words, self.text(item), label, scope, routine))

    @cached_property
    def item_at(self) -> dict[int, Item]:
        return {word: item for item in self.items() for word in item.words}

    @cached_property
    def routine_lines(self) -> dict[int, list[DiffLine]]:
        routines: dict[int, list[DiffLine]] = {}
        for line in self.lines([], set()):
            if line.routine is not None:
                routines.setdefault(line.routine, []).append(line)
        return routines

    def namesake(self, label: str) -> str | None:
        """Return this side's label of that name. A module spells `a.b` as `a_b`."""
        is_here = label in self.symbols.labels
        return label if is_here else self._spellings.get(identifier(label))

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {identifier(label): label for label in self.symbols.labels}

    def _in_rows(self, items: Iterator[Item], cuts: set[int]) -> Iterator[Item]:
        for is_data, group in groupby(items, lambda item: item.kind is ItemKind.DATA):
            if not is_data:
                yield from group
                continue
            places = [item.words.start for item in group]
            edges = {places[0], places[-1] + 1, *cuts.intersection(places)}
            for _, equal in groupby(places, self.memory.__getitem__):
                if len(run := list(equal)) >= ROW:
                    edges |= {run[0], run[-1] + 1}
            for start, stop in pairwise(sorted(edges)):
                step = stop - start if len(set(self.memory[start:stop])) == 1 else ROW
                for first in range(start, stop, step):
                    yield Item(ItemKind.DATA, range(first, min(first + step, stop)))

    @cached_property
    def _texts(self) -> dict[int, Stored]:
        """Return the texts.

        None of them crosses a label or an instruction, or holds an address.
        """
        taken = {word for each in self.code.values() for word in each.words}
        taken.update(filter(self.terms, range(self.size)))
        cuts = {0, self.size, *taken, *(word + 1 for word in taken)}
        cuts.update(self.symbols.names if self.by_label else ())
        literals = self.analysis.program.literals
        return {
            text.address: text
            for start, stop in pairwise(sorted(cuts))
            if start not in taken
            for text in texts_between(self.memory, start, stop, literals)
        }

    def terms(self, place: int) -> Terms:
        """Return the labels that a word came from, if both sides have labels."""
        source = self.symbols.source
        made = source.words[place : place + 1] if self.by_label and source else ()
        is_as_made = made == self.memory[place : place + 1]
        return made[0].terms if is_as_made and isinstance(made[0], Linked) else ()

    def word(self, place: int) -> str:
        text, rest = "", self.memory[place]
        for label, factor in self.terms(place):
            rest -= factor * self.address_of(label)
            times = f"{abs(factor)}*" if abs(factor) > 1 else ""
            text += f"{'-' if factor < 0 else '+'}{times}{visible(label)}"
        if not text:
            return operand_text(rest)
        return text.removeprefix("+") + (f"{rest:+}" if rest else "")

    def address_of(self, label: str) -> int:
        assert self.symbols.source
        return self.symbols.source.labels[label]

    def text(self, item: Item) -> str:
        """Return an item as a line of assembly."""
        start, stop = item.words.start, item.words.stop
        if item.kind is ItemKind.OUTPUT:
            return f"out {legible(bytes(self.memory[start + 1 : stop : 2]))}"
        if item.instruction:
            operands = map(self.word, item.words[1:])
            return " ".join([item.instruction.opcode.mnemonic, *operands])
        if item.kind is ItemKind.TEXT:
            text = self._texts[start]
            return f"{'.pstring' if text.counted else '.string'} {legible(text.text)}"
        words = list(map(self.word, item.words))
        if len(words) > 4 and len(set(words)) == 1:
            return f".space {len(words)}, {words[0]}"
        return f".word {', '.join(words)}"

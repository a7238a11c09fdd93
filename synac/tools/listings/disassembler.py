"""A listing that reads well, and assembles to exactly the words it came from."""

import re
from collections.abc import Callable, Iterator
from textwrap import wrap

from synac.compiler.analysis.data.texts import Stored, texts_between
from synac.compiler.analysis.instructions import Instruction
from synac.compiler.analysis.result import Analysis
from synac.compiler.codegen.listing import describe_callers, listing
from synac.runtime.opcodes import operand_text
from synac.symbols import Symbols
from synac.text.names import identifier, names_by_address
from synac.text.numbers import parse_register
from synac.text.quoting import comment_lines, pieces, quoted

CODE_WIDTH = 40
WORDS_PER_LINE = 8
ZEROS = re.compile(r"\0{8,}")  # enough to be worth one line


def disassemble(analysis: Analysis, size: int, symbols: Symbols) -> str:
    """Return a listing of an image that has `size` words."""
    lines = [*Disassembler(analysis, size, symbols).lines()]
    if analysis.messages.by_call and analysis.premise:
        lines.insert(0, f"; {analysis.premise}")
    return "".join(f"{line}\n" for line in lines)


def _is_reserved(name: str) -> bool:
    is_label = re.fullmatch(r"(loc|routine)_\d+", name)
    return bool(is_label) or parse_register(name) is not None


class Disassembler:
    def __init__(self, analysis: Analysis, size: int, symbols: Symbols) -> None:
        self.program, self.graph = analysis.program, analysis.call_graph
        self.messages = analysis.messages.by_call
        self.size, self.symbols = size, symbols
        self.shown = self._choose_instructions()
        inside = {word for i in self.shown.values() for word in i.words[1:]}
        self.labels = self._name(lambda a: a < size and a not in inside)
        self.breaks = {0, size, *self.labels, *(symbols.comments.keys() - inside)}

    def lines(self) -> Iterator[str]:
        address = 0
        while address < self.size:
            yield from self._heading(address)
            run = self._run_of_code(address)
            end = run[-1].next if run else self._end_of_data(address)
            rows = listing(run, self._show) if run else self._data(address, end)
            for start, text in rows:
                yield f"    {text:<{CODE_WIDTH}} ; {start}{self._remarks(start)}"
            address = end

    def _choose_instructions(self) -> dict[int, Instruction]:
        """Choose the first of any instructions that overlap.

        One that is cut off is data.
        """
        chosen, free = {}, 0
        for address, instruction in self.program.instructions.items():
            if address >= free and instruction.next <= self.size:
                chosen[address], free = instruction, instruction.next
        return chosen

    def _name(self, can_be_labelled: Callable[[int], bool]) -> dict[int, str]:
        program = self.program
        targets = {t for block in program.blocks.values() for t in block.targets}
        names = {address: f"loc_{address}" for address in targets | {program.entry}}
        names |= {address: f"routine_{address}" for address in program.routines}
        # Python takes combining marks in a name, and the assembler does not.
        given = self.symbols.names.items()
        plain = {a: re.sub(r"\W", " ", identifier(name)) for a, name in given}
        names |= names_by_address(plain, _is_reserved)
        return {a: name for a, name in names.items() if can_be_labelled(a)}

    def _heading(self, address: int) -> Iterator[str]:
        routine = self.program.routines.get(address)
        if routine and address:
            yield ""
        callers = describe_callers(self.graph, address, self._title)
        for line in wrap(callers[:1].upper() + callers[1:], 86) if callers else ():
            yield f"; {line}"
        for line in comment_lines(self.symbols.comments.get(address, "")):
            yield f"; {line}".rstrip()
        if address in self.labels:
            yield f"{self.labels[address]}:"

    def _title(self, address: int) -> str:
        return self.labels.get(address, str(address))

    def _run_of_code(self, address: int) -> list[Instruction]:
        run: list[Instruction] = []
        while address in self.shown and not (run and address in self.breaks):
            run.append(self.shown[address])
            address = run[-1].next
        return run

    def _end_of_data(self, start: int) -> int:
        ends = range(start + 1, self.size + 1)
        return next(end for end in ends if end in self.shown or end in self.breaks)

    def _show(self, instruction: Instruction) -> str:
        operands = list(map(operand_text, instruction.operands))
        if instruction.target in self.labels:
            operands[-1] = self.labels[instruction.operands[-1]]
        if instruction.cell in self.labels:
            index = instruction.source_words[0] - instruction.words[1]
            operands[index] = self.labels[instruction.sources[0]]
        return " ".join([instruction.opcode.mnemonic, *operands])

    def _remarks(self, address: int) -> str:
        words = self.shown[address].words if address in self.shown else range(0)
        remarks = [
            f"{word} also starts `{self.program.instructions[word]}`"
            for word in words[1:]
            if word in self.program.instructions
        ]
        if not self.program.written.isdisjoint(words):
            remarks.append("the program writes here")
        if words and address in self.messages:
            remarks.append(str(self.messages[address]))
        for word in words[1:]:
            remarks += comment_lines(self.symbols.comments.get(word, ""))
        return "".join(f", {remark}" for remark in remarks)

    def _data(self, start: int, end: int) -> Iterator[tuple[int, str]]:
        memory, literals = self.program.memory, self.program.literals
        for stored in texts_between(memory, start, end, literals):
            yield from self._numbers(start, stored.address)
            yield from self._text(stored)
            start = stored.end
        yield from self._numbers(start, end)

    def _numbers(self, start: int, end: int) -> Iterator[tuple[int, str]]:
        memory, address = self.program.memory, start
        gaps = ZEROS.finditer("".join(map(chr, memory[start:end])))
        spans = [(start + gap.start(), start + gap.end()) for gap in gaps]
        for first, last in [*spans, (end, end)]:
            for row in range(address, first, WORDS_PER_LINE):
                words = memory[row : min(row + WORDS_PER_LINE, first)]
                yield row, f".word {', '.join(map(str, words))}"
            if first < last:
                yield first, f".space {last - first}"
            address = last

    def _text(self, stored: Stored) -> Iterator[tuple[int, str]]:
        first, text, counted = stored
        parts = list(pieces(text))
        if counted and len(parts) == 1:
            yield first, f".pstring {quoted(text)}"
            return
        if counted:
            yield first, f".word {len(text)}"
        address = first + counted
        for part in parts:
            yield address, f".string {quoted(part)}"
            address += len(part)

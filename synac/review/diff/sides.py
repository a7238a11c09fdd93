"""One of the two programs in a diff, and how its words are written."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from synac.analysis.instructions import Instruction
from synac.analysis.preboot import Start, start_of
from synac.analysis.program import Program
from synac.analysis.result import Analysis, analyze
from synac.files.image import padded, trimmed
from synac.files.symbolfile import read_symbol_files
from synac.runner.modules import is_module
from synac.runner.programs import ProgramFile
from synac.runner.stored import read_module
from synac.runtime.opcodes import operand_text
from synac.source import Linked
from synac.symbols import Symbols
from synac.text.quoting import visible


@dataclass(frozen=True)
class Input:
    """A file that is compared."""

    loaded: Start
    symbols: Symbols
    paths: list[str]  # all that were read
    is_empty: bool = False  # as one is that git has not got


def read_input(path: str, symbol_files: Sequence[str] = ()) -> Input:
    if is_module(path):
        start, symbols = read_module(path)
        return Input(
            start, symbols | read_symbol_files(symbol_files), [path, *symbol_files]
        )
    return input_of(ProgramFile(path, symbol_files))


def input_of(file: ProgramFile) -> Input:
    return Input(start_of(file.words, False), file.symbols, file.inputs, not file.words)


@dataclass(frozen=True, eq=False)
class Side:
    start: Start
    symbols: Symbols
    is_empty: bool
    by_label: bool  # both sides know which of their words came from labels

    @cached_property
    def analysis(self) -> Analysis:
        return analyze(self.start, self.symbols.entries)

    @property
    def program(self) -> Program:
        # Empty memory would read as a `halt`.
        return self._nothing if self.is_empty else self.analysis.program

    @cached_property
    def _nothing(self) -> Program:
        return Program(padded([]))

    @cached_property
    def size(self) -> int:
        ends = [instruction.next for instruction in self.program.instructions.values()]
        if self.by_label and (source := self.symbols.source):
            ends += [statement.words.stop for statement in source.statements[-1:]]
        return max(len(trimmed(self.program.memory)), *ends, 0)

    def is_code(self, address: int) -> bool:
        """Data may pass for code, but not if the source says otherwise."""
        source = self.symbols.source if self.by_label else None
        statement = source.statement_at(address) if source else None
        return source is None or (statement is not None and statement.is_code)

    def word(self, place: int) -> str:
        word, source = self.program.memory[place], self.symbols.source
        made = source.words[place] if source and place < len(source.words) else word
        if not (self.by_label and source and isinstance(made, Linked) and made == word):
            return operand_text(word)
        text = ""
        for label, factor in made.terms:
            word -= factor * source.labels[label]
            times = f"{abs(factor)}*" if abs(factor) > 1 else ""
            text += f"{'-' if factor < 0 else '+'}{times}{visible(label)}"
        return text.removeprefix("+") + (f"{word:+}" if word else "")

    def instruction(self, instruction: Instruction) -> str:
        return " ".join(
            [instruction.opcode.mnemonic, *map(self.word, instruction.words[1:])]
        )

    @cached_property
    def used_labels(self) -> dict[int, list[str]]:
        """By address, those that some word is made from."""
        labels: dict[int, list[str]] = {}
        if self.by_label and (source := self.symbols.source):
            used = {
                name
                for w in source.words
                if isinstance(w, Linked)
                for name, _ in w.terms
            }
            for name in filter(used.__contains__, source.labels):
                labels.setdefault(source.labels[name], []).append(name)
        return labels

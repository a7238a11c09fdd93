"""How a module writes addresses: as numbers, or by the labels of its source.

Either way they have the same values, so the choice cannot change what the module does.
With labels, only one table of lengths says where things lie, and so an edit that moves
the rest of the program changes few lines.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.instructions import Instruction
from synac.compiler.codegen.listing import by_statement, listing
from synac.compiler.codegen.names import routine_name
from synac.compiler.codegen.pieces import Piece, marks_of, pieces_of
from synac.runtime.opcodes import R0, operand_text
from synac.source import Linked, SourceMap
from synac.symbols import Symbols
from synac.text.names import identifier
from synac.text.numbers import spans
from synac.text.quoting import comment_lines

MAX_LISTED = 2  # pieces in a row; of more, `@block` names just the first and the last


class Numbers:
    def __init__(self, program: Program, symbols: Symbols) -> None:
        self.program, self.symbols = program, symbols

    def at(self, address: int) -> int:
        """Return an address, marked with the label that it moves with."""
        return address

    def word(self, place: int) -> int:
        """Return the word at an address, marked with the labels it came from."""
        return self.program.memory[place]

    def text(self, number: int) -> str:
        """Write a number as Python."""
        return str(int(number))

    def name(self, address: int) -> str:
        """Write an address for a comment."""
        return str(address)

    def title(self, address: int) -> str:
        name = identifier(self.symbols.names.get(address, ""))
        return f"{address} ({name})" if name else str(address)

    def function_name(self, entry: int, kind: str = "routine") -> str:
        return routine_name(entry, self.symbols, kind)

    def registration(self, start: int, code: Iterable[Instruction]) -> list[str]:
        """Return the arguments of `@block`, for a function that holds this code."""
        words = set[int]().union(*map(self.program.fixed_words, code))
        own = list(takewhile(words.__contains__, self.program.blocks[start].words))
        last = start + len(own) - 1
        return [str(start), str(last), *map(str, spans(words.difference(own)))]

    def listing(self, code: Sequence[Instruction]) -> Iterator[str]:
        lines = list(listing(code))
        ends = [address for address, _ in lines[1:]] + [code[-1].next]
        for (address, text), end in zip(lines, ends, strict=True):
            yield from self._comments(range(address, end))
            yield f"{address}: {text}"

    def _comments(self, words: range) -> Iterator[str]:
        """Yield the symbol files' comments on these words.

        A routine's are in its heading.
        """
        for word in words:
            if word in self.symbols.comments and word not in self.program.routines:
                yield from (
                    f"; {line}" for line in comment_lines(self.symbols.comments[word])
                )


class Labels(Numbers):
    def __init__(self, program: Program, symbols: Symbols, source: SourceMap) -> None:
        super().__init__(program, symbols)
        self.source, self.pieces = source, pieces_of(program, source)
        self._filled = [piece for piece in self.pieces if piece.words]
        self._starts = [piece.words.start for piece in self._filled]
        # A piece with no label goes by its name after a space, which no label can hold.
        self._by_key = {_key(piece): piece for piece in self.pieces}
        self._marks = marks_of(program, self.pieces)
        self._by_key |= {_key(mark): mark for mark in self._marks.values()}
        self._used: set[Piece] = set()

    def holder(self, address: int) -> Piece | None:
        """Return the piece that holds a word, or that ends just before it."""
        index = bisect_right(self._starts, address) - 1
        is_near = index >= 0 and address <= self._filled[index].words.stop
        return self._filled[index] if is_near else None

    def at(self, address: int) -> int:
        piece = self._marks.get(address) or self.holder(address)
        return Linked(address, ((_key(piece), 1),)) if piece else int(address)

    def word(self, place: int) -> int:
        word, words = self.program.memory[place], self.source.words
        return words[place] if place < len(words) and words[place] == word else word

    def text(self, number: int) -> str:
        text, rest = "", int(number)
        terms = number.terms if isinstance(number, Linked) else ()
        for key, factor in sorted(terms, key=lambda term: term[1] < 0):
            piece = self._by_key[key]
            self._used.add(piece)
            rest -= factor * piece.words.start
            times = f"{abs(factor)} * " if abs(factor) > 1 else ""
            text += f" {'-' if factor < 0 else '+'} {times}at_{piece.name}"
        if not text.startswith(" + "):
            return f"{rest}{text}"
        return text[3:] + (f" {'-' if rest < 0 else '+'} {abs(rest)}" if rest else "")

    def used_marks(self, piece: Piece) -> list[Piece]:
        """Return the marks within a piece that have been written so far."""
        marks = map(self._marks.get, piece.words)
        return [mark for mark in marks if mark and mark in self._used]

    def name(self, address: int) -> str:
        if (piece := self.holder(address)) is None:
            return str(address)
        name, offset = piece.label or piece.name, address - piece.words.start
        return comment_lines(f"{name}+{offset}" if offset else name)[0]

    title = name

    def function_name(self, entry: int, kind: str = "routine") -> str:
        piece = self.holder(entry)
        assert piece and piece.words.start == entry
        return f"{kind}_{piece.name}"

    def registration(self, start: int, code: Iterable[Instruction]) -> list[str]:
        words = set[int]().union(*(instruction.words for instruction in code))
        own = bisect_right(self._starts, start) - 1
        arguments = [self.text(self.at(start))]
        for first, last in spans(words.difference(self._filled[own].words)):
            low, high = (bisect_right(self._starts, word) - 1 for word in (first, last))
            if high - low < MAX_LISTED:
                arguments += (f"at_{p.name}" for p in self._filled[low : high + 1])
            else:
                ends = self._filled[low].name, self._filled[high].name
                arguments.append("(at_{}, at_{})".format(*ends))
        return arguments

    def listing(self, code: Sequence[Instruction]) -> Iterator[str]:
        for statement, run in by_statement(code, self.source, self.program.memory):
            yield from self._comments(range(run[0].address, run[-1].next))
            if statement:
                remarks = [f"; {remark}" for remark in statement.remarks]
                for line in *remarks, str(statement):
                    yield from comment_lines(line)
            else:  # the source has these words as something else
                yield from (text for _, text in listing(run, self._instruction))

    def _instruction(self, instruction: Instruction) -> str:
        words = map(self.word, instruction.words[1:])
        operands = (
            self.text(w).replace(" ", "") if w < R0 else operand_text(w) for w in words
        )
        return " ".join([instruction.opcode.mnemonic, *operands])


def _key(piece: Piece) -> str:
    return piece.label or f" {piece.name}"


def addressing_of(program: Program, symbols: Symbols, by_label: bool) -> Numbers:
    if by_label and symbols.source:
        return Labels(program, symbols, symbols.source)
    return Numbers(program, symbols)

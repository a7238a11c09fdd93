"""What routines, words and characters are called, and the text to show beside them."""

import keyword
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from enum import Enum, auto
from functools import reduce

from synac.compiler.analysis.data.messages import Message
from synac.compiler.analysis.result import Analysis
from synac.compiler.codegen.names import routine_name
from synac.compiler.ir.expressions import Expr, Symbol
from synac.compiler.ir.operations import Apply, Op
from synac.runtime.opcodes import MEMORY_SIZE
from synac.symbols import Symbols
from synac.text.names import identifier, names_by_address
from synac.text.quoting import comment_lines, legible, python_literal
from synac.tools.decompiler.dataflow import calls_of
from synac.tools.decompiler.embedding import runtime_names
from synac.tools.decompiler.mentions import (
    CallbackName,
    DispatcherName,
    TableName,
    VariableName,
)
from synac.tools.decompiler.readable import Lifted, Site

MIN_POINTER = 128  # a smaller literal is a number, unless it is used as an address
MAX_SHOWN = 60  # characters of the text that a pointer leads to
MAX_LIST = 64  # a larger word before a table is not taken for its length
# What the routines and the rest of the file call things, besides the names in the
# runtime.
GENERATED = re.compile(
    r"(r\d|arg\d+|data\d+)(_\d.*)?|(routine|call|memoized|word|table|text)_\d.*"
    r"|goto|pushed|data|at|Data|MEMORY|UNPACKED_ROWS|START|ord|int|range|max|min|pow|__.*"
)


class Type(Enum):
    WORD = auto()
    ADDRESS = auto()
    CHARACTER = auto()
    CALLBACK = auto()


def is_character(word: int) -> bool:
    return word == 10 or 32 <= word < 127


class Pointer(int):
    """A literal that is to be shown by a name, once it is clear what it is used for."""

    is_explained = False  # by what its call prints, which says more than its text


class WordNames:
    """The user's names for words, as far as Python can take them."""

    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self.given = names_by_address(symbols.names, _is_reserved)
        self._taken = {re.sub(r"_\d+$", "", name) for name in self.given.values()}

    def local(self, word: int) -> str:
        """Name a local.

        The label `area.width` gives `width`, if no other word is called that.
        """
        short = identifier(self.symbols.names.get(word, "").rpartition(".")[2])
        if short.isidentifier() and not (_is_reserved(short) or short in self._taken):
            return short
        return self.given.get(word, f"word_{word}")


class Names:
    def __init__(
        self,
        analysis: Analysis,
        words: WordNames,
        routines: Mapping[int, Lifted],
        bases: Set[int],
        localized: Set[int],
    ) -> None:
        """`bases` are the addresses that something is added to."""
        self.analysis, self.program = analysis, analysis.program
        self.messages = analysis.messages
        self.symbols, self.given = words.symbols, words.given
        self.texts = {each.address: each for each in analysis.texts}
        self.tables = bases - self.program.covered
        self.callbacks = set[int]().union(*analysis.call_graph.targets.values())
        self._holders = dict(self._extents())  # of each word in a text or a list
        self.tables |= {self._holders[base] for base in bases & self._holders.keys()}
        # A variable of such a name would hide a table from its function.
        self.globals = {
            name for word, name in self.given.items() if word not in localized
        }
        self._printed = set(self._printed_texts())
        self._dispatchers = dict(_dispatchers(routines))

    def _printed_texts(self) -> Iterator[int]:
        """Yield the addresses of texts that only a call makes legible."""
        for block in self.program.blocks.values():
            if message := self.messages.by_call.get(block.last.address):
                words = {word for i in block.instructions for word in i.operands}
                data = words & message.reads - self.program.covered
                yield from (word for word in data if word >= MIN_POINTER)

    def _extents(self) -> Iterator[tuple[int, int]]:
        program = self.program
        for start in sorted({base - 1 for base in self.tables} & program.literals):
            if 0 < (length := program.memory[start]) <= MAX_LIST:
                yield from ((word, start) for word in range(start, start + length + 1))
        for start, text in self.texts.items():
            yield from ((word, start) for word in range(start, text.end))

    def routine(self, entry: int) -> str:
        return routine_name(entry, self.symbols)

    def word(self, address: Expr) -> Apply:
        """Return the word at an address as a variable, table element or memory."""
        if isinstance(address, int):
            word = int(address)
            if word not in self.given and word in self._holders:
                start = self._holders[word]
                return Op.ELEMENT(self.table(start), word - start)
            if word in self.tables or word in self.texts:
                return Op.ELEMENT(self.table(word), 0)
            return Op.VARIABLE(VariableName(word, self.given.get(word, f"word_{word}")))
        terms = list(_terms(address))
        match [term for term in terms if isinstance(term, int)]:
            case [base] if base in self.tables:
                index: list[Expr] = [t for t in terms if not isinstance(t, int)]
                start = self._holders.get(base, base - (base - 1 in self.given))
                if base not in self.given and start != base:
                    base, index = start, [*index, base - start]
                return Op.ELEMENT(self.table(int(base)), reduce(Op.ADD, index))
        return Op.LOAD(address)

    def table(self, address: int) -> Symbol:
        kind = "text" if address in self.texts or address in self._printed else "table"
        name = self.given.get(address, f"{kind}_{address}")
        if (stored := self.texts.get(address)) is None:
            return TableName(address, name)
        note = f"{name} starts as {legible(stored.text[:MAX_SHOWN])}"
        note += "..." if len(stored.text) > MAX_SHOWN else ""
        return TableName(address, name, _comment(note))

    def literal(self, type: Type, value: int) -> int:
        if type is Type.CHARACTER and is_character(value):
            return Symbol(value, f"ord({python_literal(bytes([value]))})")
        is_pointer = type in (Type.ADDRESS, Type.CALLBACK) or value >= MIN_POINTER
        may_be_called = type is Type.WORD and is_pointer and value in self.callbacks
        if value in self.program.routines and (type is Type.CALLBACK or may_be_called):
            return CallbackName(value, f"at.{self.routine(value)}")
        if not is_pointer or not value:
            return value
        is_code = value in self.program.blocks
        is_given = value in self.given and not (type is Type.WORD and is_code)
        is_table = type is Type.ADDRESS and value in self.tables
        return Pointer(value) if is_given or is_table or value in self.texts else value

    def callee(self, site: Site) -> Symbol:
        message = str(self.messages.by_call.get(site.address, ""))
        note = _comment(message[0].upper() + message[1:]) if message else None
        # Symbols compare by value, and one jump may be a tail call of several routines.
        target = site.callees[0].entry if site.is_tail else 0
        value = site.address + MEMORY_SIZE * target
        if site not in self._dispatchers:
            name = "jump" if site.indirect else self.routine(site.callees[0].entry)
            return Symbol(value, name, note)
        dispatcher = DispatcherName(value, self._dispatchers[site], note)
        dispatcher.site = site
        return dispatcher

    def argument(self, value: Expr, message: Message) -> Expr:
        """Show an argument as a pointer if the call reads its message there."""
        if not isinstance(value, int) or isinstance(value, Symbol):
            return value
        if value < MIN_POINTER and not isinstance(value, Pointer):
            return value
        if value not in message.reads or value in self.program.covered:
            return int(value)
        (pointer := Pointer(value)).is_explained = True
        return pointer


def _dispatchers(routines: Mapping[int, Lifted]) -> Iterator[tuple[Site, str]]:
    """Yield each indirect call with the name of the function that makes it.

    A block that two routines show may need a different function in each.
    """
    shapes: dict[int, list[tuple[object, ...]]] = defaultdict(list)  # by address
    for routine in routines.values():
        for _, site, _ in calls_of(routine):
            if site.indirect and not site.plain:
                known = shapes[site.address]
                shape = site.arguments, site.results, *site.callees
                if shape not in known:
                    known.append(shape)
                suffix = f"_{known.index(shape) + 1}" if shape != known[0] else ""
                yield site, f"call_{site.address}{suffix}"


def _terms(address: Expr) -> Iterator[Expr]:
    if isinstance(address, Apply) and address.op in (Op.ADD, Op.PLUS):
        for arg in address.args:
            yield from _terms(arg)
    else:
        yield address


def _comment(text: str) -> str:
    return comment_lines(text)[0]


def _is_reserved(name: str) -> bool:
    return (
        bool(keyword.iskeyword(name) or GENERATED.fullmatch(name))
        or name in runtime_names()
    )

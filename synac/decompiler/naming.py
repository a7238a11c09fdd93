"""What routines, words and characters are called, and the text to show beside them."""

import keyword
import re
from collections import defaultdict
from collections.abc import Iterator, Set
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import reduce

from synac.analysis.texts import stored_texts
from synac.decompiler.callgraph import CallGraph
from synac.decompiler.messages import LATE, Message, Messages
from synac.decompiler.readable import Site
from synac.ir.expressions import Expr, Symbol
from synac.ir.operations import Apply, Op
from synac.runtime.opcodes import MEMORY_SIZE
from synac.symbols import Symbols
from synac.text.quoting import (
    comment_lines,
    legible,
    python_identifier,
    quoted,
    unique_names,
)

MIN_POINTER = 128  # a smaller literal is a number, unless it is used as an address
MAX_SHOWN = 60  # characters of the text that a pointer leads to
MAX_LIST = 64  # a larger word before a table is not taken for its length
# The names of variables, and those that the rest of the file defines or uses.
RESERVED = re.compile(
    r"(r\d|arg\d+|data\d+|routine|call|saved|results?|operand|target|back|word|trips)"
    r"(_\d.*)?|(table|text)_\d+|goto|pushed|array|sys|os|out|read|halt|fault|warn|unforeseen|memory|words"
    r"|data|stack|open_calls|jump|ret|run|enter|enter_plain|interpret|interpreted|values|play|failure"
    r"|count_from|up_to|memoized|variable|threading|Memory|Routine|Table|Data|Fault"
    r"|Elsewhere|CODE|MEMORY|LOCALS|ROUTINES|RECURSION_LIMIT"
    r"|int|ord|range|list|len|chr|str|bytes|any|print|super|isinstance|slice|getattr"
    r"|enumerate|hasattr|bool|tuple|max|min|pow|iter|zip|set|property|type|BaseException"
    r"|Exception|\w+Error|SystemExit|KeyboardInterrupt"
)


class Type(Enum):
    WORD = auto()
    ADDRESS = auto()
    CHARACTER = auto()
    CALLBACK = auto()


def is_character(word: int) -> bool:
    return word == 10 or 32 <= word < 127


@dataclass
class Mentions:
    """What one function refers to, which the file then has to define."""

    tables: dict[int, str] = field(default_factory=dict)  # names, by address
    variables: dict[int, str] = field(default_factory=dict)
    callbacks: set[int] = field(default_factory=set)
    dispatches: dict[str, Site] = field(default_factory=dict)


class Pointer(int):
    """A literal that is to be shown by a name, once it is clear what it is used for."""

    is_explained = False  # by what its call prints, which says more than its text


def routine_name(entry: int, symbols: Symbols) -> str:
    name = python_identifier(symbols.names.get(entry, ""))
    return f"routine_{entry}_{name}" if name else f"routine_{entry}"


class Names:
    def __init__(
        self, graph: CallGraph, symbols: Symbols, messages: Messages, bases: Set[int]
    ) -> None:
        """`bases` are the addresses that something is added to."""
        self.graph, self.symbols, self.messages = graph, symbols, messages
        self.texts = {each.address: each for each in stored_texts(graph.program)}
        self.given = unique_names(symbols.names, _is_reserved, python_identifier)
        self.tables = bases - graph.program.covered
        self.callbacks = set[int]().union(*graph.assumed.callees.values())
        self.mentions = Mentions()
        self._holders = dict(self._extents())  # of each word in a text or a list
        self.tables |= {self._holders[base] for base in bases & self._holders.keys()}
        self._printed: set[int] = set()  # texts that only a call makes legible
        self._taken = {re.sub(r"_\d+$", "", name) for name in self.given.values()}
        self._dispatches: dict[int, list[tuple[object, ...]]] = defaultdict(list)

    def _extents(self) -> Iterator[tuple[int, int]]:
        program = self.graph.program
        for start in sorted({base - 1 for base in self.tables} & program.literals):
            if 0 < (length := program.memory[start]) <= MAX_LIST:
                yield from ((word, start) for word in range(start, start + length + 1))
        for start, text in self.texts.items():
            yield from ((word, start) for word in range(start, text.end))

    def routine(self, entry: int) -> str:
        return routine_name(entry, self.symbols)

    def local(self, word: int) -> str:
        """The label `area.width` gives `width`, if no other word is called that."""
        short = python_identifier(self.symbols.names.get(word, "").rpartition(".")[2])
        if short.isidentifier() and not (_is_reserved(short) or short in self._taken):
            return short
        return self.given.get(word, f"word_{word}")

    def word(self, address: Expr) -> Apply:
        """The word at an address: a variable, an element of a table, or just memory."""
        if isinstance(address, int):
            word = int(address)
            if word not in self.given and word in self._holders:
                start = self._holders[word]
                return Op.ELEMENT(self.table(start), word - start)
            if word in self.tables or word in self.texts:
                return Op.ELEMENT(self.table(word), 0)
            name = self.mentions.variables[word] = self.given.get(word, f"word_{word}")
            return Op.VARIABLE(Symbol(word, name))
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
        name = self.mentions.tables[address] = self.given.get(
            address, f"{kind}_{address}"
        )
        if (stored := self.texts.get(address)) is None:
            return Symbol(address, name)
        words = range(address, stored.end)
        changes = any(
            w in self.messages.exposed or w in self.messages.variables for w in words
        )
        is_late = not self.messages.unpacked.late.isdisjoint(words)
        verb = "starts as" if changes and not is_late else "is"
        note = f"{name} {verb} {legible(stored.text[:MAX_SHOWN])}"
        note += "..." if len(stored.text) > MAX_SHOWN else ""
        return Symbol(address, name, _comment(f"{note} ({LATE})" if is_late else note))

    def literal(self, type: Type, value: int) -> int:
        if type is Type.CHARACTER and is_character(value):
            return Symbol(value, f"ord({quoted(bytes([value]))})")
        is_pointer = type in (Type.ADDRESS, Type.CALLBACK) or value >= MIN_POINTER
        may_be_called = type is Type.WORD and is_pointer and value in self.callbacks
        if value in self.graph.outlines and (type is Type.CALLBACK or may_be_called):
            self.mentions.callbacks.add(value)
            return Symbol(value, self.routine(value))
        if not is_pointer or not value:
            return value
        is_code = value in self.graph.program.blocks
        is_given = value in self.given and not (type is Type.WORD and is_code)
        is_table = type is Type.ADDRESS and value in self.tables
        return Pointer(value) if is_given or is_table or value in self.texts else value

    def callee(self, site: Site) -> Symbol:
        message = str(self.messages.by_call.get(site.address, ""))
        note = _comment(message[0].upper() + message[1:]) if message else None
        # Symbols compare by value, and one jump may be a tail call of several routines.
        target = site.callees[0].entry if site.is_tail else 0
        return Symbol(site.address + MEMORY_SIZE * target, self._function(site), note)

    def argument(self, value: Expr, message: Message) -> Expr:
        """Of a call with a message, which tells a pointer from a number."""
        if not isinstance(value, int) or isinstance(value, Symbol):
            return value
        if value < MIN_POINTER and not isinstance(value, Pointer):
            return value
        if value not in message.reads or value in self.graph.program.covered:
            return int(value)
        self._printed.add(int(value))
        (pointer := Pointer(value)).is_explained = True
        return pointer

    def _function(self, site: Site) -> str:
        if not site.indirect:
            return self.routine(site.callees[0].entry)
        if site.plain:
            return "jump"
        # A block that two routines show may need a different function in each.
        shapes = self._dispatches[site.address]
        if (shape := (site.arguments, site.results, *site.callees)) not in shapes:
            shapes.append(shape)
        number = shapes.index(shape) + 1
        name = f"call_{site.address}" + (f"_{number}" if number > 1 else "")
        self.mentions.dispatches[name] = site
        return name


def _terms(address: Expr) -> Iterator[Expr]:
    if isinstance(address, Apply) and address.op in (Op.ADD, Op.PLUS):
        for arg in address.args:
            yield from _terms(arg)
    else:
        yield address


def _comment(text: str) -> str:
    return comment_lines(text)[0]


def _is_reserved(name: str) -> bool:
    return bool(keyword.iskeyword(name) or RESERVED.fullmatch(name))

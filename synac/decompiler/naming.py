"""What routines, places and characters are called, and the text to show beside them."""

import keyword
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from synac.analysis.texts import stored_texts
from synac.codegen.names import function_name
from synac.decompiler.callgraph import CallGraph
from synac.decompiler.readable import Site
from synac.ir.expressions import Symbol
from synac.symbols import Symbols
from synac.text.quoting import comment_lines, quoted, unique_names

MIN_POINTER = 128  # a smaller literal is a number, unless it is used as an address
MAX_SHOWN = 60  # characters of the text that a pointer leads to
RESERVED = re.compile(
    r"(r\d|routine|call|saved|results|operand|resume|target)(_\d.*)?|goto|pushed|sys|out"
    r"|read|halt|unforeseen|memory|stack|open_calls|jump|ret|Memory|Routine|CODE|MEMORY"
    r"|int|ord|range|list|len|chr|str|bytes|any|print|super|isinstance|slice|getattr"
    r"|enumerate|hasattr|bool|tuple|RuntimeError"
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

    places: set[int] = field(default_factory=set)
    callbacks: set[int] = field(default_factory=set)
    dispatches: dict[str, Site] = field(default_factory=dict)


class Names:
    def __init__(
        self, graph: CallGraph, symbols: Symbols, messages: Mapping[int, bytes]
    ) -> None:
        self.graph, self.symbols, self.messages = graph, symbols, messages
        self.texts = {each.address: each.text for each in stored_texts(graph.program)}
        self.places = unique_names(symbols.names, _is_reserved)
        self.callbacks = set[int]().union(*graph.assumed.callees.values())
        self.mentions = Mentions()
        self._dispatches: dict[int, list[tuple[object, ...]]] = defaultdict(list)

    def routine(self, entry: int) -> str:
        return function_name("routine", entry, self.symbols)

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
        name, is_code = str(value), value in self.graph.program.blocks
        if value in self.places and not (type is Type.WORD and is_code):
            self.mentions.places.add(value)
            name = self.places[value]
        if (text := self.texts.get(value)) is None:
            return Symbol(value, name)
        more = "..." if len(text) > MAX_SHOWN else ""
        note = _comment(f"{name} is {quoted(text[:MAX_SHOWN])}{more}")
        return Symbol(value, name, note)

    def callee(self, site: Site) -> Symbol:
        text = self.messages.get(site.address)
        note = _comment(f"Prints {quoted(text)}") if text else None
        return Symbol(site.address, self._function(site), note)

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


def _comment(text: str) -> str:
    return comment_lines(text)[0]


def _is_reserved(name: str) -> bool:
    return bool(keyword.iskeyword(name) or RESERVED.fullmatch(name))

"""What routines, places and characters are called, and the text to show beside them."""

import keyword
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from synac.analysis.texts import stored_texts
from synac.codegen.names import function_name
from synac.decompiler.lifting import Site
from synac.decompiler.survey import Survey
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


@dataclass
class Mentions:
    """What one function refers to, which the file then has to define."""

    places: set[int] = field(default_factory=set)
    callbacks: set[int] = field(default_factory=set)
    dispatches: dict[str, Site] = field(default_factory=dict)


class Glossary:
    def __init__(
        self, survey: Survey, symbols: Symbols, messages: Mapping[int, bytes]
    ) -> None:
        self.survey, self.symbols, self.messages = survey, symbols, messages
        self.texts = {each.address: each.text for each in stored_texts(survey.program)}
        self.places = unique_names(symbols.names, _is_reserved)
        self.callbacks = set[int]().union(*survey.assumed.callees.values())
        self.mentions = Mentions()
        self._dispatches: dict[tuple[object, ...], str] = {}

    def routine(self, entry: int) -> str:
        return function_name("routine", entry, self.symbols)

    def literal(self, kind: str, value: int) -> tuple[str, str | None]:
        if kind == "character" and (value == 10 or 32 <= value < 127):
            return f"ord({quoted(bytes([value]))})", None
        is_pointer = kind in ("address", "callback") or value >= MIN_POINTER
        if value in self.survey.outlines and (
            kind == "callback"
            or (kind == "word" and is_pointer and value in self.callbacks)
        ):
            self.mentions.callbacks.add(value)
            return self.routine(value), None
        if not is_pointer or not value:
            return str(value), None
        name = str(value)
        if value in self.places and (
            kind != "word" or value not in self.survey.program.blocks
        ):
            self.mentions.places.add(value)
            name = self.places[value]
        if (text := self.texts.get(value)) is None:
            return name, None
        more = "..." * (len(text) > MAX_SHOWN)
        return name, _comment(f"{name} is {quoted(text[:MAX_SHOWN])}{more}")

    def callee(self, site: Site) -> tuple[str, str | None]:
        text = self.messages.get(site.address)
        note = _comment(f"Prints {quoted(text)}") if text else None
        if not site.indirect:
            return self.routine(site.callees[0].entry), note
        if site.plain:
            return "jump", note
        # A block that two routines show may need a different function in each.
        key = site.address, site.arguments, site.results, *site.callees
        if key not in self._dispatches:
            twins = sum(other[0] == site.address for other in self._dispatches)
            self._dispatches[key] = f"call_{site.address}" + f"_{twins + 1}" * bool(
                twins
            )
        self.mentions.dispatches[self._dispatches[key]] = site
        return self._dispatches[key], note


def _comment(text: str) -> str:
    return comment_lines(text)[0]


def _is_reserved(name: str) -> bool:
    return bool(keyword.iskeyword(name) or RESERVED.fullmatch(name))

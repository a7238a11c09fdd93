"""All of memory, divided into code, texts, variables, tables and other data."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from markupsafe import Markup

from synac.runtime.opcodes import MEMORY_SIZE
from synac.text.quoting import visible
from synac.tools.decompiler.naming import WordNames
from synac.tools.decompiler.view import View
from synac.tools.listings.strings import Found

ZEROS = re.compile(r"\0{32,}")  # so many are not data, unless they have a name
MIN_POINTER = 128  # a smaller word that equals an address does so by chance


class Use(NamedTuple):
    """A line that names a place."""

    routine: str
    fragment: str
    html: Markup
    address: str  # of the instruction, if it is one that names the word


@dataclass
class Place:
    address: int
    kind: str  # word, table, text or data
    name: str
    end: int = 0
    text: Found | None = None
    uses: dict[str, list[Use]] = field(default_factory=dict)  # by what they do

    @property
    def id(self) -> str:
        return f"{self.kind}_{self.address}"

    @property
    def words(self) -> range:
        return range(self.address, self.end)


class Places:
    def __init__(self, view: View, texts: list[Found]) -> None:
        self.view, self.program = view, view.analysis.program
        self.names = WordNames(view.symbols)
        self.by_address: dict[int, Place] = {}
        for found in texts:
            if found.kind in ("string", "pstring"):
                text = self._add(found.address, "text")
                text.text = found
                text.end = found.address + len(found.text) + (found.kind == "pstring")
        for shown in view.shown.values():
            for address, name in shown.mentions.tables.items():
                self._add(
                    address, "text" if name.startswith("text_") else "table", name
                )
        for word in self._variables():
            if word not in self.by_address:
                self._add(word, "word").end = self._end_of_variable(word)
        for address in view.symbols.names.keys() - self.program.covered:
            self._add(address, "table")
        self._add_other_data()
        self.by_address = dict(sorted(self.by_address.items()))
        self.holders = {w: p for p in self.by_address.values() for w in p.words}

    def __iter__(self) -> Iterator[Place]:
        return iter(self.by_address.values())

    def fragment(self, word: int) -> str | None:
        """Return a link for a word that is probably the address of code or data."""
        if word < MIN_POINTER:
            return None
        if word in self.view.shown:
            return f"routine_{word}"
        place = self.by_address.get(word)
        return place.id if place else None

    def _end_of_variable(self, word: int) -> int:
        """Return the address after a variable.

        In a source, a label's data reaches to the next label, as a buffer's does.
        """
        names, end = self.view.symbols.names, word + 1
        while word in names and self._is_declared(end):
            if end in names or end in self.by_address:
                break
            end += 1
        return end

    def _is_declared(self, word: int) -> bool:
        source = self.view.symbols.source
        line = source and source.statement_at(word)
        return bool(line and not line.is_code)

    def _add(self, address: int, kind: str, name: str = "") -> Place:
        given = visible(self.view.symbols.names.get(address, ""))
        new = Place(address, kind, given or name or f"{kind}_{address}")
        return self.by_address.setdefault(address, new)

    def _variables(self) -> Iterator[int]:
        for shown in self.view.shown.values():
            yield from shown.mentions.variables
        code = self.program.instructions.values()
        yield from (i.cell for i in code if i.cell is not None)

    def _add_other_data(self) -> None:
        """Extend each table up to whatever comes next, and call the rest data."""
        taken = set(self.program.covered).union(*(place.words for place in self))
        for zeros in ZEROS.finditer("".join(map(chr, self.program.memory))):
            first, stop = zeros.span()
            named = self.by_address.get(first) or self.by_address.get(first - 1)
            if named and named.kind == "table" and stop < MEMORY_SIZE:
                continue  # an empty buffer
            taken.update(w for w in range(first, stop) if not self._is_declared(w))
        starts_of_places = set(self.by_address)
        for is_taken, run in groupby(range(MEMORY_SIZE), taken.__contains__):
            if not is_taken:
                words = list(run)
                starts = sorted({words[0], *starts_of_places.intersection(words)})
                for start, end in pairwise([*starts, words[-1] + 1]):
                    self._add(start, "data").end = end
        for place in self:
            place.end = max(place.end, place.address + 1)

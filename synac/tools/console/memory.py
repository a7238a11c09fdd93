"""Searching memory and comparing it, for the console and the debugger alike."""

from __future__ import annotations

import codecs
import warnings
from textwrap import wrap

from synac.errors import SynacError
from synac.runtime.opcodes import MEMORY_SIZE
from synac.symbols import Symbols
from synac.text.numbers import Labels, abridged, counted, number
from synac.text.places import place
from synac.text.quoting import visible
from synac.tools.console.syntax import expect

SHOWN = 200
FIND = 'find "TEXT", or find VALUE...'


def find(memory: list[int], text: str, labels: Labels) -> str:
    wanted = "".join(map(chr, _words(text.strip(), labels)))
    characters, symbols = "".join(map(chr, memory)), Symbols(dict(labels()))
    found = [a for a in range(MEMORY_SIZE) if characters.startswith(wanted, a)]
    if not found:
        return "Not found."
    places = abridged([place(a, symbols) for a in found], SHOWN, "and {} more")
    line = "Found at " + ", ".join(each.replace(" ", "\0") for each in places)
    return "\n".join(wrap(line, 79, break_on_hyphens=False)).replace("\0", " ")


def _words(text: str, labels: Labels) -> list[int]:
    if not text.startswith(('"', "'")):
        values = expect(text.replace(",", " "), 1, MEMORY_SIZE, FIND)
        return [number(value, labels) for value in values]
    if len(text) < 3 or text[-1] != text[0]:
        raise SynacError(f"usage: {FIND}")
    try:
        with warnings.catch_warnings(action="ignore"):  # an unknown escape is as typed
            data = text[1:-1].encode(errors="surrogateescape")
            return list(map(ord, codecs.decode(data, "unicode_escape")))
    except UnicodeError:
        raise SynacError(f"{visible(text)} holds an escape that is cut short") from None


def changes(
    before: list[int], now: list[int], since: str, text: str, labels: Labels
) -> str:
    expect(text, 0, 1, "changes [COUNT]")
    most = number(text) if text else SHOWN
    symbols = Symbols(dict(labels()))
    changed = [a for a in range(MEMORY_SIZE) if before[a] != now[a]]

    def value(word: int) -> str:
        name = symbols.names.get(word) if word > 127 else None
        return f"{word} <{visible(name)}>" if name else str(word)

    lines = [f"{counted(len(changed), 'word')} changed since {since}."]
    for a in changed[:most]:
        lines.append(f"  {place(a, symbols)}: {value(before[a])} -> {value(now[a])}")
    if len(changed) > most:
        lines.append(f"  and {len(changed) - most} more; give a COUNT to see them")
    return "\n".join(lines)

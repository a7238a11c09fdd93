"""The decompiled file: the routines, then what they need in order to run."""

import os
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from synac.analysis.preboot import Start, start_of
from synac.codegen.formatting import formatted
from synac.codegen.rows import segments
from synac.decompiler.readable import Site
from synac.decompiler.view import View
from synac.files.image import checked_words
from synac.pipeline import symbols_from, with_room
from synac.symbols import Symbols
from synac.text.numbers import spans
from synac.text.quoting import pieces, quoted
from synac.text.rendering import render


def decompile(
    words: Iterable[int],
    *,
    preboot: bool = False,
    symbols: Symbols | str | os.PathLike[str] | None = None,
    routine: int | str | None = None,
) -> str:
    """A program as Python that is meant for reading, and that also runs.

    `preboot` and `symbols` are as for `transpile`. With `routine`, which is an address
    of code or a name, only that routine is given, with all that it can call.
    """
    start, known = start_of(checked_words(words), preboot), symbols_from(symbols)
    text = None if routine is None else str(routine)
    return with_room(lambda: source_of(start, known, text))


def source_of(start: Start, symbols: Symbols, routine: str | None) -> str:
    file = File(View(start, symbols, routine))
    parts = [
        render("decompiled/head.py.j2", file=file),
        *(each.source for each in file.shown),
        *file.dispatchers(),
        render("decompiled/helpers.py.j2", file=file),
        render("decompiled/data.py.j2", file=file),
        *(
            [render("decompiled/interpreter.py.j2", file=file)]
            if file.interprets
            else []
        ),
        render("decompiled/memory.py.j2", file=file, segments=segments(start.memory)),
    ]
    return "\n\n".join(map(formatted, parts))


class Entry(NamedTuple):
    """How the interpreter calls a routine. The template explains the fields."""

    parameters: tuple[int, ...]
    results: tuple[int, ...]
    dropped: tuple[int, ...]
    pops: int
    leaves: int
    skips: int


class File:
    """What the templates have to know."""

    def __init__(self, view: View) -> None:
        self.view, self.start, self.name = view, view.start, view.names.routine
        self.kept = sorted(
            view.shown if view.wanted is None else view.closure(view.wanted)
        )
        self.shown = [view.shown[entry] for entry in self.kept]
        self.routines = [each.routine for each in self.shown]
        self.first = self.start.pc if view.wanted is None else view.wanted
        self.is_resumed = view.wanted is None and bool(self.start.origin)
        self.output = [quoted(piece) for piece in pieces(self.start.output)]
        self.text = "".join(each.source for each in self.shown)
        first = None if self.is_resumed else view.routines.get(self.first)
        self.interprets = (
            first is None
            or first.outline.summary.sees_return
            or any(routine.outline.flaw for routine in self.routines)
        )
        self.arguments = [
            self.start.registers[place]
            for place in (first.parameters if first and not self.interprets else ())
        ]
        mentions = [each.mentions for each in self.shown]
        self.callbacks = sorted(
            {entry for each in mentions for entry in each.callbacks}
        )
        self.tables = sorted({pair for m in mentions for pair in m.tables.items()})
        self.variables = sorted(
            {pair for m in mentions for pair in m.variables.items()}
        )
        self.locals = sorted(view.variables.locals)
        code = self._code()
        self.code = spans(code)
        self.unpacking = sum(view.unpacked.startup.changes[word] for word in code)

    def _code(self) -> set[int]:
        """The words that the routines take for granted."""
        program = self.view.program
        blocks = {
            start for routine in self.routines for start in routine.outline.blocks
        }
        code = program.instructions_in(blocks)
        words = {w for i in code for w in range(i.address, i.onward)}
        return words.union(*(r.relies_on for r in self.routines)) - program.written

    def dispatchers(self) -> Iterator[str]:
        sites: dict[str, Site] = {}
        for each in self.shown:
            sites |= each.mentions.dispatches
        for name, site in sites.items():
            entries = sorted({callee.entry for callee in site.callees} & {*self.kept})
            arms = [(self.name(entry), self.view.routines[entry]) for entry in entries]
            yield render("decompiled/dispatcher.py.j2", name=name, site=site, arms=arms)

    def entries(self) -> Iterator[tuple[int, Entry | None]]:
        """None stands for the plain form."""
        for routine in self.routines:
            entry, summary = routine.outline.entry, routine.outline.summary
            if routine.outline.flaw:
                yield entry, None
            elif routine.skips is not None:
                dropped = tuple(p for p in routine.outputs if p not in routine.results)
                pops = summary.takes + summary.sees_return
                places = routine.parameters, routine.results, dropped
                yield entry, Entry(*places, pops, summary.leaves, routine.skips)

    def memoized(self) -> list[int]:
        """Routines that call themselves more than once, and depend on nothing else."""
        return [
            outline.entry
            for outline in (routine.outline for routine in self.routines)
            if not (outline.flaw or outline.summary.effects or outline.summary.cells)
            if [c.entry for c in self.view.calls[outline.entry]].count(outline.entry)
            > 1
        ]

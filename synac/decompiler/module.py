"""The decompiled file: the routines, then what they need in order to run."""

import os
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from synac.analysis.places import code_address
from synac.analysis.preboot import Start, start_of
from synac.analysis.result import analyze
from synac.codegen.formatting import formatted
from synac.codegen.names import routine_name
from synac.codegen.rows import segments
from synac.decompiler.view import View, view_of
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
    return with_room(lambda: decompiled_file(start, known, text).source)


class File(NamedTuple):
    source: str
    shortfalls: tuple[str, ...]


class Entry(NamedTuple):
    """How the interpreter calls a routine. The template explains the fields."""

    parameters: tuple[int, ...]
    results: tuple[int, ...]
    dropped: tuple[int, ...]
    pops: int
    leaves: int
    skips: int


def decompiled_file(start: Start, symbols: Symbols, routine: str | None) -> File:
    """`routine` names an instruction, which then starts the file's first function."""
    analysis, wanted = analyze(start, symbols.entries), None
    if routine is not None:
        wanted = code_address(routine, analysis.unpacked.program, symbols)
        if wanted not in analysis.unpacked.program.routines:
            analysis = analyze(start, symbols.entries | {wanted})
    view = view_of(analysis, symbols)
    parts = Layout(view, wanted).parts()
    return File("\n\n".join(map(formatted, parts)), view.shortfalls)


class Layout:
    """Gathers what each template shows."""

    def __init__(self, view: View, wanted: int | None) -> None:
        self.view, self.start = view, view.analysis.start
        kept = view.shown if wanted is None else view.closure(wanted)
        self.shown = {entry: view.shown[entry] for entry in sorted(kept)}
        self.routines = {entry: each.routine for entry, each in self.shown.items()}
        self.mentions = [each.mentions for each in self.shown.values()]
        self.first = self.start.pc if wanted is None else wanted
        self.is_resumed = wanted is None and bool(self.start.origin)

    def parts(self) -> Iterator[str]:
        view, code = self.view, self._code()
        assumed = {"locals": sorted(view.locals), "is_narrow": view.assumes_narrow}
        sources = [each.source for each in self.shown.values()]
        first_call = self._first_call()
        yield render("decompiled/head.py.j2", interprets=not first_call, **assumed)
        yield from sources
        yield from self._dispatchers()
        yield render(
            "decompiled/helpers.py.j2",
            counts=any("count_from(" in text or "up_to(" in text for text in sources),
            memoized=[self._name(entry) for entry in self._memoized()],
            callbacks=[(entry, self._name(entry)) for entry in self._callbacks()],
        )
        yield render(
            "decompiled/data.py.j2",
            unpacking=sum(view.analysis.startup.changes[word] for word in code),
            tables=sorted({pair for m in self.mentions for pair in m.tables.items()}),
            variables=sorted({p for m in self.mentions for p in m.variables.items()}),
            **assumed,
        )
        if first_call is None:
            entries = list(self._entries())
            yield render("decompiled/interpreter.py.j2", entries=entries, **assumed)
        yield render(
            "decompiled/memory.py.j2",
            code=spans(code),
            segments=segments(self.start.memory),
            start=self.start,
            is_resumed=self.is_resumed,
            output=[quoted(piece) for piece in pieces(self.start.output)],
            first=self.first,
            first_call=first_call,
        )

    def _name(self, entry: int) -> str:
        return routine_name(entry, self.view.symbols)

    def _first_call(self) -> list[object] | None:
        """The function that runs the program and its arguments, unless `run` has to."""
        first = None if self.is_resumed else self.routines.get(self.first)
        if first is None or first.outline.summary.sees_return:
            return None
        if any(routine.outline.flaw for routine in self.routines.values()):
            return None
        arguments = [self.start.registers[place] for place in first.parameters]
        return [self._name(self.first), *arguments]

    def _code(self) -> set[int]:
        """The words that the routines take for granted."""
        program, routines = self.view.program, self.routines.values()
        blocks = {start for routine in routines for start in routine.outline.blocks}
        code = program.instructions_in(blocks)
        words = {w for i in code for w in range(i.address, i.onward)}
        return words.union(*(r.relies_on for r in routines)) - program.written

    def _callbacks(self) -> list[int]:
        return sorted({entry for each in self.mentions for entry in each.callbacks})

    def _dispatchers(self) -> Iterator[str]:
        sites = {name: s for m in self.mentions for name, s in m.dispatches.items()}
        for name, site in sites.items():
            entries = sorted(
                {callee.entry for callee in site.callees} & {*self.routines}
            )
            arms = [(e, self._name(e), self.routines[e]) for e in entries]
            yield render("decompiled/dispatcher.py.j2", name=name, site=site, arms=arms)

    def _entries(self) -> Iterator[tuple[int, str, Entry | None]]:
        """None stands for the plain form."""
        for entry, routine in self.routines.items():
            summary = routine.outline.summary
            if routine.outline.flaw:
                yield entry, self._name(entry), None
            elif routine.skips is not None:
                dropped = tuple(p for p in routine.outputs if p not in routine.results)
                pops = summary.takes + summary.sees_return
                places = routine.parameters, routine.results, dropped
                yield entry, self._name(entry), Entry(
                    *places, pops, summary.leaves, routine.skips
                )

    def _memoized(self) -> Iterator[int]:
        """Routines that call themselves more than once, and depend on nothing else."""
        for entry, routine in self.routines.items():
            outline, callees = routine.outline, self.view.calls[entry]
            is_pure = not (
                outline.flaw or outline.summary.effects or outline.summary.cells
            )
            if is_pure and sum(callee.entry == entry for callee in callees) > 1:
                yield entry

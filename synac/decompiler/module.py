"""The decompiled file: the routines, then what they need in order to run."""

import os
from collections.abc import Iterable, Iterator

from synac.analysis.places import code_address
from synac.analysis.preboot import Start, start_of
from synac.codegen.formatting import formatted
from synac.codegen.module import spans
from synac.codegen.rows import segments
from synac.decompiler.readable import Site
from synac.decompiler.view import View
from synac.files.image import checked_words
from synac.pipeline import symbols_from, with_room
from synac.symbols import Symbols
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
    wanted = None
    if routine is not None:
        wanted = code_address(routine, start.analyze(symbols), symbols)
    view = View(start, symbols, wanted)
    kept = sorted(view.shown if wanted is None else view.closure(wanted))
    parts = [
        render("decompiled/head.py.j2"),
        *(view.shown[entry].source for entry in kept),
        *_dispatchers(view, kept),
        _helpers(view, kept, wanted),
        _memory(view, kept, wanted),
    ]
    return "\n\n".join(map(formatted, parts))


def _dispatchers(view: View, kept: list[int]) -> Iterator[str]:
    sites: dict[str, Site] = {}
    for entry in kept:
        sites |= view.shown[entry].mentions.dispatches
    for name, site in sites.items():
        entries = sorted({callee.entry for callee in site.callees}.intersection(kept))
        arms = [(view.names.routine(entry), view.routines[entry]) for entry in entries]
        yield render("decompiled/dispatcher.py.j2", name=name, site=site, arms=arms)


def _first(view: View, wanted: int | None) -> int | None:
    """The routine that running the file calls, unless it resumes a state."""
    if wanted is None and not view.start.origin and 0 in view.routines:
        return 0
    return wanted


def _helpers(view: View, kept: list[int], wanted: int | None) -> str:
    shown = [view.shown[entry] for entry in kept]
    plain = any(each.routine.outline.flaw for each in shown)
    callbacks = sorted({entry for each in shown for entry in each.mentions.callbacks})
    places = sorted({place for each in shown for place in each.mentions.places})
    return render(
        "decompiled/helpers.py.j2",
        interprets=plain or _first(view, wanted) is None,
        callbacks=[(view.names.routine(entry), entry) for entry in callbacks],
        places=[(view.names.places[place], place) for place in places],
    )


def _memory(view: View, kept: list[int], wanted: int | None) -> str:
    program, start, first = view.program, view.start, _first(view, wanted)
    blocks = {block for entry in kept for block in view.routines[entry].outline.blocks}
    code = {word for i in program.instructions_in(blocks) for word in i.words}
    parameters = () if first is None else view.routines[first].parameters
    return render(
        "decompiled/memory.py.j2",
        code=spans(code - program.written),
        segments=segments(start.memory),
        start=start,
        output=[quoted(piece) for piece in pieces(start.output)],
        first=None if first is None else view.names.routine(first),
        arguments=[start.registers[register] for register in parameters],
    )

"""The decompiled file: the routines, then what they need in order to run."""

import os
from collections.abc import Iterable
from typing import NamedTuple

from synac.compiler.analysis.places import code_address
from synac.compiler.analysis.result import analyze
from synac.compiler.analysis.runs.observed import NOTHING_OBSERVED, Observed
from synac.compiler.analysis.runs.preboot import Start, start_of
from synac.compiler.codegen.formatting import formatted
from synac.compiler.codegen.scope import Scope
from synac.compiler.pipeline import symbols_from, with_room
from synac.files.checksum import with_checksum
from synac.files.image import checked_words
from synac.symbols import Symbols
from synac.tools.decompiler.layout import FileRenderer
from synac.tools.decompiler.view import view_of


def decompile(
    words: Iterable[int],
    *,
    preboot: bool = False,
    symbols: Symbols | str | os.PathLike[str] | None = None,
    routine: int | str | None = None,
) -> str:
    """Return a program as Python that is meant for reading, and that also runs.

    `preboot` and `symbols` are as for `transpile`. With `routine`, which is an address
    of code or a name, only that routine is given, with all that it can call.
    """
    start, known = start_of(checked_words(words), preboot), symbols_from(symbols)
    text = None if routine is None else str(routine)
    return with_room(lambda: decompiled_file(start, known, text).source)


class File(NamedTuple):
    source: str
    shortfalls: tuple[str, ...]


def decompiled_file(
    start: Start,
    symbols: Symbols,
    routine: str | None,
    observed: Observed = NOTHING_OBSERVED,
) -> File:
    """Decompile a program into the text of a whole file.

    `routine` names an instruction, which then starts the file's first function.
    """
    analysis, wanted = analyze(start, symbols.entries, observed), None
    if routine is not None:
        wanted = code_address(routine, analysis.unpacked.program, Scope(symbols))
        if wanted not in analysis.unpacked.program.routines:
            analysis = analyze(start, symbols.entries | {wanted}, observed)
    view = view_of(analysis, symbols)
    parts = FileRenderer(view, wanted).parts()
    text = "\n\n".join(map(formatted, parts))
    return File(with_checksum(text.encode()).decode(), view.shortfalls)

"""The whole compiler: words -> analysis -> plan -> functions -> Jinja -> black."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from synac.compiler.analysis.code.blocks import address_of
from synac.compiler.analysis.result import Analysis, analyze
from synac.compiler.analysis.runs.preboot import start_of
from synac.compiler.codegen.addressing import addressing_of
from synac.compiler.codegen.formatting import formatted
from synac.compiler.codegen.module import ModuleRenderer
from synac.compiler.codegen.structure import TooDeep
from synac.compiler.ir.exact import Mode
from synac.compiler.ir.function import Function
from synac.compiler.ir.region import Region
from synac.compiler.optimizer import PASSES, Pass
from synac.compiler.optimizer.functions import Functions
from synac.compiler.plan.regions import plan_functions
from synac.errors import SynacError
from synac.files.checksum import with_checksum
from synac.files.image import checked_words, padded
from synac.symbols import Symbols
from synac.text.numbers import abridged
from synac.text.progress import Progress


class Part(NamedTuple):
    text: str
    address: int | None = None  # of its first block, if it is a function


class Module(NamedTuple):
    parts: list[Part]
    shortfalls: tuple[str, ...]  # what was left out for lack of budget

    @property
    def source(self) -> str:
        text = "\n\n".join(part.text for part in self.parts)
        return with_checksum(text.encode()).decode()


def transpile(
    words: Iterable[int],
    optimize: bool = True,
    format: bool = True,
    *,
    preboot: bool = False,
    symbols: Symbols | str | os.PathLike[str] | None = None,
) -> str:
    """Return the source of a standalone Python module that runs a program.

    Without `optimize`, each function holds just one block. Without `format`, black is
    skipped. With `preboot`, the module starts where the program first reads input.
    `symbols` is the path of a symbol file or of the program's source, or what
    `read_symbols` made of one. With a source, the module names its places by label.
    """
    words = checked_words(words)
    known, start = symbols_from(symbols), start_of(words, preboot)
    is_own = known.source is not None and padded(known.source.words) == padded(words)
    mode = Mode(optimize=optimize, by_label=is_own)
    return with_room(
        lambda: build(analyze(start, known.entries), known, mode, format).source
    )


def symbols_from(given: Symbols | str | os.PathLike[str] | None) -> Symbols:
    if isinstance(given, str | os.PathLike):
        from synac.compiler.asm.symbols import read_symbols  # which is slow to import

        return read_symbols(given)
    if given and not isinstance(given, Symbols):
        kind = type(given).__name__
        raise SynacError(f"symbols= takes a path or read_symbols(path), not a {kind}")
    return given or Symbols()


def with_room(job: Callable[[], str]) -> str:
    try:
        return job()
    except RecursionError:  # the caller is deep already, and a new thread starts at 0
        from concurrent.futures import ThreadPoolExecutor  # which is slow to import

        with ThreadPoolExecutor(1) as pool:
            return pool.submit(job).result()


def build(
    analysis: Analysis,
    symbols: Symbols,
    mode: Mode,
    format: bool,
    show_progress: bool = False,
    passes: Sequence[Pass] = PASSES,
) -> Module:
    # Whether Python can hold a routine shows only once its function has been written.
    refused: set[int] = set()
    while True:
        plan = plan_functions(analysis, mode, refused)
        addressing = addressing_of(plan.program, symbols, mode.by_label)
        functions = Functions(plan, mode, passes, addressing)
        layout = ModuleRenderer(analysis, plan, addressing, mode)
        routines = _routine_texts(functions, layout)
        if not (failed := {entry for entry, text in routines.items() if not text}):
            break
        refused |= failed

    parts = []
    with Progress("compiling", wanted=show_progress) as progress:
        for text, address in _parts(functions, layout, routines):
            parts.append(Part(formatted(text) if format else text, address))
            progress(len(parts), len(plan.regions) + len(routines) + 3)
    parts.insert(0, parts.pop())  # the head
    shortfalls = analysis.program.shortfalls
    if plan.routines and (tangled := plan.routines.summaries.too_tangled):
        names = ", ".join(abridged(list(map(addressing.title, tangled)), 3))
        shortfalls += (f"these routines are less optimized: {names}",)
    return Module(parts, shortfalls)


def _routine_texts(functions: Functions, layout: ModuleRenderer) -> dict[int, str]:
    """Return the source of each routine's function, or "" if it has none."""
    texts = {}
    for region, function in functions.of_routines():
        texts[region.entry] = ""
        with suppress(TooDeep):
            if function:
                text = layout.routine(region, function)
                texts[region.entry] = text + _twin_text(functions, layout, function)
    return texts


def _twin_text(functions: Functions, layout: ModuleRenderer, function: Function) -> str:
    if not (twin := function.routine and function.routine.uncached):
        return ""
    region = layout.twins[twin.entry]
    if (plain := functions.of_twin(region, twin)) is None:
        raise TooDeep
    return f"\n\n{layout.routine(region, plain)}"


def _parts(
    functions: Functions, layout: ModuleRenderer, routines: dict[int, str]
) -> Iterator[Part]:
    plan = functions.plan
    for entry, routine in plan.program.routines.items():
        for address in routine.blocks:
            yield Part(_block_text(functions, layout, plan.regions[address]), address)
        if entry in routines:
            yield Part(routines[entry], entry)
    yield Part(layout.runtime())
    yield Part(layout.data())
    yield Part(layout.head())


def _block_text(functions: Functions, layout: ModuleRenderer, region: Region) -> str:
    try:
        return layout.function(region, functions.of_block(region))
    except TooDeep:  # Python cannot nest it, so its function holds just the one block
        address = address_of(region.entry)
        region = Region(address, {address}, enters=region.enters)
        return layout.function(region, functions.of_block(region))

"""The whole compiler: words -> analysis -> functions -> optimizer -> Jinja -> black."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import islice

from synac.analysis.preboot import Start, start_of
from synac.analysis.traversal import reverse_postorder
from synac.analysis.versions import with_versions
from synac.codegen.formatting import formatted
from synac.codegen.module import Layout
from synac.codegen.structure import TooDeep
from synac.errors import SynacError
from synac.files.image import checked_words
from synac.files.symbolfile import read_symbols
from synac.ir.exact import Exact, Mode
from synac.ir.function import Function
from synac.ir.region import Region
from synac.optimizer import EARLY, PASSES, Pass, run_passes
from synac.optimizer.acceleration import accelerate_loops
from synac.optimizer.limit import check_stack_limit
from synac.optimizer.regions import Planner, single_blocks
from synac.optimizer.routines import Routines
from synac.optimizer.stack import uses_real_stack
from synac.optimizer.tabulation import descents
from synac.symbols import Symbols
from synac.text.progress import Progress

Part = tuple[int | None, str]  # a function has its block, and the rest has None


def transpile(
    words: Iterable[int],
    optimize: bool = True,
    format: bool = True,
    *,
    preboot: bool = False,
    symbols: Symbols | str | os.PathLike[str] | None = None,
) -> str:
    """The source of a standalone Python module that runs a program.

    Without `optimize`, each function holds one plain block. Without `format`, black is
    skipped. With `preboot`, the module starts where the program first reads input.
    `symbols` is a symbol file's path, or what `read_symbols` made of one.
    """
    known, start = symbols_from(symbols), start_of(checked_words(words), preboot)
    return with_room(partial(build, start, known, Mode(locals=optimize), format))


def symbols_from(given: Symbols | str | os.PathLike[str] | None) -> Symbols:
    if isinstance(given, str | os.PathLike):
        return read_symbols(given)
    if given and not isinstance(given, Symbols):
        kind = type(given).__name__
        raise SynacError(f"symbols= takes a path or read_symbols(path), not a {kind}")
    return given or Symbols()


def with_room(job: Callable[[], str]) -> str:
    try:
        return job()
    except RecursionError:  # the caller is deep already, and a new thread starts at 0
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(job).result()


def build(
    start: Start,
    symbols: Symbols,
    mode: Mode,
    format: bool,
    show_progress: bool = False,
    passes: Sequence[Pass] = PASSES,
) -> str:
    parts = build_parts(start, symbols, mode, format, show_progress, passes)
    return "\n\n".join(text for _, text in parts)


def build_parts(
    start: Start,
    symbols: Symbols,
    mode: Mode,
    format: bool,
    show_progress: bool = False,
    passes: Sequence[Pass] = PASSES,
) -> list[Part]:
    program = start.analyze(symbols)
    if mode.locals and not mode.debug:
        program = with_versions(program)
    refused: set[int] = set()
    while True:
        planner = Planner(program, mode.debug, refused) if mode.locals else None
        regions = planner.plan() if planner else single_blocks(program)
        routines = planner.routines if planner else None
        policy = partial(Exact, program, routines.signatures if routines else {}, mode)
        layout = Layout(program, routines, symbols, start, mode)
        functions: dict[int, Function] = {}  # of routines
        whole = (
            _whole_routines(routines, policy, layout, passes, functions)
            if routines
            else {}
        )
        if all(whole.values()):
            break
        refused.update(entry for entry, text in whole.items() if not text)

    def block_function(region: Region) -> str:
        function = policy(region).lift()
        function.callees = functions
        if mode.locals and not region.is_plain:
            run_passes(function, passes)
            if not mode.debug:
                check_stack_limit(function)
        return layout.function(region, function)

    def parts() -> Iterator[Part]:
        yield None, layout.head()
        for routine in program.routines.values():
            for address in routine.blocks:
                try:
                    yield address, block_function(regions[address])
                except TooDeep:
                    enters = regions[address].enters
                    plain = Region(address, {address}, enters=enters)
                    yield address, block_function(plain)
            if text := whole.get(routine.entry):
                yield routine.entry, text
        yield None, layout.runtime(regions.values())
        yield None, layout.data()

    source = []
    with Progress("compiling", wanted=show_progress) as progress:
        for block, text in parts():
            source.append((block, formatted(text) if format else text))
            progress(len(source), len(regions) + len(whole) + 3)
    return source


def _whole_routines(
    routines: Routines,
    policy: Callable[..., Exact],
    layout: Layout,
    passes: Sequence[Pass],
    functions: dict[int, Function],
) -> dict[int, str | None]:
    """The source of each routine's function, or None where there can be none."""
    signatures, regions = routines.signatures, routines.regions
    for entry, routine in signatures.items():
        if routine.memoized:  # its callers have to know how its results are filed
            run_passes(early := policy(regions[entry], routine).lift(), EARLY)
            for descent in islice(descents(early), 1):
                routine.index = (routine.arguments[descent.argument],)
    sources: dict[int, str | None] = dict.fromkeys(regions)
    for entry in reversed(reverse_postorder(regions, lambda e: regions[e].callees())):
        function = policy(regions[entry], signatures[entry]).lift()
        function.callees = functions
        if plain := routines.plain(entry):
            tail_calls = not signatures[entry].sees_return  # which pass no stack words
            function.plain = policy(*plain, tail_calls=tail_calls).lift()
            function.plain.callees = functions
            run_passes(function.plain, (*EARLY, accelerate_loops))
        run_passes(function, passes)
        if not uses_real_stack(function):
            functions[entry] = function
            with suppress(TooDeep):
                sources[entry] = layout.routine(regions[entry], function)
    return sources

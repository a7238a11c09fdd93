"""The whole compiler: words -> analysis -> functions -> optimizer -> Jinja -> black."""

import os
from collections.abc import Iterable, Iterator, Sequence

from synac.analysis.preboot import Start, start_of
from synac.analysis.purity import prove_pure
from synac.codegen.formatting import formatted
from synac.codegen.module import Layout
from synac.codegen.structure import TooDeep, write_body
from synac.codegen.syntax import Code
from synac.errors import SynacError
from synac.files.image import checked_words
from synac.files.symbolfile import read_symbols
from synac.ir.lift import Lifter
from synac.ir.region import Region
from synac.ir.semantics import Mode
from synac.optimizer import PASSES, Pass
from synac.optimizer.limit import check_stack_limit
from synac.optimizer.reducible import make_reducible
from synac.optimizer.regions import plan_regions, single_blocks
from synac.symbols import Symbols
from synac.text.progress import Progress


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
    if isinstance(symbols, str | os.PathLike):
        symbols = read_symbols(symbols)
    elif symbols and not isinstance(symbols, Symbols):
        kind = type(symbols).__name__
        raise SynacError(f"symbols= takes a path or read_symbols(path), not a {kind}")
    start = start_of(checked_words(words), preboot)
    return build(start, symbols or Symbols(), Mode(locals=optimize), format)


def build(
    start: Start,
    symbols: Symbols,
    mode: Mode,
    format: bool,
    show_progress: bool = False,
    passes: Sequence[Pass] = PASSES,
) -> str:
    program = start.analyze(symbols)
    pure = prove_pure(program) if mode.locals else {}
    regions = plan_regions(program) if mode.locals else single_blocks(program)
    lifter, layout = Lifter(program, pure, mode), Layout(program, pure, symbols, start)

    def body(region: Region) -> list[Code]:
        function = lifter.lift(region)
        if mode.locals:
            make_reducible(function)
            for transform in passes:
                transform(function)
            if not mode.debug:
                check_stack_limit(function)
        return write_body(function)

    def parts() -> Iterator[str]:
        yield layout.head()
        for routine in program.routines.values():
            for address in routine.blocks:
                try:
                    yield layout.function(regions[address], body(regions[address]))
                except TooDeep:
                    alone = Region(address, {address})
                    yield layout.function(alone, body(alone))
        yield layout.runtime()
        yield layout.data()

    # Black takes a part at a time, which keeps its memory flat for any program.
    source = []
    with Progress("compiling", wanted=show_progress) as progress:
        for part in parts():
            source.append(formatted(part) if format else part)
            progress(len(source), len(regions) + 3)
    return "\n\n".join(source)

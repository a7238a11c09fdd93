"""Symbols from any kind of file that has them."""

import operator
import os
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce

from synac.compiler.asm.assembler import assemble_file
from synac.files.symbolfile import read_symbol_file
from synac.symbols import Symbols


def read_symbols(path: str | os.PathLike[str]) -> Symbols:
    """Return the contents of a symbol file, or the labels of a source."""
    if os.fspath(path).lower().endswith(".asm"):
        return assemble_file(os.fspath(path))[1]
    return read_symbol_file(path)


def read_symbol_files(paths: Iterable[str]) -> Symbols:
    """Read several symbol files as one. Where they disagree, the last one wins.

    A source lends just its labels, since the program may have other words than it has.
    """
    parts = (replace(read_symbols(path), source=None) for path in paths)
    return reduce(operator.or_, parts, Symbols())

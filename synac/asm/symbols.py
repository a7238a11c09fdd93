"""Symbols from either kind of file that has them."""

import os

from synac.asm.assembler import assemble_file
from synac.files.symbolfile import read_symbol_file
from synac.symbols import Symbols


def read_symbols(path: str | os.PathLike[str]) -> Symbols:
    """The names, comments and entry points in a symbol file, or a source's labels."""
    if os.fspath(path).lower().endswith(".asm"):
        return assemble_file(os.fspath(path))[1]
    return read_symbol_file(path)

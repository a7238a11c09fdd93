"""All the names that a user may type for a number."""

import os
import re
from functools import cached_property

from synac.errors import SynacError
from synac.symbols import Symbols
from synac.text.names import identifier
from synac.text.numbers import KINDS

PREFIX = rf"(?:data\.|at\.)|(?:data\.|at\.)?(?:at|{KINDS})_|"


class Scope(dict[str, int]):
    """The labels by name, which also gives other names when it is asked for them.

    Those are a source's constants and lines, and the labels as generated code has them.
    """

    def __init__(self, symbols: Symbols) -> None:
        super().__init__(symbols.labels)
        self.symbols = symbols

    def __missing__(self, name: str) -> int:
        source = self.symbols.source
        if source and name in source.constants:
            return source.constants[name]
        if addresses := self.line(name):
            return addresses[0]
        rests = [
            name[end:] for end in range(len(name)) if re.fullmatch(PREFIX, name[:end])
        ]
        for rest in rests:
            if rest in self._spellings:
                return self._spellings[rest]
        for rest in rests if source and not re.search(r"^[^_]+_\d", name) else ():
            if rest in self._pieces:
                return self._pieces[rest]
        raise KeyError(name)

    def line(self, name: str) -> list[int]:
        """Return the address of `FILE:LINE` in each place where that file is included.

        As in gdb, a line that makes no words stands for the next one that does.
        """
        source, parts = self.symbols.source, re.fullmatch(r"(.+):([0-9]{1,9})", name)
        if not (source and parts):
            return []
        file, number = parts[1], int(parts[2])
        paths = sorted({reading.path for reading in source.readings})
        wanted = os.sep + os.path.normpath(file).lstrip(os.sep)
        matching = [p for p in paths if p == os.path.normpath(file)]
        matching = matching or [p for p in paths if os.path.abspath(p).endswith(wanted)]
        if len(matching) != 1:
            problem = "could be" if matching else "is none of"
            raise SynacError(f"{file} {problem} {' or '.join(matching or paths)}")
        addresses = []
        for path, starts in source.readings:
            if path in matching and (later := [n for n in starts if n >= number]):
                addresses.append(starts[later[0]])
        if not addresses:
            raise SynacError(f"{file} has nothing from line {number} on")
        return addresses

    @cached_property
    def _spellings(self) -> dict[str, int]:
        return {identifier(name): address for name, address in self.items()}

    @cached_property
    def _pieces(self) -> dict[str, int]:
        """Return the names in a source's module, which take an analysis to find."""
        from synac.compiler.analysis.result import analyze
        from synac.compiler.analysis.runs.preboot import start_of
        from synac.compiler.codegen.pieces import marks_of, pieces_of

        assert self.symbols.source
        start = start_of(list(map(int, self.symbols.source.words)), preboot=False)
        program = analyze(start, self.symbols.entries).program
        pieces = pieces_of(program, self.symbols.source)
        pieces += marks_of(program, pieces).values()
        return {piece.name: piece.words.start for piece in pieces}

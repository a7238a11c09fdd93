"""A program from any kind of file: binary, assembly or word list."""

from __future__ import annotations

import os

from synac.errors import SynacError
from synac.files.disk import read_head
from synac.files.image import from_bytes, to_bytes
from synac.runtime.opcodes import MEMORY_SIZE, OPCODES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from synac.symbols import Symbols

# The readers of text are imported on demand, to keep `synac run` quick to start.


class ProgramFile:
    def __init__(self, path: str, symbol_files: Sequence[str] = ()) -> None:
        self.path = path
        self.inputs = [path]  # every file that was read
        self._symbols: Symbols | None = None
        suffix = os.path.splitext(path)[1].lower()
        self.is_source = suffix == ".asm"
        if self.is_source:
            from synac.compiler.asm.assembler import assemble_file

            self.words, self._symbols, self.inputs = assemble_file(path)
        elif suffix in (".txt", ".csv"):
            from synac.files.wordlist import read_word_list

            self.words = read_word_list(path)
        elif suffix == ".py":
            advice = "give the .bin or .asm it came from"
            raise SynacError(f"{path}: a Python file; {advice}")
        else:
            self.words = _read_binary(path)
        if symbol_files:
            from synac.compiler.asm.symbols import read_symbol_files

            self._symbols = self.symbols | read_symbol_files(symbol_files)
            self.inputs += symbol_files

    @property
    def symbols(self) -> Symbols:
        from synac.symbols import Symbols

        return self._symbols or Symbols()

    @property
    def entries(self) -> frozenset[int]:
        return self._symbols.entries if self._symbols else frozenset()

    def runnable(self) -> ProgramFile:
        """Refuse what would fault at once, since that is nearly always a wrong file."""
        if self.words and self.words[0] >= len(OPCODES):
            problem = f"its first word, {self.words[0]}, is no opcode"
            is_text = self.path.lower().endswith((".asm", ".txt", ".csv"))
            raise _refusal(self.path, problem, b"" if is_text else to_bytes(self.words))
        return self


def read_program(path: str | os.PathLike[str]) -> list[int]:
    """Return the words of a binary, an assembly source or a word list."""
    return ProgramFile(os.fspath(path)).words


def _read_binary(path: str) -> list[int]:
    data = read_head(path, 4 * MEMORY_SIZE)
    if len(data) > 2 * MEMORY_SIZE:
        raise _refusal(path, f"it has more than {MEMORY_SIZE} words", data)
    if len(data) % 2:
        raise _refusal(path, f"it has an odd number of bytes ({len(data)})", data)
    return from_bytes(data)


def _refusal(path: str, problem: str, data: bytes) -> SynacError:
    from synac.files.sniff import looks_like, other_machine_s_save

    starts_well = len(data) >= 2 and from_bytes(data[:2])[0] < len(OPCODES)
    guess = other_machine_s_save(data) if starts_well else looks_like(data)
    hint = f". It looks like {guess}" if guess else ""
    return SynacError(f"{path} is not a Synacor program: {problem}{hint}")

"""Git's two ways of showing a binary as text.

Git gives up on a whole command if its helper fails on one file. So a file that is no
program is described here, and is never an error.
"""

import hashlib
import os
from collections.abc import Iterator, Sequence

from synac.compiler.analysis.result import analyze
from synac.compiler.analysis.runs.preboot import start_of
from synac.errors import SynacError
from synac.runner.programs import ProgramFile
from synac.text.quoting import visible
from synac.tools.diff.comparing import Comparison
from synac.tools.diff.sides import input_of
from synac.tools.diff.text import diff_text
from synac.tools.listings.disassembler import disassemble

ABSENT = "."  # as the mode of a file that is added or deleted


def external_diff(
    arguments: Sequence[str], symbol_files: Sequence[str], preboot: bool, python: bool
) -> Iterator[str]:
    """Yield the diff of one file, as git's external diff.

    Git passes a path; each side's file, hash and mode; and a new path, if any.
    """
    if len(arguments) == 1:
        yield f"* Unmerged path {visible(arguments[0])}"
        return
    if len(arguments) not in (7, 8, 9):
        raise SynacError("git calls this command; `synac diff` compares two files")
    path, old_file, _, old_mode, new_file, _, new_mode, *rename = arguments
    old_title, new_title = f"a/{path}", f"b/{rename[0] if rename else path}"
    yield visible(f"diff --git {old_title} {new_title}")
    if old_mode == ABSENT:
        yield f"new file mode {new_mode}"
        old_file, old_title = os.devnull, "/dev/null"
    elif new_mode == ABSENT:
        yield f"deleted file mode {old_mode}"
        new_file, new_title = os.devnull, "/dev/null"
    elif old_mode != new_mode:
        yield from (f"old mode {old_mode}", f"new mode {new_mode}")
    yield from map(visible, "".join(rename[1:]).splitlines())
    if _fingerprint(old_file) == _fingerprint(new_file):
        return
    old, new = _program(old_file), _program(new_file)
    if old and new:
        inputs = input_of(ProgramFile(old_file, symbol_files)), input_of(new)
        lines = list(
            diff_text(Comparison(*inputs, preboot), (old_title, new_title), python)
        )
        yield from lines or ["Both load the same memory."]
    else:
        yield visible(f"Binary files {old_title} and {new_title} differ")


def text_of(path: str) -> str:
    """Return what git compares line by line where it runs no external diff."""
    file = _program(path)
    if file is None:
        return f"; Not a Synacor program. SHA-256 {_fingerprint(path)}\n"
    analysis = analyze(start_of(file.words, False), file.symbols.entries)
    return disassemble(analysis, len(file.words), file.symbols)


def _program(path: str) -> ProgramFile | None:
    try:
        return ProgramFile(path).runnable()
    except SynacError:
        return None


def _fingerprint(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

"""Bounded reads, text in any usual encoding, and atomic writes."""

from __future__ import annotations

import os
import re
import stat
from collections.abc import Iterable

from synac.errors import MissingFile, SynacError
from synac.runtime.endings import is_closed_pipe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import BinaryIO

MAX_TEXT = 32 << 20
ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252"]
# The last of these opens files for reading. `--staged` adds one that reads git's index.
OPENERS: list[Callable[[str], BinaryIO]] = [lambda path: open(path, "rb")]


def read_head(path: str, limit: int) -> bytes:
    """Read at most one byte more than the limit, so that an endless file is safe."""
    try:
        with OPENERS[-1](path) as file:
            return file.read(limit + 1)
    except (OSError, ValueError) as error:
        kind = MissingFile if isinstance(error, FileNotFoundError) else SynacError
        raise kind(f"cannot read {path}: {_cause(path, error)}") from None


def read_bytes(path: str, limit: int = MAX_TEXT) -> bytes:
    data = read_head(path, limit)
    if len(data) > limit:
        raise SynacError(f"{path}: too large (over {limit >> 20} MiB)")
    return data


def read_text(path: str, limit: int = MAX_TEXT) -> str:
    return as_text(read_bytes(path, limit), path)


def as_text(data: bytes, path: str) -> str:
    """Return a text file's content, with LF for every kind of line ending."""
    from charset_normalizer import from_bytes  # takes as long as a warm `synac run`

    # Code is not prose, and by how natural it looks, valid UTF-8 may lose to another
    # reading. So the sample that is judged is one byte, and no reading is too odd.
    reading = from_bytes(
        data,
        steps=1,
        chunk_size=1,
        threshold=100,
        cp_isolation=ENCODINGS,
        preemptive_behaviour=False,
    ).best()
    if reading is None:
        raise SynacError(f"{path}: not text in UTF-8, UTF-16 or Windows-1252")
    if reading.encoding == "cp1252":
        _refuse_mixed_encodings(data, path)
    # Files that were joined keep their marks, and DOS editors end a file with Ctrl-Z.
    text = str(reading).replace("\ufeff", "").removesuffix("\x1a")
    text = re.sub("\r+\n|\r", "\n", text) if "\r" in text else text
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        cause = "it is binary data, or UTF-16 without a byte order mark"
        raise SynacError(f"{path}:{line}: holds a NUL, so {cause}")
    return text


def _refuse_mixed_encodings(data: bytes, path: str) -> None:
    """Refuse a Windows-1252 file in which some line, string or comment is UTF-8."""
    lines_by_validity: dict[bool, int] = {}
    for number, line in enumerate(data.splitlines(), 1):
        for part in re.split(rb"""["';#/]""", line):
            if not part.isascii():
                is_utf8 = part.decode(errors="ignore").encode() == part
                lines_by_validity.setdefault(is_utf8, number)
    if len(lines_by_validity) == 2:
        raise SynacError(
            f"{path}:{lines_by_validity[False]}: this line is not valid UTF-8, but "
            f"line {lines_by_validity[True]} holds UTF-8; save the file in one encoding"
        )


def check_output(path: str, inputs: Iterable[str]) -> None:
    """Refuse an output path early, before any long work is done for it."""
    if os.path.isfile(path):
        present = filter(os.path.exists, inputs)
        if any(os.path.samefile(path, each) for each in present):
            raise SynacError(f"cannot write {path}: it is also an input")
        if not (os.access(path, os.W_OK) and os.stat(path).st_mode & 0o222):
            raise SynacError(f"cannot write {path}: it is read-only")
    elif os.path.isdir(path):
        raise SynacError(f"cannot write {path}: it is a folder")
    elif not os.path.isdir(os.path.dirname(path) or "."):
        raise SynacError(f"cannot write {path}: its folder does not exist")


def is_stream(path: str) -> bool:
    return path == "-" or (os.path.exists(path) and not os.path.isfile(path))


def write_file(path: str, data: bytes, mode_from: str | None = None) -> bool:
    """Replace a file in one step, or leave it as it was. `-` is standard output.

    The file keeps its permissions, or takes those of the file `mode_from`.
    The result is False if it is a pipe whose reader has gone. That is no error, so
    that a command goes on to give its verdict.
    """
    try:
        if is_stream(path):
            with open(1 if path == "-" else path, "wb", closefd=path != "-") as stream:
                stream.write(data)  # a device or a pipe must not be replaced
        else:
            replace_file(os.path.realpath(path), data, _mode_of(mode_from or path))
    except (OSError, ValueError) as error:
        if is_stream(path) and isinstance(error, OSError) and is_closed_pipe(error):
            return False
        name = "standard output" if path == "-" else path
        raise SynacError(f"cannot write {name}: {_cause(path, error)}") from None
    return True


def _mode_of(path: str) -> int | None:
    return stat.S_IMODE(os.stat(path).st_mode) if os.path.exists(path) else None


def temporary_name(beside: str) -> str:
    return os.path.join(os.path.dirname(beside), f".synac-{os.urandom(6).hex()}.tmp")


def remove_if_present(path: str) -> None:
    if os.path.lexists(path):
        os.remove(path)


def replace_file(path: str, data: bytes, mode: int | None, sync: bool = True) -> None:
    """Write a temporary file, and rename it over whatever has that name."""
    from synac.files.cleanup import cleanup  # a warm `synac run` writes nothing

    draft = temporary_name(beside=path)
    with cleanup(lambda: remove_if_present(draft)):
        with open(draft, "xb") as file:
            if mode is not None:
                os.chmod(draft, mode)
            file.write(data)
            if sync:
                file.flush()
                os.fsync(file.fileno())
        os.replace(draft, path)


def _cause(path: str, error: Exception) -> str:
    if os.path.isdir(path):
        return "it is a folder"
    return str(getattr(error, "strerror", None) or error).lower()

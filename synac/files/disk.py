"""Bounded reads, text in any usual encoding, and atomic writes."""

from __future__ import annotations

import codecs
import os
import re
import stat
from collections.abc import Iterable

from synac.errors import SynacError
from synac.runtime.endings import is_closed_pipe

MAX_TEXT = 32 << 20
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # first, because it starts like UTF-16's mark
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_head(path: str, limit: int) -> bytes:
    """Up to one byte more than the limit, so that an endless file is no trouble."""
    try:
        with open(path, "rb") as file:
            return file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise SynacError(f"cannot read {path}: {_cause(path, error)}") from None


def read_bytes(path: str, limit: int = MAX_TEXT) -> bytes:
    data = read_head(path, limit)
    if len(data) > limit:
        raise SynacError(f"{path}: too large (over {limit >> 20} MiB)")
    return data


def read_text(path: str, limit: int = MAX_TEXT) -> str:
    return as_text(read_bytes(path, limit), path)


def as_text(data: bytes, path: str) -> str:
    """A text file's content, with LF for every kind of line ending."""
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise SynacError(f"{path}:{line}: not valid {error.encoding} text") from None
    # Files that were joined keep their marks, and DOS editors end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    text = re.sub("\r+\n|\r", "\n", text) if "\r" in text else text
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise SynacError(f"{path}:{line}: holds a NUL, which is binary data, not text")
    return text


def _decode(data: bytes) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Without a mark, UTF-16 shows in that its first characters are plain ASCII.
    if re.match(rb"([\t-\r -~]\0){2}", data):
        return data.decode("utf-16-le")
    if re.match(rb"(\0[\t-\r -~]){2}", data):
        return data.decode("utf-16-be")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        if len(re.findall("[^\0-\x7f]", data.decode(errors="ignore"))) > 1:
            raise  # damaged UTF-8, which another reading would turn to nonsense
        return data.decode("cp1252", "replace")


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


def write_file(path: str, data: bytes) -> None:
    """Replace a file in one step, or leave it as it was. `-` is standard output."""
    is_stream = path == "-" or (os.path.exists(path) and not os.path.isfile(path))
    try:
        if is_stream:
            with open(1 if path == "-" else path, "wb", closefd=path != "-") as stream:
                stream.write(data)  # a device or a pipe must not be replaced
        else:
            _replace(os.path.realpath(path), data)
    except (OSError, ValueError) as error:
        if is_stream and isinstance(error, OSError) and is_closed_pipe(error):
            raise
        name = "standard output" if path == "-" else path
        raise SynacError(f"cannot write {name}: {_cause(path, error)}") from None


def _replace(path: str, data: bytes) -> None:
    draft = os.path.join(os.path.dirname(path), f".synac-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(path):
            os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
        os.replace(draft, path)
    finally:
        if os.path.exists(draft):
            os.remove(draft)


def _cause(path: str, error: Exception) -> str:
    if os.path.isdir(path):
        return "it is a folder"
    return str(getattr(error, "strerror", None) or error).lower()

"""Input and output, with the record of both that a replay needs."""

from __future__ import annotations

import sys
import zlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn


class Record:
    """The input so far, and the length and checksum of the output."""

    def __init__(self) -> None:
        self.input = bytearray()
        self.recent: list[str] = []  # output that is not counted yet
        self.length = self.checksum = 0

    def count(self) -> None:
        data = "".join(self.recent).encode("latin-1")
        self.length += len(data)
        self.checksum = zlib.crc32(data, self.checksum)
        self.recent.clear()


record = Record()


def out(text: str | int) -> None:
    """Write text, or the low byte of a word."""
    if not isinstance(text, str):
        text = chr(text & 255)
    record.recent.append(text)
    if len(record.recent) > 10_000:
        record.count()
    if sys.stdout.encoding == "latin-1" or not hasattr(sys.stdout, "buffer"):
        sys.stdout.write(text)
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode("latin-1"))


def read() -> int:
    """The next byte of input. At the end of input, the program ends."""
    sys.stdout.flush()
    if sys.stdin is None or not (
        byte := getattr(sys.stdin, "buffer", sys.stdin).read(1)
    ):
        halt()
    if byte == b"\r" and sys.platform == "win32" and sys.stdin.isatty():
        return read()  # the console adds it to each line
    record.input.append(ord(byte) & 255)
    return record.input[-1]


def halt() -> NoReturn:
    sys.stdout.flush()
    sys.exit()

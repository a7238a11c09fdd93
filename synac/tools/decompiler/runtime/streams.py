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
        self.unread = bytearray()  # input that has arrived, reversed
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
    """Return the next byte of input. At the end of input, the program ends."""
    if not record.unread:
        sys.stdout.flush()  # since this may wait
        if hasattr(sys.stdin, "buffer"):
            data = sys.stdin.buffer.read1(65536)  # type: ignore[union-attr]
            if sys.platform == "win32" and sys.stdin.isatty():
                data = data.replace(b"\r", b"")  # the console adds it to each line
        else:
            data = sys.stdin.readline().encode() if sys.stdin else b""
        record.unread += data[::-1] or halt()
    record.input.append(byte := record.unread.pop())
    return byte


def halt() -> NoReturn:
    sys.stdout.flush()
    sys.exit()

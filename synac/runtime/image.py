"""Memory as the module holds it, and the tests that it is all of one program."""

from __future__ import annotations

import sys
from binascii import crc32

from synac.runtime.opcodes import MEMORY_SIZE

EDITED = "edited or merged since it was compiled, so it may not do what its source does"


def unpack_image(segments: dict[int, str]) -> memoryview:
    """Return all of memory, from hexadecimal words by their first address."""
    data = bytearray(2 * MEMORY_SIZE)
    for address, text in segments.items():
        words = bytes.fromhex(text)
        data[2 * address : 2 * address + len(words)] = words
    if sys.byteorder == "little":
        data[::2], data[1::2] = data[1::2], data[::2]
    return memoryview(data).cast("H")


def fingerprint(image: memoryview, *state: object) -> str:
    """Return a checksum of memory, and of the rest of the state after a preboot."""
    data = bytearray(image)
    if sys.byteorder == "big":
        data[::2], data[1::2] = data[1::2], data[::2]
    return f"{crc32(repr(state).encode(), crc32(data)):08x}"


def checksum(before: bytes, after: bytes) -> bytes:
    """Return a checksum of text, ignoring what git and editors change by themselves."""
    rest = before.removeprefix(b"\xef\xbb\xbf") + after
    return b"%08x" % crc32(rest.replace(b"\r", b"").rstrip(b"\n"))


def is_as_compiled(source: bytes) -> bool:
    """Return whether a module's text still has its checksum.

    A `#!` line does not count.
    """
    if source.startswith(b"#!"):
        source = source.partition(b"\n")[2]
    before, _, after = source.partition(b"synac checksum ")
    return after[:8] == checksum(before, after[8:])

"""A program's words: checking them, and telling one program from another."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence
from os import PathLike

from synac.errors import SynacError
from synac.runtime.opcodes import MEMORY_SIZE


def checked_words(words: Iterable[int]) -> list[int]:
    if isinstance(words, str | bytes | bytearray | PathLike):
        raise SynacError("a program is a list of words; read_program() reads a file")
    image = list(words)
    if len(image) > MEMORY_SIZE:
        raise SynacError(f"{len(image)} words do not fit a memory of {MEMORY_SIZE}")
    for address, word in enumerate(image):
        if not isinstance(word, int) or not 0 <= word <= 65535:
            wanted = "a number from 0 to 65535"
            raise SynacError(f"word {address} is {word!r}, not {wanted}")
    return image


def padded(words: Sequence[int]) -> list[int]:
    """Return all of memory, with the words loaded at address 0."""
    return [*words, *[0] * (MEMORY_SIZE - len(words))]


def in_memory(words: Sequence[int]) -> memoryview:
    """Return all of memory in the compact form that a machine keeps of its program."""
    return memoryview(struct.pack(f"{MEMORY_SIZE}H", *padded(words))).cast("H")


def trimmed(words: Sequence[int]) -> list[int]:
    """Return the words without their trailing zeros."""
    return list(words[: (len(to_bytes(words).rstrip(b"\0")) + 1) // 2])


def to_bytes(words: Sequence[int]) -> bytes:
    return struct.pack(f"<{len(words)}H", *words)


def from_bytes(data: bytes) -> list[int]:
    return list(struct.unpack(f"<{len(data) // 2}H", data))


def digest(words: Sequence[int]) -> str:
    """Return a program's identity: the SHA-256 of memory once it is loaded."""
    import hashlib

    return hashlib.sha256(to_bytes(padded(words))).hexdigest()

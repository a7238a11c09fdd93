"""Telling the binary that a listing came from, so that assembling does not lose it."""

import os
import re
from typing import NamedTuple

from synac.files.disk import read_head
from synac.files.image import digest, from_bytes
from synac.runtime.opcodes import MEMORY_SIZE
from synac.text.quoting import visible

MARK = r"(?m)^; Listed from (.*), SHA-256 ([0-9a-f]{64})"


class ListedBinary(NamedTuple):
    name: str
    digest: str

    def is_in(self, path: str) -> bool:
        data = read_head(path, 2 * MEMORY_SIZE) if os.path.isfile(path) else b"?"
        return len(data) % 2 == 0 and digest(from_bytes(data)) == self.digest


def origin_mark(path: str, words: list[int]) -> str:
    name = visible(os.path.basename(path))
    return f"\n; Listed from {name}, SHA-256 {digest(words)}\n"


def origin_of(source: str) -> ListedBinary | None:
    match = re.search(MARK, source)
    return match and ListedBinary(*match.groups())

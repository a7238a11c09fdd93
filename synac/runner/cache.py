"""Compiled code, kept in the user's cache folder. Whatever goes wrong, we recompile."""

from __future__ import annotations

import marshal
import os
import sys
import zlib
from collections.abc import Callable
from types import CodeType

import synac
from synac.files.cachefolder import read_entry, write_entry

MAX_ENTRIES = 100


class CacheEntry:
    """The compiled code for one key, and the count of work that was done without it.

    The key must hold everything, apart from synac itself, that the code depends on. The
    file is a checksum, the whole key, and the code. So its name can be a weak hash, and
    a start need not wait for hashlib to load.
    """

    def __init__(self, key: bytes) -> None:
        self.key = key = _installation() + len(key).to_bytes(8) + key
        self.name = f"{zlib.crc32(key):08x}{zlib.adler32(key):08x}"

    def read_code(self) -> CodeType | None:
        data = read_entry(f"{self.name}.code") or b""
        if not (data.startswith(self.key, 4) and data[:4] == _checksum(data[4:])):
            return None
        code: CodeType = marshal.loads(data[4 + len(self.key) :])
        return code

    def write_code(self, code: CodeType) -> None:
        entry = self.key + marshal.dumps(code)
        write_entry(f"{self.name}.code", _checksum(entry) + entry, MAX_ENTRIES)

    def read_count(self) -> int:
        return int.from_bytes((read_entry(f"{self.name}.count") or b"")[:8])

    def write_count(self, count: int) -> None:
        write_entry(f"{self.name}.count", count.to_bytes(8), MAX_ENTRIES)


def cached_code(key: bytes, make: Callable[[], CodeType]) -> CodeType:
    entry = CacheEntry(key)
    if (code := entry.read_code()) is None:
        entry.write_code(code := make())
    return code


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4)


def _installation() -> bytes:
    """Return this installation's versions, and a checkout's file dates."""
    package = os.path.dirname(synac.__file__)
    sources = [synac.__file__]
    if not os.path.isdir(os.path.join(package, "templates")):  # as a wheel has them
        for top in package, os.path.join(os.path.dirname(package), "templates"):
            for folder, inner, names in os.walk(top):
                inner[:] = set(inner) - {"__pycache__"}
                sources += (os.path.join(folder, name) for name in names)
    dates = sorted(os.stat(p).st_mtime_ns for p in sources if os.path.exists(p))
    return repr((synac.__version__, sys.version, dates)).encode()

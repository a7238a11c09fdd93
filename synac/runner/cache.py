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


def cached_code(key: bytes, make: Callable[[], CodeType]) -> CodeType:
    """`key` must hold everything, apart from synac itself, that the code depends on.

    An entry is a checksum, the whole key, and the code. So its name can be a weak hash,
    and a start need not wait for hashlib to load.
    """
    key = _installation() + len(key).to_bytes(8) + key
    name = f"{zlib.crc32(key):08x}{zlib.adler32(key):08x}.code"
    data = read_entry(name) or b""
    if data.startswith(key, 4) and data[:4] == _checksum(data[4:]):
        code: CodeType = marshal.loads(data[4 + len(key) :])
        return code
    entry = key + marshal.dumps(code := make())
    write_entry(name, _checksum(entry) + entry, MAX_ENTRIES)
    return code


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4)


def _installation() -> bytes:
    """The versions, and the sources' dates too, since a checkout changes under one."""
    package = os.path.dirname(synac.__file__)
    sources = [synac.__file__]
    if not os.path.isdir(os.path.join(package, "templates")):  # as a wheel has them
        for top in package, os.path.join(os.path.dirname(package), "templates"):
            for folder, inner, names in os.walk(top):
                inner[:] = set(inner) - {"__pycache__"}
                sources += (os.path.join(folder, name) for name in names)
    dates = sorted(os.stat(p).st_mtime_ns for p in sources if os.path.exists(p))
    return repr((synac.__version__, sys.version, dates)).encode()

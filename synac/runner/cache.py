"""Compiled code, kept in the user's cache folder. Whatever goes wrong, we recompile."""

from __future__ import annotations

import marshal
import os
import sys
import zlib
from collections.abc import Callable
from types import CodeType

import synac
from synac.errors import SynacError
from synac.files.disk import MAX_TEXT, read_bytes, write_file

MAX_ENTRIES = 100


def cache_folder() -> str:
    # platformdirs knows these too, but importing it would double the time to start.
    if folder := os.environ.get("SYNAC_CACHE"):
        return folder
    usual = {"darwin": "~/Library/Caches", "win32": "~/AppData/Local"}
    base = os.environ.get("XDG_CACHE_HOME", "")
    if not os.path.isabs(base):
        base = os.path.expanduser(usual.get(sys.platform, "~/.cache"))
    return os.path.join(base, "synac")


def cached_code(key: bytes, make: Callable[[], CodeType]) -> CodeType:
    """`key` must hold everything, apart from synac itself, that the code depends on.

    An entry is a checksum, the whole key, and the code. So its name can be a weak hash,
    and a start need not wait for hashlib to load.
    """
    key = _installation() + len(key).to_bytes(8) + key
    folder = cache_folder()
    path = os.path.join(folder, f"{zlib.crc32(key):08x}{zlib.adler32(key):08x}.code")
    try:
        data = read_bytes(path, 8 * MAX_TEXT) if os.path.isfile(path) else b""
        if data.startswith(key, 4) and data[:4] == _checksum(data[4:]):
            code: CodeType = marshal.loads(data[4 + len(key) :])
            return code
    except SynacError:
        pass
    code = make()
    try:
        os.makedirs(folder, mode=0o700, exist_ok=True)
        entry = key + marshal.dumps(code)
        write_file(path, _checksum(entry) + entry)
        _prune(folder)
    except (OSError, SynacError):
        pass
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


def _prune(folder: str) -> None:
    ours = [e for e in os.scandir(folder) if e.name[16:] == ".code"]
    for entry in sorted(ours, key=lambda entry: entry.stat().st_mtime)[:-MAX_ENTRIES]:
        os.remove(entry.path)

"""Compiled code, kept in the user's cache folder. Whatever goes wrong, we recompile."""

from __future__ import annotations

import hashlib
import marshal
import os
import sys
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
    """`key` must hold everything, apart from synac itself, that the code depends on."""
    name = hashlib.sha256(_installation() + key).hexdigest()
    folder = cache_folder()
    path = os.path.join(folder, f"{name}.code")
    try:
        data = read_bytes(path, 8 * MAX_TEXT) if os.path.isfile(path) else b""
        if data[:32] == _seal(name, data[32:]):
            code: CodeType = marshal.loads(data[32:])
            return code
    except SynacError:
        pass
    code = make()
    try:
        os.makedirs(folder, mode=0o700, exist_ok=True)
        payload = marshal.dumps(code)
        write_file(path, _seal(name, payload) + payload)
        _prune(folder)
    except (OSError, SynacError):
        pass
    return code


def _seal(name: str, payload: bytes) -> bytes:
    return hashlib.sha256(name.encode() + payload).digest()


def _installation() -> bytes:
    """The versions, and the sources' dates too, since a checkout changes under one."""
    package = os.path.dirname(synac.__file__)
    stamps = []
    folders = [package, os.path.join(os.path.dirname(package), "templates")]
    for folder in filter(os.path.isdir, folders):
        for entry in os.scandir(folder):
            if entry.name.endswith((".py", ".j2")):
                stamps.append(entry.stat().st_mtime_ns)
            elif entry.name != "__pycache__" and folder.startswith(package):
                folders.append(entry.path)
    return repr((synac.__version__, sys.version, sorted(stamps))).encode()


def _prune(folder: str) -> None:
    ours = [
        e for e in os.scandir(folder) if len(e.name) == 69 and e.name.endswith(".code")
    ]
    for entry in sorted(ours, key=lambda entry: entry.stat().st_mtime)[:-MAX_ENTRIES]:
        os.remove(entry.path)

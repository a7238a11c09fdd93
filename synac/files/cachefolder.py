"""The user's cache folder. Nothing in it is needed, so every failure is ignored."""

import os
import sys

from synac.errors import SynacError
from synac.files.disk import MAX_TEXT, read_bytes, replace_file


def cache_folder() -> str:
    # platformdirs knows these too, but importing it would double the time to start.
    if folder := os.environ.get("SYNAC_CACHE"):
        return folder
    usual = {"darwin": "~/Library/Caches", "win32": "~/AppData/Local"}
    base = os.environ.get("XDG_CACHE_HOME", "")
    if not os.path.isabs(base):
        base = os.path.expanduser(usual.get(sys.platform, "~/.cache"))
    return os.path.join(base, "synac")


def read_entry(name: str) -> bytes | None:
    path = os.path.join(cache_folder(), name)
    try:
        return read_bytes(path, 8 * MAX_TEXT) if os.path.isfile(path) else None
    except SynacError:
        return None


def write_entry(name: str, data: bytes, most: int) -> None:
    """Store an entry, and keep only the `most` newest of those that are named like it.

    A name is hexadecimal digits and an extension, which says what kind of entry it is.
    """
    folder, kind = cache_folder(), os.path.splitext(name)[1]
    try:
        os.makedirs(folder, mode=0o700, exist_ok=True)
        replace_file(os.path.join(folder, name), data, mode=None, sync=False)
        alike = [
            entry
            for entry in os.scandir(folder)
            if len(entry.name) == len(name) and entry.name.endswith(kind)
        ]
        if len(alike) > most:
            for entry in sorted(alike, key=lambda each: each.stat().st_mtime)[:-most]:
                os.remove(entry.path)
    except OSError:
        pass

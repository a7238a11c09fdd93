"""Writing generated Python, or checking that a stored copy of it is current."""

import difflib
import os
from importlib.util import decode_source

from synac.files.disk import read_bytes, write_file
from synac.runtime.endings import say

DIFF_LINES = 40


def check_stored(path: str, source: str, verb: str) -> int:
    """The exit status of `--check`."""
    if not os.path.exists(path):
        say(f"synac: {path} is stale: it does not exist")
        return 1
    data = read_bytes(path)
    try:
        stored = decode_source(data)  # as Python reads it, with any line ends
    except (SyntaxError, UnicodeError):
        stored = "\0"
    if stored == source:
        return 0
    if "\0" in stored:
        say(f"synac: {path} is not UTF-8, so Python cannot run it; {verb} it with -o")
        return 1
    old, new = stored.split("\n"), source.split("\n")
    titles = path, f"{path} (recompiled)"
    diff = list(difflib.unified_diff(old, new, *titles, n=1, lineterm=""))
    if len(diff) > DIFF_LINES:
        diff[DIFF_LINES:] = [f"... and {len(diff) - DIFF_LINES} more lines"]
    write_file("-", "".join(f"{line}\n" for line in diff).encode(errors="replace"))
    say(f"synac: {path} is stale; {verb} it again")
    return 1

"""Writing generated Python, or checking that a stored copy of it is current."""

import difflib
import os
import sys
from glob import escape
from importlib.util import cache_from_source, decode_source
from pathlib import Path

from synac.errors import MissingFile, SynacError, warn
from synac.files.disk import read_bytes, write_file
from synac.files.replacing import Judge, by_checksum, holds, write_output
from synac.runtime.endings import say

DIFF_LINES = 40
# Only some of the Pythons that synac runs on have these, and a name must not depend on
# which one is used.
IN_SOME_VERSIONS = """
    aifc annotationlib asynchat asyncore audioop cgi cgitb chunk compression crypt
    distutils imghdr imp lib2to3 mailcap msilib nis nntplib ossaudiodev pipes profiling
    smtpd sndhdr spwd sre_compile sre_constants sre_parse sunau telnetlib uu xdrlib
""".split()


def hides_a_module(path: str) -> bool:
    """Return whether the file would hide a module of Python's own."""
    name, suffix = os.path.splitext(os.path.basename(path))
    taken = {*sys.stdlib_module_names, *IN_SOME_VERSIONS, "synac"}
    return suffix == ".py" and name in taken


def write_python(path: str, source: str, judge: Judge = by_checksum) -> None:
    data = source.encode()
    # It has not changed if git has only given it other line endings.
    if not (holds(path, data) or holds(path, data.replace(b"\n", b"\r\n"))):
        _remove_bytecode(path)
        write_output(path, data, judge)
    if hides_a_module(path):
        warn(path, "this name hides a module of Python's from scripts in its folder")


def _remove_bytecode(path: str) -> None:
    """Remove the bytecode that any version of Python has cached for a source file.

    Python compares only a source's size and the second in which it was written, so it
    would take the old bytecode for that of a file that was soon written again.
    """
    for source in Path(path).absolute(), Path(path).resolve():
        # The second folder differs from the first under PYTHONPYCACHEPREFIX.
        folders = source.parent / "__pycache__", Path(cache_from_source(source)).parent
        for folder in folders:
            for file in folder.glob(f"{escape(source.stem)}.*.pyc"):
                try:
                    file.unlink(missing_ok=True)
                except OSError as error:
                    cause = f"its old bytecode, {file}, cannot be removed"
                    raise SynacError(f"cannot write {path}: {cause}") from error


def check_stored(path: str, source: str, verb: str) -> int:
    """Compare a stored file with its new text, and return the exit status."""
    try:
        data = read_bytes(path)
    except MissingFile:
        say(f"synac: {path} is stale: it does not exist")
        return 1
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

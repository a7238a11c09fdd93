"""The checksum that says whether a file is still just as synac wrote it.

It stands in a comment, and covers all the rest of the file. Line endings, a byte order
mark and blank lines at the end do not count, since git and editors change those.
"""

import re

from synac.runtime.image import checksum

# What a template or a command puts where the checksum is to go.
BLANK = "synac checksum 00000000"
CHECKSUM = re.compile(rb"synac checksum [0-9a-f]{8}")


def with_checksum(data: bytes, at_end: bool = False) -> bytes:
    """Fill in the first blank or the last, since a program's own text may hold one."""
    blank = BLANK.encode()
    before, _, after = data.rpartition(blank) if at_end else data.partition(blank)
    return before + _checksum(before, after) + after


def with_last_line(data: bytes, comment: str) -> bytes:
    """Add the checksum as a line of its own, in a comment such as `; {}`."""
    return with_checksum(data + f"{comment.format(BLANK)}\n".encode(), at_end=True)


def is_untouched(data: bytes) -> bool:
    found = list(CHECKSUM.finditer(data))
    return any(
        match[0] == _checksum(data[: match.start()], data[match.end() :])
        for match in found[:1] + found[1:][-1:]
    )


def has_conflict(data: bytes) -> bool:
    """Return whether git has left its conflict markers in a file."""
    return all(re.search(rb"(?m)^%s{7,}( |\r?$)" % mark, data) for mark in (b"<", b">"))


def _checksum(before: bytes, after: bytes) -> bytes:
    return b"synac checksum " + checksum(before, after)

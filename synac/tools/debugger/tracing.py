"""The trace: one line for each instruction that runs, with the registers after it."""

import re

LINE = re.compile(rb"(?m)^ *\d+: [a-z]+[ r\d]* \[\d+( \d+){7}\]\r?\n")


def is_trace(data: bytes) -> bool:
    """A trace is for `diff`, and so has no checksum. Each line has to be ours."""
    return not LINE.sub(b"", data)

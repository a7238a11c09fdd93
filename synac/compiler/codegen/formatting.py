"""Formatting with black, which gets only the lines that are too long.

The templates and the printer write everything else as black would leave it. They put
each statement on one line, but for comments, the pieces of a string and the rows of
memory.
"""

import re
from functools import cache

from synac.compiler.codegen.printer import INDENT, LINE_LENGTH

STATEMENT = re.compile(r"""( *)(?![ #]|b?["'])(.*)""")
DIGIT = re.compile(r"(?!0[box])[0-9]")
# What has to stand before and after a line for it to be valid on its own.
CONTEXTS = {
    "elif ": (["if _:", f"{INDENT}pass"], [f"{INDENT}pass"]),
    "@": ([], ["def _():", f"{INDENT}pass"]),
} | dict.fromkeys(("if ", "while ", "for ", "def "), (list[str](), [f"{INDENT}pass"]))


def formatted(source: str) -> str:
    lines = source.split("\n")
    for number, line in enumerate(lines):
        # Black counts columns, of which some characters take two.
        may_be_long = len(line) > LINE_LENGTH or not line.isascii()
        if may_be_long and (match := STATEMENT.match(line)):
            lines[number] = _split_alike(pad=match[1], line=match[2])
    return "\n".join(lines)


def _split_alike(pad: str, line: str) -> str:
    """Split a long line.

    Black sees only one of the lines that differ just in digits.
    """
    digits = iter(DIGIT.findall(line))
    return DIGIT.sub(lambda _: next(digits), _split(pad, DIGIT.sub("1", line)))


@cache
def _split(pad: str, line: str) -> str:
    import black  # takes longer to import than most programs take to run

    if line.endswith("["):  # it opens a list, and has no place to break
        return pad + line
    contexts = (each for start, each in CONTEXTS.items() if line.startswith(start))
    before, after = next(contexts, ([], []))
    if line.endswith(","):  # an item of one
        before, after = ["_ = ["], ["]"]
        pad, line = pad.removeprefix(INDENT), INDENT + line
    mode = black.Mode(line_length=LINE_LENGTH - len(pad))
    lines = black.format_str("\n".join([*before, line, *after]), mode=mode).splitlines()
    own = lines[len(before) : len(lines) - len(after)]
    return "\n".join(pad + each for each in own)

"""Splitting a line of assembly into tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from synac.text.quoting import visible

PATTERN = re.compile(
    r"""(?P<comment>;|\#|//)
      | (?P<string>"(?:\\.|[^"\\])*+"|'(?:\\.|[^'\\])*+')
      | (?P<number>[0-9]\w*)
      | (?P<name>(?:[^\W\d]|[.$])[\w.]*)
      | (?P<mark><<|>>|[=!<>]=|&&|\|\||[-+*/%&|<>()\[\],:=])
      | (?P<stray>\S)""",
    re.VERBOSE,
)
ESCAPES = {"n": 10, "t": 9, "r": 13, "e": 27, "0": 0, "\\": 92, '"': 34, "'": 39}
SHOWN = 100  # characters of a line on each side of an error


class SourceLine(NamedTuple):
    order: int  # among all the lines read, so that errors can be sorted
    path: str
    number: int
    text: str


class Token(NamedTuple):
    kind: str
    text: str
    line: SourceLine
    column: int  # from 0

    @property
    def place(self) -> str:
        return f"{self.line.path}:{self.line.number}:{self.column + 1}"

    @property
    def spaced(self) -> bool:
        """Return whether white space comes before the token."""
        return self.line.text[self.column - 1 : self.column].isspace()


class Mistake(Exception):
    def __init__(self, token: Token, cause: str) -> None:
        self.token = token
        self.cause = cause

    def __str__(self) -> str:
        line, column = self.token.line, self.token.column
        start = max(column - SHOWN, 0)
        text = line.text.replace("\t", " ")
        before = visible(text[start:column])
        rest = visible(text[column : column + SHOWN])
        caret = " " * len(before) + "^"
        cause = f"{self.token.place}: {visible(self.cause)}"
        return f"{cause}\n    {before}{rest}\n    {caret}"


def tokenize(line: SourceLine) -> Iterator[Token]:
    for match in PATTERN.finditer(line.text):
        token = Token(match.lastgroup or "", match[0], line, match.start())
        if token.kind == "comment":
            return
        if token.kind == "stray" and token.text in "\"'":
            raise Mistake(token, "this quote is never closed")
        if token.kind == "stray":
            hint = "; use straight quotes" if "\u2018" <= token.text <= "\u201f" else ""
            raise Mistake(token, f"unexpected character '{token.text}'{hint}")
        yield token


def string_bytes(token: Token) -> bytes:
    """Return a string's text as UTF-8, with its escapes resolved."""
    data = bytearray()
    for match in re.finditer(r"\\x([0-9a-fA-F]{2})|\\(.)|[^\\]+", token.text[1:-1]):
        if match[1]:
            data.append(int(match[1], 16))
        elif match[2] in ESCAPES:
            data.append(ESCAPES[match[2]])
        elif match[2]:
            place = token._replace(column=token.column + 1 + match.start())
            raise Mistake(place, f"unknown escape '{match[0]}'")
        else:
            data += match[0].encode()
    return bytes(data)

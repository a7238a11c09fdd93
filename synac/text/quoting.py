"""Putting text from a binary or from a user into source, so that it stays text."""

import re
from collections.abc import Iterator

WIDTH = 68
ESCAPES = {ord("\n"): "\\n", ord("\t"): "\\t", ord('"'): '\\"', ord("\\"): "\\\\"}
# Controls, line separators, lone surrogates, and what hides or reorders text. They are
# listed, because str.isprintable() changes with the version of Python.
UNSAFE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u061c\u200b-\u200f\u2028-\u202e\u2060-\u2069"
    "\ud800-\udfff\ufeff\ufffe\uffff]"
)
DIRECTIVE = re.compile(r"\b(fmt|yapf|type|coding):")


def escape(byte: int) -> str:
    """Return a byte as Python and the assembler both read it between double quotes."""
    return ESCAPES.get(byte) or (chr(byte) if 32 <= byte < 127 else f"\\x{byte:02x}")


def quoted(data: bytes) -> str:
    return f'"{"".join(map(escape, data))}"'


def python_literal(data: bytes) -> str:
    """Quote text as black would, with double quotes unless they need more escapes."""
    if data.count(b'"') <= data.count(b"'"):
        return quoted(data)
    escapes = {ord('"'): '"', ord("'"): "\\'"}
    return f"'{''.join(escapes.get(byte) or escape(byte) for byte in data)}'"


def legible(data: bytes) -> str:
    """Quote text for people: UTF-8 is decoded, and what is invisible is spelled out."""
    escaped = data.replace(b"\\", b"\\\\").replace(b'"', b'\\"')
    text = escaped.decode(errors="backslashreplace")
    # `\x85` is one byte, so the character of that number is spelled `\u0085`.
    text = re.sub("[\x80-\x9f]", lambda match: f"\\u{ord(match[0]):04x}", text)
    return f'"{visible(text)}"'


def pieces(data: bytes) -> Iterator[bytes]:
    """Cut text into pieces that fit a line: after a newline, or else after a space."""
    start = 0
    while len(data) - start > WIDTH:
        end = data.find(b"\n", start, start + WIDTH) + 1
        end = end or data.rfind(b" ", start, start + WIDTH) + 1 or start + WIDTH
        yield data[start:end]
        start = end
    yield data[start:]


def visible(text: str) -> str:
    """Return text as one line, with anything invisible spelled out."""
    return UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def comment_lines(text: str) -> list[str]:
    """Split text into lines of comment that no tool will take for a directive."""
    lines = text.strip().replace("\r\n", "\n").split("\n") if text.strip() else []
    return [DIRECTIVE.sub(r"\1 :", visible(line)).rstrip() for line in lines]

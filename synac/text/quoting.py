"""Putting text from a binary or from a user into source, so that it stays text."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping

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
    """A byte as Python and the assembler both read it between double quotes."""
    return ESCAPES.get(byte) or (chr(byte) if 32 <= byte < 127 else f"\\x{byte:02x}")


def quoted(data: bytes) -> str:
    return f'"{"".join(map(escape, data))}"'


def python_literal(data: bytes) -> str:
    """In the quotes that black chooses: double ones, unless single ones escape less."""
    if data.count(b'"') <= data.count(b"'"):
        return quoted(data)
    escapes = {ord('"'): '"', ord("'"): "\\'"}
    return f"'{''.join(escapes.get(byte) or escape(byte) for byte in data)}'"


def legible(data: bytes) -> str:
    """In quotes, for people: UTF-8 is decoded, and what is invisible is spelled out."""
    escaped = data.replace(b"\\", b"\\\\").replace(b'"', b'\\"')
    text = escaped.decode(errors="backslashreplace")
    # `\x85` is one byte, so the character of that number is spelled `\u0085`.
    text = re.sub("[\x80-\x9f]", lambda match: f"\\u{ord(match[0]):04x}", text)
    return f'"{visible(text)}"'


def pieces(data: bytes) -> Iterator[bytes]:
    """Text cut into pieces that fit a line: after a newline, or else after a space."""
    start = 0
    while len(data) - start > WIDTH:
        end = data.find(b"\n", start, start + WIDTH) + 1
        end = end or data.rfind(b" ", start, start + WIDTH) + 1 or start + WIDTH
        yield data[start:end]
        start = end
    yield data[start:]


def visible(text: str) -> str:
    """One line, with anything invisible spelled out."""
    return UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def comment_lines(text: str) -> list[str]:
    """Lines that no tool will take for a directive."""
    lines = text.strip().replace("\r\n", "\n").split("\n") if text.strip() else []
    return [DIRECTIVE.sub(r"\1 :", visible(line)).rstrip() for line in lines]


def identifier(name: str) -> str:
    """The part of a name that is safe at the end of a Python or assembler name."""
    name = unicodedata.normalize("NFC", name)  # as macOS may not have saved it
    return re.sub(r"[^A-Za-z0-9_]+", "_", name).strip("_")[:48]


def python_identifier(name: str) -> str:
    """Likewise in any script, and spelled as Python itself normalizes it.

    What Python takes for a letter grows with its version. So this goes by Unicode 3.2,
    whose tables every version has, and whose letters all of them accept.
    """
    old = unicodedata.ucd_3_2_0
    known = "".join(" " if old.category(c) == "Cn" else c for c in name)
    name = UNSAFE.sub(" ", unicodedata.normalize("NFKC", known))
    letters = (c if c == "_" or _is_letter(c) else " " for c in name)
    name = "_".join("".join(letters).split()).strip("_")[:48]
    return unicodedata.normalize("NFKC", name)


def _is_letter(character: str) -> bool:
    """Or else a digit, or a mark that goes with a letter."""
    category = unicodedata.ucd_3_2_0.category(character)
    is_old = category[0] == "L" or category in ("Nd", "Nl", "Mn", "Mc")
    return is_old and f"_{character}".isidentifier()


def unique_names(
    given: Mapping[int, str],
    is_reserved: Callable[[str], object],
    spelling: Callable[[str], str] = identifier,
) -> dict[int, str]:
    """An identifier for each address, unlike any other and any that is reserved."""
    names: dict[int, str] = {}
    taken: set[str] = set()
    for address, text in sorted(given.items()):
        if name := spelling(text):
            name = name if name.isidentifier() else f"at_{name}"
            name = f"{name}_at_{address}" if is_reserved(name) else name
            while name in taken:
                name = f"{name}_at_{address}"
            names[address] = name
            taken.add(name)
    return names

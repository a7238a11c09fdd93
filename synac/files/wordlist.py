"""Programs written as lists of numbers, by hand or by a spreadsheet."""

import re
from collections.abc import Iterator

from synac.errors import SourceError, SynacError, warn
from synac.files.disk import read_text
from synac.runtime.opcodes import MEMORY_SIZE, OPCODES
from synac.text.numbers import ambiguity, parse_number

SEPARATORS = (",", ";")
# A number with its thousands set off is kept whole, so that it is refused as one.
TOKEN = re.compile(
    r'"[^"]*"|[,;]|(?<![^;])\d\d? \d{3}(?=;)|(?<=;)\d\d? \d{3}$|[^ \t,;]+'
)


def read_word_list(path: str) -> list[int]:
    text = read_text(path)
    if text.lstrip().startswith("[") and text.rstrip().endswith("]"):  # Python or JSON
        text = " ".join(text.replace("[", " ", 1).rsplit("]", 1))
    words: list[int] = []
    ambiguities: list[tuple[str, str]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if not re.match(r"\s*#(\s|$)|sep=.$", line):
            try:
                words += _numbers(line, f"{path}:{number}", ambiguities)
            except SourceError as error:
                hint = ". It looks like a listing; name it .asm"
                hint = hint if _is_listing(text) else ""
                raise SourceError(f"{error}{hint}") from None
        if len(words) > MEMORY_SIZE:
            raise SynacError(f"{path}: more than {MEMORY_SIZE} words")
    if ambiguities:
        warn(*ambiguities[0])
    return words


def _is_listing(text: str) -> bool:
    names = "|".join(name for name, _ in OPCODES)
    instruction = rf"(?im)^[ \t]*(\S+[ \t:]+)?({names}|nop|hlt|\.word)\b"
    return bool(re.search(instruction, text[:10_000]))


def _numbers(
    line: str, place: str, ambiguities: list[tuple[str, str]]
) -> Iterator[int]:
    separators = 1  # since the last number; the start of the line counts as one
    for token in TOKEN.finditer(line):
        cell = token[0].removeprefix('"').removesuffix('"').strip()
        if token[0] in SEPARATORS or not cell:
            separators += token[0] in SEPARATORS
            continue
        word = parse_number(cell.removesuffix(".0"))
        here = f"{place}:{token.start() + 1}"
        if word is None or word > 65535:
            raise SourceError(f"{here}: {cell[:30]!r} is not a number from 0 to 65535")
        if separators > 1:  # closing the gap would move all that follows
            raise SourceError(f"{here}: a number is missing before this one")
        if not ambiguities and (remark := ambiguity(cell)):
            ambiguities.append((here, remark))
        separators = 0
        yield word

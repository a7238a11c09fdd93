"""Programs written as lists of numbers, by hand or by a spreadsheet."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from synac.errors import SourceError, SynacError, warn
from synac.files.disk import read_text
from synac.runtime.opcodes import MEMORY_SIZE, OPCODES
from synac.text.numbers import ambiguity, parse_number

SEPARATORS = (",", ";")
# A number with its thousands set off is kept whole, so that it is refused as one.
TOKEN = re.compile(
    r'"[^"]*"|[,;]|(?<![^;])\d\d? \d{3}(?=;)|(?<=;)\d\d? \d{3}$|[^ \t,;]+'
)


class CsvRow(NamedTuple):
    place: str
    words: list[int]
    empty_cells: int  # after the last number


def read_word_list(path: str) -> list[int]:
    text = read_text(path)
    if text.lstrip().startswith("[") and text.rstrip().endswith("]"):  # Python or JSON
        text = " ".join(text.replace("[", " ", 1).rsplit("]", 1))
    words: list[int] = []
    rows: list[CsvRow] = []
    ambiguities: list[tuple[str, str]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if line and not re.match(r"\s*#(\s|$)|sep=.$", line):
            place = f"{path}:{number}"
            try:
                own = list(islice(_numbers(line, place, ambiguities), MEMORY_SIZE + 1))
            except SourceError as error:
                hint = ". It looks like a listing; name it .asm"
                hint = hint if _is_listing(text) else ""
                raise SourceError(f"{error}{hint}") from None
            if own:
                end = line[len(line.rstrip(',;" \t')) :]
                rows.append(CsvRow(place, own, sum(map(end.count, SEPARATORS))))
                words += own
        if len(words) > MEMORY_SIZE:
            raise SynacError(f"{path}: more than {MEMORY_SIZE} words")
    _refuse_empty_last_cell(rows)
    if ambiguities:
        warn(*ambiguities[0])
    return words


def _refuse_empty_last_cell(rows: list[CsvRow]) -> None:
    """Refuse a row that is as wide as a full one, but whose last cell is empty.

    Two other layouts end rows with a separator: a list with a comma after each line,
    and a spreadsheet with one instruction in each row.
    """
    if len(rows) > 2 and all(row.empty_cells == 1 for row in rows[:-1]):
        return
    full_widths = {len(row.words) for row in rows if not row.empty_cells}
    short = [
        row
        for row in rows
        if row.empty_cells and len(row.words) + row.empty_cells in full_widths
    ]
    for row in short:
        opcode, *operands = row.words
        is_instruction = opcode < len(OPCODES) and len(operands) == len(
            OPCODES[opcode][1]
        )
        if row is not rows[-1] and not (is_instruction and len(short) > 1):
            raise SourceError(
                f"{row.place}: the last cell is empty, though other rows are full; "
                "fill it, or remove the separator before it"
            )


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

"""Programs written as lists of numbers."""

import re

from synac.errors import SourceError, SynacError
from synac.files.disk import read_text
from synac.numbers import parse_number
from synac.runtime.opcodes import MEMORY_SIZE

# A spreadsheet may quote its cells, and use semicolons for commas.
SEPARATORS = ",;"
TOKEN = re.compile(r'"[^"]*"|[,;]|[^\s,;]+')


def read_word_list(path: str) -> list[int]:
    text = read_text(path)
    if text.lstrip().startswith("[") and text.rstrip().endswith("]"):  # Python or JSON
        text = " ".join(text.replace("[", " ", 1).rsplit("]", 1))
    words: list[int] = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.lstrip().startswith("#") or re.fullmatch("sep=.", line):
            continue
        separators, first = 0, True
        for token in TOKEN.finditer(line):
            place = f"{path}:{number}:{token.start() + 1}"
            cell = token[0].removeprefix('"').removesuffix('"').strip()
            if token[0] in SEPARATORS or not cell:
                separators += token[0] in SEPARATORS
                continue
            word = parse_number(cell)
            if word is None or word > 65535:
                raise SourceError(
                    f"{place}: {cell[:30]!r} is not a number from 0 to 65535"
                )
            if separators > 1 and not first:  # closing the gap would move all the rest
                raise SourceError(f"{place}: a number is missing before this one")
            separators, first = 0, False
            words.append(word)
            if len(words) > MEMORY_SIZE:
                raise SynacError(f"{path}: more than {MEMORY_SIZE} words")
    return words

"""synac asm"""

import os
from argparse import Namespace

from synac.asm.assembler import assemble_file
from synac.errors import SourceError
from synac.files.disk import check_output, read_text, write_file
from synac.files.image import to_bytes
from synac.files.wordlist import read_word_list


def main(options: Namespace) -> int:
    words, inputs = _assemble(options.source)
    output = options.output or os.path.splitext(options.source)[0] + ".bin"
    check_output(output, inputs)
    write_file(output, to_bytes(words))
    return 0


def _assemble(path: str) -> tuple[list[int], list[str]]:
    """Source may have any name here. Unlike a list, it never starts with a number."""
    if path.lower().endswith((".txt", ".csv")):
        try:
            return read_word_list(path), [path]
        except SourceError:
            if read_text(path).lstrip('["\t\n ')[:1].isdigit():
                raise
    words, _, inputs = assemble_file(path)
    return words, inputs

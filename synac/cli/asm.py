"""synac asm"""

import os
from argparse import Namespace

from synac.cli.several import for_each_program
from synac.compiler.asm.assembler import assemble_file
from synac.compiler.asm.origin import origin_of
from synac.errors import SourceError, SynacError
from synac.files.disk import check_output, read_head, read_text
from synac.files.image import to_bytes
from synac.files.replacing import (
    Standing,
    holds,
    is_on_record,
    refuse_foreign,
    write_binary,
)
from synac.files.sniff import may_be_program
from synac.files.wordlist import read_word_list
from synac.runtime.endings import say
from synac.text.quoting import visible


def main(options: Namespace) -> int:
    return for_each_program(options, _default_output, _asm)


def _default_output(source: str) -> str:
    return os.path.splitext(source)[0] + ".bin"


def _asm(source: str, output: str, options: Namespace) -> int:
    words, inputs = _assemble(source)
    data = to_bytes(words)
    if options.check:
        return _check(output, data)
    check_output(output, inputs)

    def judge(old: bytes) -> Standing:
        is_known = old == data or is_on_record(output, old, "binary")
        return Standing.EDITED if is_known or may_be_program(old) else Standing.FOREIGN

    is_origin = not holds(output, data) and _is_origin(output, inputs, options)
    if not options.output:
        refuse_foreign(output, judge)
    write_binary(output, data, "binary", may_trust=not is_origin)
    return 0


def _check(output: str, data: bytes) -> int:
    if output == "-":
        raise SynacError("--check needs a file to check, and not standard output")
    if not os.path.exists(output):
        say(f"synac: {output} is stale: it does not exist")
    elif read_head(output, len(data) + 1) != data:
        say(f"synac: {output} is stale; assemble it again")
    else:
        return 0
    return 1


def _is_origin(output: str, inputs: list[str], options: Namespace) -> bool:
    """Return whether the source is a listing that was made from the output file."""
    sources = (read_text(path) for path in inputs if os.path.isfile(path))
    name = visible(os.path.basename(output))
    origins = filter(None, map(origin_of, sources))
    is_origin = any(each.name == name and each.is_in(output) for each in origins)
    if is_origin and not options.output:
        raise SynacError(
            f"{output} is the binary that this listing came from, so it was not "
            "replaced; give another name with -o"
        )
    return is_origin


def _assemble(path: str) -> tuple[list[int], list[str]]:
    """Assemble a file of any name.

    One that starts with a number is read as a word list.
    """
    if path.lower().endswith((".txt", ".csv")):
        try:
            return read_word_list(path), [path]
        except SourceError:
            if read_text(path).lstrip('["\t\n ')[:1].isdigit():
                raise
    words, _, inputs = assemble_file(path)
    return words, inputs

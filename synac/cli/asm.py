"""synac asm"""

import os
from argparse import Namespace

from synac.cli.several import for_each_program
from synac.compiler.asm.assembler import assemble_file
from synac.compiler.asm.origin import is_listing, origin_of
from synac.errors import SourceError, SynacError
from synac.files.disk import check_output, read_head, read_text
from synac.files.image import to_bytes
from synac.files.kinship import by_likeness
from synac.files.replacing import Standing, refuse_foreign, write_output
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
        if old == data:
            return Standing.UNTOUCHED
        if _may_be_origin(output, inputs, options):
            return Standing.EDITED
        return by_likeness(words, old)

    if not options.output:
        refuse_foreign(output, judge)
    write_output(output, data, judge)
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


def _may_be_origin(output: str, inputs: list[str], options: Namespace) -> bool:
    """The binary that a listing came from is like its builds, but is none of them."""
    sources = [read_text(path) for path in inputs if os.path.isfile(path)]
    origins = list(filter(None, map(origin_of, sources)))
    for origin in (origin for origin in origins if origin.is_in(output)):
        if visible(os.path.basename(output)) == origin.name and not options.output:
            raise SynacError(
                f"{output} is the binary that this listing came from, so it was not "
                "replaced; give another name with -o"
            )
        # An unedited listing's own output equals its origin, which is then no loss.
        beside = os.path.join(os.path.dirname(output), origin.name)
        return not origin.is_in(beside) or os.path.samefile(beside, output)
    if not origins and any(map(is_listing, sources)):
        return not os.path.exists(f"{output}.orig")  # the first may be the origin
    return False


def _assemble(path: str) -> tuple[list[int], list[str]]:
    """Source may have any name here. What starts with a number is taken for a list."""
    if path.lower().endswith((".txt", ".csv")):
        try:
            return read_word_list(path), [path]
        except SourceError:
            if read_text(path).lstrip('["\t\n ')[:1].isdigit():
                raise
    words, _, inputs = assemble_file(path)
    return words, inputs

"""synac strings"""

from argparse import Namespace

from synac.cli.subject import subject
from synac.decompiler.unpacking import unpack
from synac.files.replacing import holds_other_than, write_output
from synac.review.strings import strings


def main(options: Namespace) -> int:
    file, start = subject(options)
    lines = strings(unpack(start, file.symbols), file.symbols)
    text, output = "".join(f"{line}\n" for line in lines), options.output or "-"
    write_output(output, text.encode(), holds_other_than("strings", output))
    return 0

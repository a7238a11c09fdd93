"""synac decompile"""

from argparse import Namespace

from synac.cli.generated import check_stored
from synac.cli.subject import subject
from synac.decompiler.module import source_of
from synac.errors import SynacError
from synac.files.replacing import holds_other_than, write_output


def main(options: Namespace) -> int:
    output = options.output or "-"
    if options.check and output == "-":
        raise SynacError("--check needs -o, to name the file that it checks")
    file, start = subject(options)
    source = source_of(start, file.symbols, options.routine)
    if options.check:
        return check_stored(output, source, "decompile")
    write_output(output, source.encode(), holds_other_than("decompiled", output))
    return 0

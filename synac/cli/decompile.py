"""synac decompile"""

from argparse import Namespace

from synac.cli.generated import check_stored
from synac.cli.subject import subject
from synac.decompiler.module import decompiled_file
from synac.errors import SynacError, warn_of_shortfalls
from synac.files.replacing import holds_other_than, write_output


def main(options: Namespace) -> int:
    output = options.output or "-"
    if options.check and output == "-":
        raise SynacError("--check needs -o, to name the file that it checks")
    file, start = subject(options)
    source, shortfalls = decompiled_file(start, file.symbols, options.routine)
    warn_of_shortfalls(options.program, shortfalls)
    if options.check:
        return check_stored(output, source, "decompile")
    write_output(output, source.encode(), holds_other_than("decompiled", output))
    return 0

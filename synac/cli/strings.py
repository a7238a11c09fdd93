"""synac strings"""

from argparse import Namespace

from synac.cli.subject import subject
from synac.compiler.analysis.result import analyze
from synac.errors import warn_of_shortfalls
from synac.files.replacing import write_report
from synac.tools.listings.strings import strings


def main(options: Namespace) -> int:
    file, start = subject(options)
    analysis = analyze(start, file.symbols.entries).unpacked
    lines = strings(analysis, file.symbols)
    warn_of_shortfalls(options.program, analysis.shortfalls)
    text, output = "".join(f"{line}\n" for line in lines), options.output or "-"
    write_report(output, text.encode(), "# {}")
    return 0

"""synac disasm"""

from argparse import Namespace

from synac.cli.subject import subject
from synac.compiler.analysis.result import analyze
from synac.compiler.asm.origin import origin_mark
from synac.errors import warn_of_shortfalls
from synac.files.checksum import with_last_line
from synac.files.image import trimmed
from synac.files.replacing import write_output
from synac.tools.listings.disassembler import disassemble


def main(options: Namespace) -> int:
    (file, start), output = subject(options), options.output or "-"
    size = max(len(file.words), len(trimmed(start.memory)))
    analysis = analyze(start, file.symbols.entries)
    text = disassemble(analysis, size, file.symbols)
    warn_of_shortfalls(options.program, analysis.shortfalls)
    if start.origin:
        state = "of a saved game" if options.load else "after the preboot"
        text = (
            f"; Memory {state}, which stopped at {start.pc}.\n"
            f"; Registers: {list(start.registers)}\n"
            f"; Stack: {list(start.stack)}\n\n{text}"
        )
    text += origin_mark(file.path, file.words)
    write_output(output, with_last_line(text.encode(), "; {}"))
    return 0

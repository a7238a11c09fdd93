"""synac disasm"""

from argparse import Namespace

from synac.analysis.preboot import start_of
from synac.asm.disassembler import disassemble
from synac.asm.origin import origin_mark
from synac.files.disk import check_output
from synac.files.image import trimmed
from synac.files.replacing import holds_other_than, write_output
from synac.runner.programs import ProgramFile


def main(options: Namespace) -> int:
    file = ProgramFile(options.program, options.symbols)
    check_output(output := options.output or "-", file.inputs)
    start = start_of(file.words, options.preboot)
    size = max(len(file.words), len(trimmed(start.memory)))
    text = disassemble(start.analyze(file.symbols), size, file.symbols)
    if options.preboot:
        text = (
            f"; Memory after the preboot, which stopped at {start.pc}.\n"
            f"; Registers: {list(start.registers)}\n"
            f"; Stack: {list(start.stack)}\n\n{text}"
        )
    text += origin_mark(file.path, file.words)
    write_output(output, text.encode(), holds_other_than("listing", output))
    return 0

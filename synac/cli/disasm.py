"""synac disasm"""

from argparse import Namespace

from synac.asm.disassembler import disassemble
from synac.asm.origin import origin_mark
from synac.cli.subject import subject
from synac.decompiler.messages import Messages
from synac.decompiler.unpacking import as_loaded
from synac.files.image import trimmed
from synac.files.replacing import holds_other_than, write_output


def main(options: Namespace) -> int:
    (file, start), output = subject(options), options.output or "-"
    size = max(len(file.words), len(trimmed(start.memory)))
    loaded = as_loaded(start, file.symbols)
    text = disassemble(loaded.program, size, file.symbols, Messages(loaded).by_call)
    if start.origin:
        state = "of a saved game" if options.load else "after the preboot"
        text = (
            f"; Memory {state}, which stopped at {start.pc}.\n"
            f"; Registers: {list(start.registers)}\n"
            f"; Stack: {list(start.stack)}\n\n{text}"
        )
    text += origin_mark(file.path, file.words)
    write_output(output, text.encode(), holds_other_than("listing", output))
    return 0

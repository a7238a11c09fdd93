"""Whether a program's values fit in 15 bits, as nearly all programs' do.

Arithmetic never makes a wider word, so only a load can bring one in. The operands that
name registers are wide, and it is assumed that no pointer reaches those. A file that
relies on there being no wide value watches its loads, and warns of the first.
"""

from synac.analysis.instructions import Opcode, decode
from synac.analysis.program import Program
from synac.analysis.startup import Startup
from synac.runtime.opcodes import R0


def is_narrow(program: Program, startup: Startup) -> bool:
    memory, start, end = program.memory, startup.start, startup.end
    if max(*start.registers, *start.stack, *end.registers, *end.stack) >= R0:
        return False
    loaded = {i.cell for i in program.instructions.values() if i.opcode is Opcode.RMEM}
    for word, value in enumerate(end.memory):
        if max(value, memory[word]) >= R0:
            is_code = word in program.covered or _is_operand(memory, word)
            if word in loaded or value != start.memory[word] or not is_code:
                return False
    return True


def _is_operand(memory: list[int], word: int) -> bool:
    """Of an instruction that is never run."""
    before = (decode(memory, start) for start in range(max(word - 3, 0), word))
    return any(each and word in each.words for each in before)

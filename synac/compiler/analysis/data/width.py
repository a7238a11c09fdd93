"""Whether a program's values fit in 15 bits, as nearly all programs' do.

Arithmetic never makes a wider word, so only a load can bring one in. The operands that
name registers are wide, and it is assumed that no pointer reaches those. A file that
relies on there being no wide value tests each word that it loads.
"""

from itertools import takewhile

from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.instructions import Opcode, decode
from synac.compiler.analysis.runs.observed import Observed
from synac.compiler.analysis.runs.startup import Startup
from synac.runtime.opcodes import R0

MAX_OFFSET = 8  # words from a pointer to the first wide one that it leads to


def is_narrow(program: Program, startup: Startup, observed: Observed) -> bool:
    memory, start, end = program.memory, startup.start, startup.end
    written = (observed.memory[word] for word in observed.changed)
    if max(*start.registers, *start.stack, *end.registers, *end.stack, *written) >= R0:
        return False
    loaded = {i.cell for i in program.instructions.values() if i.opcode is Opcode.RMEM}
    calls = (i for i in program.instructions.values() if i.data)
    loaded.update(word for call in calls for word in range(call.next, call.onward))
    for word, value in enumerate(end.memory):
        if max(value, memory[word]) >= R0:
            is_code = word in program.covered or _is_unused_code(program, word)
            if word in loaded or value != start.memory[word] or not is_code:
                return False
    return True


def _is_unused_code(program: Program, word: int) -> bool:
    """Return whether a word is an operand of code that is neither run nor copied."""
    near = takewhile(
        lambda w: w not in program.covered, range(word, word - MAX_OFFSET, -1)
    )
    before = (decode(program.memory, start) for start in range(max(word - 3, 0), word))
    return program.literals.isdisjoint(near) and any(
        i and word in i.words for i in before
    )

"""Whether a program's values fit in 15 bits, as nearly all programs' do.

Only a load can bring a wider word in. A file that relies on there being none watches
its loads, and warns of the first.
"""

from synac.analysis.instructions import decode
from synac.analysis.preboot import Start
from synac.decompiler.unpacking import Unpacked
from synac.ir.intervals import MASK


class Width:
    def __init__(self, unpacked: Unpacked, start: Start) -> None:
        program, core = unpacked.program, unpacked.startup.core
        memory, code = program.memory, program.instructions.values()
        loaded = {i.operands[1] for i in code if i.name == "rmem"}
        values = [*start.registers, *start.stack, *core.get_registers(), *core.stack]
        for word, value in enumerate(core.memory):
            if max(value, memory[word]) > MASK:
                is_code = word in program.covered or _is_operand(memory, word)
                if word in loaded or value != start.memory[word] or not is_code:
                    values.append(max(value, memory[word]))
        self.is_narrow = max(values) <= MASK
        self.is_assumed = False

    def assume(self) -> bool:
        """Say whether it may be taken for granted, which it then is."""
        self.is_assumed = self.is_narrow
        return self.is_narrow


def _is_operand(memory: list[int], word: int) -> bool:
    """Of an instruction that is never run."""
    before = (decode(memory, start) for start in range(max(word - 3, 0), word))
    return any(each and word in each.words for each in before)

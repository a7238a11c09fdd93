"""The transfer function: what each opcode does to values that are only described.

*Abstract interpretation* runs a program on descriptions of words, such as "the value
that r1 had on entry", in place of the words themselves. How words move between the
registers, the stack and memory is the same for any kind of description, and is written
here once. An analysis is a subclass, which says what it makes of a literal, of
arithmetic and of memory. Whatever it does not say comes out as `unknown`, which is true
of any word, so leaving a rule out never makes it wrong.

Where control goes is left to the analysis, since each follows calls in its own way.
"""

from collections.abc import Iterable
from typing import Generic, TypeVar

from synac.compiler.analysis.instructions import Instruction, Opcode
from synac.runtime.opcodes import R0

V = TypeVar("V")

# Looking a member up in an Enum is slow before Python 3.12, and this loop is hot.
SET, PUSH, POP, RET = Opcode.SET, Opcode.PUSH, Opcode.POP, Opcode.RET
RMEM, WMEM = Opcode.RMEM, Opcode.WMEM


class AbstractMachine(Generic[V]):
    unknown: V
    registers: list[V]
    stack: list[V]  # as much of its top as is known

    def begin(self, registers: Iterable[V], stack: Iterable[V] = ()) -> None:
        self.registers, self.stack = list(registers), list(stack)

    def run(self, instructions: Iterable[Instruction]) -> V:
        """Give the target of the last one, if that jumps, calls or returns."""
        target, registers = self.unknown, self.registers
        for instruction in instructions:
            opcode, values = instruction.opcode, self.operands(instruction)
            if opcode.writes:
                if opcode is SET:
                    result = values[0]
                elif opcode is POP:
                    result = self.pop(instruction)
                elif opcode is RMEM:
                    result = self.load(instruction, values[0])
                else:
                    result = self.compute(instruction, values)
                registers[instruction.operands[0] - R0] = result
            elif opcode is PUSH:
                self.push(instruction, values[0])
            elif opcode is WMEM:
                self.store(instruction, values[0], values[1])
            elif opcode is RET:
                target = self.pop(instruction)
            else:
                self.observe(instruction, values)
                target = values[-1] if opcode.jumps else self.unknown
        return target

    def operands(self, instruction: Instruction) -> list[V]:
        """Return the values that an instruction reads."""
        return [
            self.registers[word - R0] if word >= R0 else self.literal(instruction, word)
            for word in instruction.sources
        ]

    def literal(self, instruction: Instruction, word: int) -> V:
        return self.unknown

    def compute(self, instruction: Instruction, values: list[V]) -> V:
        """Return the result of arithmetic, of a comparison, or of `in`."""
        return self.unknown

    def load(self, instruction: Instruction, address: V) -> V:
        return self.unknown

    def store(self, instruction: Instruction, address: V, value: V) -> None:
        pass

    def push(self, instruction: Instruction, value: V) -> None:
        self.stack.append(value)

    def pop(self, instruction: Instruction) -> V:
        return self.stack.pop() if self.stack else self.unknown

    def observe(self, instruction: Instruction, values: list[V]) -> None:
        """Observe an instruction that only prints, jumps, calls or halts."""

"""Choosing the arguments that index a memoized routine's cache.

The cache has a row for each value of the other arguments. If the routine begins by
calling itself with one argument less by a constant, that argument alone is the index,
so that `tabulation.py` can fill a row in a loop. Otherwise the index is every argument
that the recursion changes, so that it stays within one row.

Any choice gives the same results. Only the speed depends on it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.framework.transfer import AbstractMachine
from synac.compiler.analysis.instructions import Instruction, Opcode
from synac.compiler.analysis.summaries.summary import Summaries
from synac.compiler.ir.signature import REGISTERS
from synac.runtime.opcodes import R0

MAX_BLOCKS = 48  # that are looked at on the ways to the first call
MAX_STEP = 1024  # a larger one leaves too few entries for a loop to pay


class Sum(NamedTuple):
    """A register's value on entry plus a number, or just the number."""

    register: int | None
    number: int = 0


Value = Sum | None


class SumMachine(AbstractMachine[Value]):
    unknown = None

    def literal(self, instruction: Instruction, word: int) -> Value:
        return Sum(None, word)

    def compute(self, instruction: Instruction, values: list[Value]) -> Value:
        match instruction.opcode, values:
            case Opcode.ADD, [Sum(base, a), Sum(None, b)] | [
                Sum(None, a),
                Sum(base, b),
            ]:
                return Sum(base, (a + b) % R0)
        return None


def descending_argument(summaries: Summaries, entry: int) -> tuple[int, ...]:
    """The one that alone is less in the routine's first call, if there is such."""
    arguments = summaries[entry].inputs
    for given in _first_calls(summaries.program, entry):
        match [(r, given[r]) for r in arguments if given[r] != Sum(r)]:
            case [(register, Sum(base, added))]:
                if base == register and R0 - added <= MAX_STEP:
                    return (register,)
    return ()


def cache_index(summaries: Summaries, entry: int) -> tuple[int, ...]:
    if index := descending_argument(summaries, entry):
        return index
    program, arguments = summaries.program, summaries[entry].inputs
    cycle = program.cycles[entry] or (entry,)
    code = program.instructions_in(s for e in cycle for s in summaries[e].depths)
    changed = {instruction.destination for instruction in code}
    return tuple(register for register in arguments if register in changed)


def _first_calls(program: Program, entry: int) -> Iterator[Sequence[Value]]:
    """The registers at the end of each path from the entry to its first recursion."""
    machine = SumMachine()
    paths: list[tuple[int, list[Value], list[Value]]]
    paths = [(entry, [Sum(register) for register in REGISTERS], [])]
    for _ in range(MAX_BLOCKS):
        if not paths:
            return
        start, registers, stack = paths.pop()
        block = program.blocks[start]
        machine.begin(registers, stack)
        target, onward = machine.run(block.instructions), block.successors
        if block.calls:
            machine.stack.append(Sum(None, block.onward))
            onward = block.callees
        elif block.last.opcode is Opcode.RET and target and target.register is None:
            onward = (target.number,) if target.number in program.blocks else ()
        for each in onward:
            if each == entry:
                yield machine.registers
            elif not (block.calls and program.cycles[each]):
                paths.append((each, machine.registers, machine.stack))

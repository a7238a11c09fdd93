"""A program's code: its instructions, blocks, routines and loops."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from synac.compiler.analysis.code.blocks import Block
from synac.compiler.analysis.code.pointers import NO_POINTERS, Pointers
from synac.compiler.analysis.code.routines import Routine, recursions
from synac.compiler.analysis.framework.traversal import loop_forest
from synac.compiler.analysis.instructions import Instruction
from synac.runtime.opcodes import OPERATIONS

SWAPPABLE = frozenset(OPERATIONS)


@dataclass(frozen=True, eq=False)
class Program:
    memory: list[int]
    entry: int = 0
    # These three are in address order.
    instructions: Mapping[int, Instruction] = field(default_factory=dict)
    blocks: Mapping[int, Block] = field(default_factory=dict)
    routines: Mapping[int, Routine] = field(default_factory=dict)
    owner: Mapping[int, int] = field(default_factory=dict)  # each block's routine
    written: frozenset[int] = frozenset()  # words that the program visibly writes to
    pointers: Pointers = NO_POINTERS
    shortfalls: tuple[str, ...] = ()  # what was left out for lack of budget

    @cached_property
    def loops(self) -> dict[int, list[int]]:
        """Return the loops, in the form of `traversal.loop_forest`."""
        return loop_forest([*self.routines, *self.blocks], self.successors)

    @cached_property
    def cycles(self) -> dict[int, tuple[int, ...]]:
        """Return, for each routine, the routines that are in a recursion with it."""
        return dict.fromkeys(self.routines, ()) | recursions(self.blocks)

    def successors(self, address: int) -> tuple[int, ...]:
        return self.blocks[address].successors

    def onward(self, address: int) -> tuple[int, ...]:
        """Return a block's successors, and the routines that it calls."""
        return self.blocks[address].successors + self.blocks[address].callees

    def blocks_of(self, routine: Routine) -> Iterator[Block]:
        return (self.blocks[address] for address in routine.blocks)

    def instructions_in(self, starts: Iterable[int]) -> Iterator[Instruction]:
        return (i for start in starts for i in self.blocks[start].instructions)

    def length(self, starts: Iterable[int]) -> int:
        """Return the number of instructions in these blocks."""
        return sum(len(self.blocks[start].instructions) for start in starts)

    def fixed_words(self, instruction: Instruction) -> list[int]:
        """Return the words that compiled code takes for granted, and does not read."""
        opcode = [] if self.is_switched(instruction) else [instruction.address]
        return opcode + [w for w in instruction.words[1:] if w not in self.written]

    def is_switched(self, instruction: Instruction) -> bool:
        """Return whether writes seem to turn this arithmetic into other arithmetic."""
        stored = self.pointers.stored.get(instruction.address)
        if stored is None or stored == {instruction.opcode}:
            return False
        return {instruction.opcode, *stored} <= SWAPPABLE

    def is_rewritten(self, block: Block) -> bool:
        """Return whether a visible write to an opcode may invalidate this block."""
        return any(
            self.pointers.stored.get(i.address, {i.opcode}) != {i.opcode}
            and not self.is_switched(i)
            for i in block.instructions
        )

    @cached_property
    def code(self) -> list[int]:
        """Return the fixed words of all instructions, in order."""
        return sorted(set().union(*map(self.fixed_words, self.instructions.values())))

    @cached_property
    def covered(self) -> frozenset[int]:
        """Return every word of every instruction."""
        return frozenset(w for i in self.instructions.values() for w in i.words)

    @cached_property
    def holders(self) -> dict[int, int]:
        """Return the routine of each instruction, by address."""
        return {
            instruction.address: self.owner[start]
            for start, block in self.blocks.items()
            for instruction in block.instructions
        }

    @cached_property
    def literals(self) -> frozenset[int]:
        """Return the operands that are not the targets of jumps."""
        code = self.instructions.values()
        return frozenset(w for i in code if not i.jumps for w in i.operands)

    def instruction_at(self, word: int) -> Instruction | None:
        """Return the instruction that starts at a word, or else one covering it."""
        near = map(self.instructions.get, range(word, word - 4, -1))
        return next((i for i in near if i and word < i.next), None)

    def holds_code(self, address: int) -> bool:
        index = bisect_left(self.code, address)
        return self.code[index : index + 1] == [address]

"""What analysis knows about a program."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from synac.analysis.instructions import Instruction

VERSION = 65536  # times its number, this is added to a version's start: see versions.py


def address_of(start: int) -> int:
    return start % VERSION


@dataclass(eq=False, slots=True)
class Block:
    """A basic block. Its edges lead only to addresses where other blocks start."""

    instructions: list[Instruction]
    targets: tuple[int, ...] = ()  # of the last instruction; guesses if it is indirect
    indirect: bool = False  # whether the target is known only at run time
    follower: int | None = None  # the block that it falls through or returns to
    returns: bool = False  # its jump is how its routine returns, and so has no targets
    version: int = 0
    walks_in: bool = False  # its call is taken for a push and a jump

    @property
    def start(self) -> int:
        return self.instructions[0].address + VERSION * self.version

    @property
    def last(self) -> Instruction:
        return self.instructions[-1]

    @property
    def words(self) -> range:
        return range(address_of(self.start), self.last.next)

    @property
    def calls(self) -> bool:
        return self.last.name == "call" and not self.walks_in

    @property
    def onward(self) -> int:
        """Its follower, or else the address where that would be."""
        return self.last.onward if self.follower is None else self.follower

    @property
    def callees(self) -> tuple[int, ...]:
        return self.targets if self.calls else ()

    @property
    def successors(self) -> tuple[int, ...]:
        """Where control goes on within the routine, taking every call to return."""
        jumps = () if self.calls else self.targets
        return jumps if self.follower is None else (*jumps, self.follower)


@dataclass(eq=False, slots=True)
class Routine:
    """Every block belongs to one routine, though others may jump into it."""

    entry: int
    blocks: list[int] = field(default_factory=list)  # in address order
    callers: list[int] = field(default_factory=list)  # the routines that call it
    cycle: tuple[int, ...] = ()  # if recursive, the routines that call each other


@dataclass(eq=False)
class Program:
    memory: list[int]
    entry: int
    instructions: dict[int, Instruction]
    blocks: dict[int, Block]  # in address order
    routines: dict[int, Routine]  # in address order
    owner: dict[int, int]  # block -> its routine
    loops: dict[int, list[int]]  # as traversal.loop_forest() gives them
    written: frozenset[int]  # words that the program visibly writes to

    def successors(self, address: int) -> tuple[int, ...]:
        return self.blocks[address].successors

    def blocks_of(self, routine: Routine) -> Iterator[Block]:
        return (self.blocks[address] for address in routine.blocks)

    def instructions_in(self, starts: Iterable[int]) -> Iterator[Instruction]:
        return (i for start in starts for i in self.blocks[start].instructions)

    def length(self, starts: Iterable[int]) -> int:
        """The number of instructions in these blocks."""
        return sum(len(self.blocks[start].instructions) for start in starts)

    def fixed_words(self, instruction: Instruction) -> list[int]:
        """The words that compiled code takes for granted: all but patched operands."""
        operands = instruction.words[1:]
        return [instruction.address, *(w for w in operands if w not in self.written)]

    @cached_property
    def code(self) -> list[int]:
        """The fixed words of all instructions, in order."""
        return sorted(set().union(*map(self.fixed_words, self.instructions.values())))

    @cached_property
    def covered(self) -> frozenset[int]:
        """Every word of every instruction."""
        return frozenset(w for i in self.instructions.values() for w in i.words)

    @cached_property
    def holders(self) -> dict[int, int]:
        """The routine of each instruction, by address."""
        return {
            instruction.address: self.owner[start]
            for start, block in self.blocks.items()
            for instruction in block.instructions
        }

    @cached_property
    def literals(self) -> frozenset[int]:
        """The operands that are not the targets of jumps."""
        code = self.instructions.values()
        return frozenset(w for i in code if not i.jumps for w in i.operands)

    def instruction_at(self, word: int) -> Instruction | None:
        """The one that starts at a word, or else one that holds it."""
        near = map(self.instructions.get, range(word, word - 4, -1))
        return next((i for i in near if i and word < i.next), None)

    def holds_code(self, address: int) -> bool:
        index = bisect_left(self.code, address)
        return self.code[index : index + 1] == [address]

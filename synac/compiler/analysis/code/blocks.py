"""Basic blocks: runs of instructions that control enters at the top, and runs through.

An instruction that starts a block is a *leader*. Whatever a jump may lead to is one, as
is whatever follows a jump or a call.
"""

from collections import Counter
from collections.abc import Container, Iterable, Mapping, Set
from dataclasses import dataclass

from synac.compiler.analysis.instructions import Instruction, Opcode

VERSION = 65536  # times its number, this is added to a version's start: see versions.py


def address_of(start: int) -> int:
    return start % VERSION


@dataclass(frozen=True, eq=False, slots=True)
class Block:
    """A basic block. Its edges lead only to addresses where other blocks start."""

    instructions: tuple[Instruction, ...]
    targets: tuple[int, ...] = ()  # of the last instruction; guesses if it is indirect
    indirect: bool = False  # whether the target is known only at run time
    follower: int | None = None  # the block that it falls through or returns to
    returns: bool = False  # its jump is how its routine returns, and so has no targets
    is_bounded: bool = False  # a test or a mask limits its jump to these targets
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
        return self.last.opcode is Opcode.CALL and not self.walks_in

    @property
    def onward(self) -> int:
        """Return the address of the next block, or the address where that would be."""
        return self.last.onward if self.follower is None else self.follower

    @property
    def callees(self) -> tuple[int, ...]:
        return self.targets if self.calls else ()

    @property
    def successors(self) -> tuple[int, ...]:
        """Return the successors within the routine, assuming that calls return."""
        jumps = () if self.calls else self.targets
        return jumps if self.follower is None else (*jumps, self.follower)

    @property
    def certain_edges(self) -> tuple[int, ...]:
        """Return the successors and callees that are not guesses."""
        targets = () if self.indirect else self.targets
        return targets if self.follower is None else (*targets, self.follower)


def split_blocks(
    instructions: Mapping[int, Instruction],
    entries: Iterable[int],
    guesses: Mapping[int, Set[int]],
    written: Set[int],
    bounded: Container[int],
) -> dict[int, Block]:
    """Split instructions into basic blocks.

    `guesses` holds the likely targets of indirect jumps and calls.
    """
    leaders = _leaders(instructions).union(entries, *guesses.values())
    leaders.intersection_update(instructions)
    blocks = {}
    for start in sorted(leaders):
        run = [last := instructions[start]]
        while not last.ends_block and last.next in instructions:
            if last.next in leaders:
                break
            run.append(last := instructions[last.next])
        targets = {last.target, *guesses.get(last.address, ())}
        goes_on = last.falls_through and last.onward in leaders
        blocks[start] = Block(
            tuple(run),
            targets=tuple(sorted(leaders.intersection(targets))),
            indirect=last.jumps and (last.target is None or last.next - 1 in written),
            follower=last.onward if goes_on else None,
            is_bounded=last.address in bounded,
        )
    return blocks


def _leaders(instructions: Mapping[int, Instruction]) -> set[int]:
    # Overlapping instructions can fall through to the same address.
    arrivals = Counter(i.onward for i in instructions.values() if i.falls_through)
    leaders = {address for address in instructions if arrivals[address] != 1}
    for instruction in instructions.values():
        if instruction.target is not None:
            leaders.add(instruction.target)
        if instruction.ends_block and instruction.falls_through:
            leaders.add(instruction.onward)
        if instruction.opcode is Opcode.IN:  # a paused machine resumes here
            leaders.add(instruction.address)
    return leaders

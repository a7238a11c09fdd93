"""Splitting instructions into basic blocks."""

from collections import Counter
from collections.abc import Iterable, Mapping, Set

from synac.analysis.instructions import Instruction
from synac.analysis.program import Block


def split_blocks(
    instructions: Mapping[int, Instruction],
    entries: Iterable[int],
    guesses: Mapping[int, Set[int]],
    written: Set[int],
) -> dict[int, Block]:
    """`guesses` holds the likely targets of indirect jumps and calls."""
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
        blocks[start] = Block(
            run,
            targets=tuple(sorted(leaders.intersection(targets))),
            indirect=last.jumps and (last.target is None or last.next - 1 in written),
            follower=(
                last.onward if last.falls_through and last.onward in leaders else None
            ),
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
        if instruction.name == "in":  # a paused machine resumes here
            leaders.add(instruction.address)
    return leaders

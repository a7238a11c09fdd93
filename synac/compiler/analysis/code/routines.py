"""Grouping blocks into routines.

The machine has no routines of its own. Here one starts wherever a call leads, and at
each block that nothing leads to. It *owns* the blocks that it reaches without a call,
unless they start a routine, or one at a lower address reaches them too.
"""

from collections.abc import Iterable, Mapping, Set
from typing import NamedTuple

from synac.compiler.analysis.basis import Basis
from synac.compiler.analysis.code.blocks import Block
from synac.compiler.analysis.framework.traversal import components, reachable


class Routine(NamedTuple):
    """Every block belongs to one routine, though others may jump into it."""

    entry: int
    blocks: tuple[int, ...]  # in address order
    basis: Basis  # proved if literal jumps and calls lead here from where a run begins


def group_routines(
    blocks: Mapping[int, Block], entries: Iterable[int], roots: Set[int]
) -> tuple[dict[int, Routine], dict[int, int]]:
    """Return the routines, and the owner of each block.

    `roots` are where a run may begin.
    """
    jumped_to = {target for block in blocks.values() for target in block.successors}
    called = {callee for block in blocks.values() for callee in block.callees}
    starts = called.union(entries, blocks.keys() - jumped_to).intersection(blocks)
    owner = {start: start for start in starts}

    def free_successors(start: int) -> list[int]:
        return [each for each in blocks[start].successors if each not in owner]

    # Any block that is still free after the starts lies on a cycle with no way in.
    for start in (*sorted(starts), *blocks):
        if owner.setdefault(start, start) == start:
            owner.update(dict.fromkeys(reachable([start], free_successors), start))

    owned: dict[int, list[int]] = {entry: [] for entry in sorted(set(owner.values()))}
    for start in blocks:
        owned[owner[start]].append(start)
    certain = set(reachable(roots & blocks.keys(), lambda s: blocks[s].certain_edges))
    routines = {
        entry: Routine(entry, tuple(own), Basis.of(entry in certain))
        for entry, own in owned.items()
    }
    return routines, owner


def recursions(blocks: Mapping[int, Block]) -> dict[int, tuple[int, ...]]:
    """Return, for each recursive routine, the routines that call each other with it."""
    cycles = {}
    for group in components(blocks, lambda s: blocks[s].successors + blocks[s].callees):
        callees = {callee for start in group for callee in blocks[start].callees}
        cycle = tuple(sorted(callees.intersection(group)))
        cycles.update(dict.fromkeys(cycle, cycle))
    return cycles

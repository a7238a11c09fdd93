"""Grouping blocks into routines, and finding which of those are recursive."""

from collections.abc import Iterable, Mapping

from synac.analysis.program import Block, Routine
from synac.analysis.traversal import components


def group_routines(
    blocks: Mapping[int, Block], entries: Iterable[int]
) -> tuple[dict[int, Routine], dict[int, int]]:
    """The routines, and the routine that each block belongs to."""
    jumped_to = {target for block in blocks.values() for target in block.successors}
    called = {callee for block in blocks.values() for callee in block.callees}
    starts = called.union(entries, blocks.keys() - jumped_to).intersection(blocks)
    owner = {start: start for start in starts}
    # Any block that is still free after the starts lies on a cycle with no way in.
    for start in (*sorted(starts), *blocks):
        work = [start] if owner.setdefault(start, start) == start else []
        while work:
            for successor in blocks[work.pop()].successors:
                if successor not in owner:
                    owner[successor] = start
                    work.append(successor)

    routines = {entry: Routine(entry) for entry in sorted(set(owner.values()))}
    calls: set[tuple[int, int]] = set()
    for start, block in blocks.items():
        routines[owner[start]].blocks.append(start)
        calls.update((owner[start], callee) for callee in block.callees)
    for caller, callee in sorted(calls):
        routines[callee].callers.append(caller)
    for entry, cycle in recursions(blocks).items():
        routines[entry].cycle = cycle
    return routines, owner


def recursions(blocks: Mapping[int, Block]) -> dict[int, tuple[int, ...]]:
    """For each recursive routine, those that call each other."""
    cycles = {}
    for group in components(blocks, lambda s: blocks[s].successors + blocks[s].callees):
        callees = {callee for start in group for callee in blocks[start].callees}
        cycle = tuple(sorted(callees.intersection(group)))
        cycles.update(dict.fromkeys(cycle, cycle))
    return cycles

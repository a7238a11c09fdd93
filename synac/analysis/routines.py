"""Grouping blocks into routines, and finding which of those are recursive."""

from collections.abc import Iterable, Mapping

from synac.analysis.program import Block, Routine
from synac.graphs import components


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
    calls: dict[int, set[int]] = {entry: set() for entry in routines}
    jumps: dict[int, set[int]] = {entry: set() for entry in routines}
    for start, block in blocks.items():
        routines[owner[start]].blocks.append(start)
        calls[owner[start]].update(block.callees)
        jumps[owner[start]].update(owner[target] for target in block.successors)
    for caller, callees in calls.items():
        for callee in callees:
            routines[callee].callers.append(caller)
    for group in components(
        routines, lambda entry: sorted(calls[entry] | jumps[entry])
    ):
        members, cycle = set(group), tuple(sorted(group))
        if any(calls[entry] & members for entry in group):
            for entry in group:
                routines[entry].cycle = cycle
    return routines, owner

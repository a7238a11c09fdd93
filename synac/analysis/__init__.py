"""From words to blocks, edges, routines and loops."""

from collections.abc import Iterable, Sequence

from synac.analysis.discovery import Discovery
from synac.analysis.program import Program
from synac.analysis.routines import group_routines
from synac.analysis.summaries import Summaries
from synac.analysis.traversal import loop_forest
from synac.files.image import padded


def analyze(
    words: Sequence[int],
    start: int = 0,
    entries: Iterable[int] = (),
    hints: Iterable[int] = (),
    quick: bool = False,
) -> Program:
    """Entries are routines besides the start. Hints are addresses that may be code.

    If `quick`, nothing is found out about indirect jumps, calls and writes.
    """
    memory, entries = padded(words), sorted(entries)
    discovery = Discovery(memory, follows_pointers=not quick)
    blocks = discovery.find([start, *entries], hints)
    code, written = dict(sorted(discovery.instructions.items())), discovery.written

    def program() -> Program:
        # A prebooted program starts in the middle of some routine.
        routines, owner = group_routines(blocks, [0, *entries])
        loops = loop_forest([*routines, *blocks], lambda b: blocks[b].successors)
        return Program(memory, start, code, blocks, routines, owner, loops, written)

    first = program()
    jumps = {s for s, block in blocks.items() if block.indirect and not block.calls}
    summaries = Summaries(first)
    owners = sorted(first.routines) if jumps and not quick else []
    returns = jumps.intersection(
        s for entry in owners for s in summaries[entry].returns
    )
    for each in returns:
        blocks[each].returns, blocks[each].targets = True, ()
    return program() if returns else first

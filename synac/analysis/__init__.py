"""From words to blocks, edges, routines and loops."""

from collections.abc import Iterable, Sequence

from synac.analysis.discovery import Discovery
from synac.analysis.program import Program
from synac.analysis.routines import group_routines
from synac.analysis.traversal import loop_forest
from synac.files.image import padded


def analyze(
    words: Sequence[int],
    start: int = 0,
    entries: Iterable[int] = (),
    hints: Iterable[int] = (),
) -> Program:
    """Entries are routines besides the start. Hints are addresses that may be code."""
    memory, entries = padded(words), sorted(entries)
    discovery = Discovery(memory)
    blocks = discovery.find([start, *entries], hints)
    # A prebooted program starts in the middle of some routine.
    routines, owner = group_routines(blocks, [0, *entries])
    loops = loop_forest([*routines, *blocks], lambda block: blocks[block].successors)
    code, written = dict(sorted(discovery.instructions.items())), discovery.written
    return Program(memory, start, code, blocks, routines, owner, loops, written)

"""Where routines begin and end, which completes the blocks into a `Program`.

`code_or_data.py` finds the blocks. The summaries of the routines that those form then
settle two things which no single instruction shows. A jump through a register is a
return if that register holds the return address. And a block that is never called
starts a routine all the same if it behaves as one, and either other routines jump to it
or its address is kept for an indirect call. So does the loop that a saved game is in.
"""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace

from synac.compiler.analysis.code.code_or_data import Discovery
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.code.routines import group_routines
from synac.compiler.analysis.instructions import Opcode
from synac.compiler.analysis.summaries.fixed_point import summarize
from synac.compiler.analysis.summaries.local_pushes import local_pushes
from synac.compiler.analysis.summaries.summary import Assumptions
from synac.files.image import padded
from synac.text.numbers import counted

MAX_EPILOGUE = 8  # instructions: a shared tail that is no longer is not a routine


@dataclass(frozen=True)
class Leads:
    """What is known of a program's code, besides its words."""

    entries: Set[int] = frozenset()  # routines, for certain
    hints: Sequence[int] = ()  # addresses that may be code
    likely: Sequence[int] = ()  # likewise, and these are routines if so
    open: Sequence[int] = ()  # where the calls go on that a run is in the middle of
    targets: Mapping[int, Set[int]] = field(default_factory=dict)  # seen, by site


NO_LEADS = Leads()


def recover(words: Sequence[int], start: int = 0, leads: Leads = NO_LEADS) -> Program:
    entries, likely = sorted(leads.entries), leads.likely
    discovery = Discovery(padded(words))
    known_code = [start, *entries], [*leads.hints, *leads.open, *likely], leads.targets
    blocks = discovery.find(*known_code)
    # A variable may be swept up before the code that uses it has been found.
    if mistaken := discovery.variables.intersection(discovery.swept):
        discovery = Discovery(discovery.memory, mistaken)
        blocks = discovery.find(*known_code)
    # A prebooted program starts in the middle of some routine.
    known, roots = [0, *entries, *likely], {start, *entries}
    first = Program(
        discovery.memory,
        start,
        dict(sorted(discovery.instructions.items())),
        blocks,
        *group_routines(blocks, known, roots),
        discovery.written,
        discovery.pointers,
        tuple(_shortfalls(discovery)),
    )
    jumps = {s for s, block in blocks.items() if block.indirect and not block.calls}
    tails = _shared_tails(first)
    others = _kept_addresses(first) | _open_loops(first, leads.open)
    candidates = tails | others
    if not (jumps or candidates):
        return first

    summaries = summarize(first, further=candidates)
    returns = {s for entry in first.routines for s in summaries[entry].returns} & jumps
    blocks = blocks | {s: replace(blocks[s], returns=True, targets=()) for s in returns}
    has_flaws = any(summaries[entry].flaw for entry in candidates)
    if has_flaws and (pushes := local_pushes(summaries)):
        summaries = summarize(first, Assumptions(local_pushes=pushes), candidates)
    long = {e for e in tails if first.length(summaries[e].depths) > MAX_EPILOGUE}
    known += [entry for entry in long | others if summaries[entry].is_balanced]
    routines, owner = group_routines(blocks, known, roots)
    return replace(first, blocks=blocks, routines=routines, owner=owner)


def _shared_tails(program: Program) -> set[int]:
    """Return the blocks inside one routine that a `jmp` in another leads to."""
    return {
        target
        for start, block in program.blocks.items()
        if block.last.opcode is Opcode.JMP and not block.indirect
        for target in block.targets
        if program.owner[target] not in (program.owner[start], target)
    }


def _kept_addresses(program: Program) -> set[int]:
    """Return the blocks whose addresses are stored or pushed, if a call may go to any
    such.
    """
    blocks = program.blocks.values()
    if not any(block.calls and block.indirect for block in blocks):
        return set()
    kept = program.pointers.escaped & program.blocks.keys() - program.routines.keys()
    return set(kept) - {block.follower for block in blocks}


def _open_loops(program: Program, places: Sequence[int]) -> set[int]:
    """Return the outermost loops that hold these blocks, where a resumed run can come
    in.
    """
    if not places:
        return set()
    outer = {m: h for h, members in program.loops.items() for m in members if m != h}
    headers = set()
    for start in places:
        while start in outer:
            start = outer[start]
        headers.add(start)
    return headers & program.loops.keys() - program.routines.keys()


def _shortfalls(discovery: Discovery) -> Iterator[str]:
    if untried := len(discovery.landings.untried & discovery.instructions.keys()):
        yield f"the data after {counted(untried, 'call')} may be taken for code"

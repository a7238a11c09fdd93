"""Which routines there are, whom they call, and which can be ordinary functions."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import cached_property

from synac.analysis.discovery import MAX_TABLE
from synac.analysis.instructions import Instruction
from synac.analysis.pointers import Kind, follow_pointers, of_kind
from synac.analysis.program import Block, Program
from synac.analysis.summaries import Assumptions, Callee, Summaries, Summary
from synac.analysis.traversal import components, reachable
from synac.decompiler.width import Width
from synac.runtime.opcodes import R0

MAX_ROUNDS = 6  # each follows callbacks one call further, and summarizes all anew
MAX_COPIED = 8  # instructions that two routines may both show, rather than share
MAX_COPIES = 3  # of the whole program, in routines that jump into each other
MAX_TARGETS = 20_000  # of all indirect calls together, each of which takes two lines
NEIGHBOURS = 4  # words of data between two pointers that vouch for each other


@dataclass
class Outline:
    """What one function will show."""

    entry: int
    blocks: set[int]
    summary: Summary
    flaw: str | None  # why it has the plain form
    local_pushes: set[int]  # the pushes and pops that are taken to balance


class CallGraph:
    def __init__(
        self, program: Program, wanted: int | None, flaws: dict[int, str], width: Width
    ) -> None:
        """`wanted` is a block that gets a function, whether or not it is called.

        `flaws` are those that an earlier attempt has brought to light, by block.
        """
        self.program, self.width = program, width
        self.entries = {*program.routines, *([] if wanted is None else [wanted])}
        followers = {block.follower for block in program.blocks.values()}
        starts = program.routines.keys() | (program.blocks.keys() - followers)
        self.assumed = Assumptions(flaws=dict(flaws), callbacks=starts - {0})
        self._open: list[int] = []  # blocks whose calls may lead to any callback
        groups = components(program.blocks, program.successors)
        self._cycle = {start: n for n, group in enumerate(groups) for start in group}
        for block in program.blocks.values():
            self._examine(block)
        self._explained = set[int]().union(*self.assumed.callees.values())
        self.summaries = Summaries(program, self.assumed)
        self._find_local_pushes()
        for _ in range(MAX_ROUNDS):
            self.summaries = Summaries(program, self.assumed)
            if not self._find_callees():
                break
        self.summaries = Summaries(program, self.assumed)
        self.entries.update(*self.assumed.callees.values())
        self.entries.update(list(self._shared_tails()))
        self.outlines = dict(self._outline_all())

    def _examine(self, block: Block) -> None:
        flaws, start, last = self.assumed.flaws, block.start, block.last
        if written := [word for i in block.instructions for word in self._rewritten(i)]:
            flaws[start] = f"the program writes to its word {written[0]}"
        elif last.jumps and not block.indirect and not block.targets:
            flaws[start] = f"it goes from {last.address} to where no code was found"
        elif last.falls_through and last.name != "call" and block.follower is None:
            flaws[start] = f"it runs on to {last.next}, where no code was found"
        elif block.indirect and not (
            block.returns or (block.version and not block.calls)
        ):
            facts = self._facts.get(last.address, frozenset())
            closed = {kind for kind, _ in facts} <= {Kind.NUMBER, Kind.TABLE}
            closed &= bool(block.targets)
            # A table of records has more targets than the run that it starts with.
            further = {
                entry
                for place, entry in self._pointers.items()
                for base in of_kind(facts, Kind.TABLE)
                if closed and base <= place < base + MAX_TABLE
            }
            if last.name == "call":
                self.assumed.callees[start] = {*block.targets, *further}
                self._open += [] if closed else [start]
            elif not closed or further - {*block.targets} - self._called:
                flaws[start] = f"its jump at {last.address} could lead anywhere"

    def _rewritten(self, instruction: Instruction) -> list[int]:
        """Its words that are written, but for literals that only serve as variables."""
        program = self.program
        roles = zip(instruction.words, f" {instruction.roles}", strict=True)
        return [
            word
            for word, role in roles
            if word in program.written
            if not (role == "v" and program.memory[word] < R0 and self.width.assume())
        ]

    @cached_property
    def _pointers(self) -> dict[int, int]:
        """The words of data that hold a routine's address."""
        program = self.program
        data = (
            (p, word)
            for p, word in enumerate(program.memory)
            if p not in program.covered
        )
        return {
            place: word for place, word in data if word and word in program.routines
        }

    @cached_property
    def _called(self) -> set[int]:
        return {c for block in self.program.blocks.values() for c in block.callees}

    @cached_property
    def _facts(self) -> dict[int, frozenset[tuple[Kind, int]]]:
        return follow_pointers(self.program.blocks).targets

    def _find_local_pushes(self) -> None:
        """Take pushes in one loop and pops in another to balance, as digits' do."""
        program = self.program
        looping = {start for members in program.loops.values() for start in members}
        shared = {  # another routine runs a part of these, and so only some pushes
            program.owner[target]
            for start, block in program.blocks.items()
            for target in block.successors
            if program.owner[target] not in (program.owner[start], target)
        }
        for entry, routine in program.routines.items():
            balance: dict[int, int] = defaultdict(int)
            inner = []
            for block in program.blocks_of(routine):
                for i in block.instructions:
                    if i.name in ("push", "pop"):
                        if block.start in looping:
                            step = 1 if i.name == "push" else -1
                            balance[self._cycle[block.start]] += step
                        saves = block.start == entry and entry not in looping
                        if not (saves or block.last.name == "ret"):
                            inner.append(i.address)
            uneven = min(balance.values(), default=0) < 0 < max(balance.values())
            if uneven and entry not in shared and self.summaries[entry].flaw:
                self.assumed.local_pushes.update(inner)

    def _find_callees(self) -> bool:
        """Add to the targets of indirect calls, and say whether any are new."""
        callees, summaries = self.assumed.callees, self.summaries
        before = sum(map(len, callees.values())) + len(self.assumed.flaws)
        likely = self._mentioned(strictly=True)
        escaped = self._mentioned(strictly=False)
        for routine in reachable(map(Callee, sorted(self.entries)), self.callees_of):
            summary = summaries[routine]
            escaped |= summary.escaped
            for start in summary.calls.keys() & callees.keys():
                callees[start].update(c.entry for c in summary.calls[start])
        # An unbalanced one may make all its callers plain, so it needs more proof.
        targets = likely | set(filter(self._is_balanced, escaped))
        crowded = len(targets) * len(self._open) > MAX_TARGETS
        for start in self._open:
            callees[start] |= set() if crowded else targets
            if crowded or not callees[start]:
                address = self.program.blocks[start].last.address
                self.assumed.flaws[start] = f"its call at {address} could lead anywhere"
        for start, entries in callees.items():
            each = [summaries[entry] for entry in entries]
            if len({(s.takes, s.leaves) for s in each if not s.flaw}) > 1:
                flaw = f"its call at {self.program.blocks[start].last.address}"
                self.assumed.flaws[start] = f"{flaw} leads to different stack effects"
        return before < sum(map(len, callees.values())) + len(self.assumed.flaws)

    def callees_of(self, routine: Callee) -> list[Callee]:
        calls = self.summaries[routine].calls
        return [callee for each in calls.values() for callee in each]

    def _mentioned(self, strictly: bool) -> set[int]:
        """Routines whose addresses lie in data, or in literals that nothing calls."""
        program, entries = self.program, self.program.routines.keys() - {0}
        instructions = program.instructions.values()
        direct, places = {i.target for i in instructions}, self._pointers
        found = {
            program.memory[place]
            for place in places
            if has_company(place, places)
            or not (strictly or program.memory[place] in direct)
        }
        explained = self._explained
        times = Counter(program.memory[p] for p in places if has_company(p, places))
        found -= {entry for entry in explained if times[entry] == 1}
        for i in instructions:
            literals = entries.intersection(() if i.jumps else i.operands)
            if i.name in ("set", "push"):
                found |= literals - explained
            elif i.name == "wmem" or not strictly:
                found |= literals
        return found

    def _shared_tails(self) -> Iterator[int]:
        """Long stretches that several routines jump to are routines themselves."""
        program = self.program
        targets = {
            target
            for start, block in program.blocks.items()
            for target in block.successors
            if program.owner[target] != program.owner[start]
            and block.last.name == "jmp"
            and not program.blocks[target].version
        }
        for target in sorted(targets - self.entries):
            blocks = self.summaries[target].depths
            if self._is_balanced(target) and program.length(blocks) > MAX_COPIED:
                yield target

    def _outline_all(self) -> Iterator[tuple[int, Outline]]:
        program = self.program
        budget = MAX_COPIES * len(program.instructions) + 1000
        for entry in sorted(self.entries):
            summary, flaw = self.summaries[entry], self._flaw(entry)
            blocks = set(self._blocks(entry, None if flaw else summary, budget > 0))
            budget -= program.length(blocks)
            own = (i.address for i in program.instructions_in(blocks))
            local = set() if flaw else self.assumed.local_pushes.intersection(own)
            yield entry, Outline(entry, blocks, summary, flaw, local)

    def _blocks(self, entry: int, summary: Summary | None, copy: bool) -> Iterator[int]:
        """Those that it shows. A jump to any other is a tail call, if it can be."""
        program = self.program

        def shown(start: int) -> bool:
            ahead = start in self.entries and self.lies_ahead(entry, start)
            if summary is None:
                return not ahead and (copy or program.owner[start] == entry)
            if start not in summary.depths:  # it follows a call that never returns
                return False
            if not ahead or summary.depths[start] or summary.sees_return:
                return True
            return not self._is_balanced(start)

        return reachable([entry], lambda s: filter(shown, program.successors(s)))

    def lies_ahead(self, entry: int, start: int) -> bool:
        """Whether no jumps lead back from there, so that tail calls cannot pile up."""
        return self._cycle[start] != self._cycle[entry]

    def _is_balanced(self, entry: int) -> bool:
        return not (self._flaw(entry) or self.summaries[entry].sees_return)

    def _flaw(self, entry: int) -> str | None:
        summary = self.summaries[entry]
        strays = "stray" in summary.effects
        return summary.flaw or ("it may go where no code was found" if strays else None)


def has_company(place: int, pointers: Container[int]) -> bool:
    """Data equals an address now and then by chance, but a table holds several."""
    near = range(place - NEIGHBOURS, place + NEIGHBOURS + 1)
    return any(other in pointers for other in near if other != place)

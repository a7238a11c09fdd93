"""The routines that indirect calls may reach. All that is said of them is assumed.

- One whose target is one of a few numbers, or comes from a table, is *closed*. It may
  reach those, and any routine whose address is written through a pointer.
- One that loads a *field*, at a small offset from a pointer, may reach the routines in
  that field of any record, and those that are written through a pointer.
- Any other is *open*, and may reach any routine whose address the program keeps: in
  data, or in a literal that no other call explains.
"""

from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count, takewhile

from synac.analysis.basis import Basis
from synac.analysis.blocks import Block
from synac.analysis.bounds import Bounds
from synac.analysis.discovery import MAX_TABLE
from synac.analysis.instructions import Opcode
from synac.analysis.pointers import UNKNOWN, Kind, of_kind
from synac.analysis.program import Program
from synac.analysis.recovery import Leads
from synac.analysis.summaries import Assumptions, Callee, Effect, Summaries
from synac.analysis.summarizing import budget_for, summarize
from synac.analysis.traversal import reachable
from synac.runtime.opcodes import MEMORY_SIZE

MAX_ROUNDS = 6  # each follows callbacks one call further, and summarizes all anew
MAX_TARGETS = 20_000  # of all open calls together, beyond which none is listed
MAX_RECORD = 16  # words
NEIGHBOURS = 4  # words of data between two pointers that vouch for each other


def has_company(place: int, pointers: Container[int], within: int = NEIGHBOURS) -> bool:
    """Data equals an address now and then by chance, but a table holds several."""
    near = range(place - within, place + within + 1)
    return any(other in pointers for other in near if other != place)


class TargetSearch:
    def __init__(self, program: Program, leads: Leads) -> None:
        self.program, self.leads = program, leads
        self.targets: dict[int, set[int]] = {}
        self.unbounded: set[int] = set()
        self.exhaustive: set[int] = set()
        self._open: list[int] = []
        self._recorded = program.pointers.recorded & program.routines.keys() - {0}
        for block in program.blocks.values():
            if block.indirect and not block.returns:
                self._examine(block)
        self._explained = set[int]().union(*self.targets.values())

    def _examine(self, block: Block) -> None:
        site, known = block.last.address, set(block.targets)
        if not known.issuperset(self.leads.targets.get(site, ())):
            # A run has gone from here to code that is not shown.
            self.unbounded.add(site)
        bound = self._bounds.of(block)
        if bound and bound.basis is Basis.PROVED and bound.targets <= known:
            self.exhaustive.add(site)
        is_bounded = bound and known and bound.targets - {0} <= known
        further = set[int]() if is_bounded else self._further(block)
        if not block.calls:
            if further is None or further - known - self._called:
                self.unbounded.add(site)
        elif further is None:
            self.targets[site] = known
            self._open.append(site)
        else:
            if further and self._reads_only_fields(site):  # its own guesses are blind
                known &= set(self.leads.targets.get(site, ()))
            self.targets[site] = known | further
            if site not in self.exhaustive and self._may_be_written(block):
                self.targets[site] |= self._recorded | self._given

    def _reads_only_fields(self, site: int) -> bool:
        guesses = self.program.pointers.targets.get(site, UNKNOWN)
        return all(kind is Kind.TABLE and self._is_field(n) for kind, n in guesses)

    def _is_field(self, base: int) -> bool:
        return base < MAX_RECORD and base in self.program.covered

    def _may_be_written(self, block: Block) -> bool:
        guesses = self.program.pointers.targets.get(block.last.address, UNKNOWN)
        return any(guess.kind is not Kind.NUMBER for guess in guesses)

    def _further(self, block: Block) -> set[int] | None:
        """The routines in the tables or fields that it reads, unless it is open."""
        if block.last.target is not None:  # it is patched, and has only its own guesses
            return set() if block.targets else None
        guesses = self.program.pointers.targets.get(block.last.address, UNKNOWN)
        kinds = {guess.kind for guess in guesses} - {Kind.NUMBER}
        # A constant index makes a cell of one of a table's words.
        if kinds - {Kind.TABLE} and kinds != {Kind.TABLE, Kind.CELL}:
            return None
        found: set[int] = set()
        for base in of_kind(guesses, Kind.TABLE):
            if self._is_field(base):
                found |= self._in_field(base)
            elif block.targets:
                # A table of records has more targets than the run that it starts with.
                places = self._pointers.keys() & range(base, base + MAX_TABLE)
                found.update(
                    self._pointers[place]
                    for place in places
                    if self._is_small or has_company(place, self._pointers, MAX_RECORD)
                )
        is_filled = block.calls and self._recorded
        return found if found or block.targets or is_filled else None

    def _in_field(self, offset: int) -> set[int]:
        """Data equals an address now and then by chance, so the record has to show."""
        program, pointers = self.program, self._pointers
        addresses = program.literals - {i.cell for i in program.instructions.values()}

        def is_like(place: int) -> bool:
            return place in pointers or program.memory[place % MEMORY_SIZE] == 0

        def is_record(place: int) -> bool:
            sizes = range(offset + 1, MAX_RECORD + 1)
            if place - offset in addresses:
                return True
            if place - offset in self._pointed_to:
                return self._is_small or any(
                    is_like(place + size) and is_like(place + 2 * size)
                    for size in (*sizes, *(-size for size in sizes))
                )
            return False

        stored = program.pointers.stored
        written = {
            word for p in stored if p not in program.covered for word in stored[p]
        }
        places = {p for p in pointers.keys() - self._in_tables if is_record(p)}
        if self._is_small:  # a pointer may also walk on along an array of records
            first = min(places, default=-MAX_RECORD) + offset
            places.update(p for p in pointers.keys() - self._in_tables if p > first)
        found = {pointers[place] for place in places}
        return found | (written & program.routines.keys() - {0})

    def follow_callbacks(self, local_pushes: frozenset[int]) -> None:
        program, budget = self.program, budget_for(self.program)
        callbacks = frozenset(program.routines) - {0}
        assumed = Assumptions(local_pushes=local_pushes, callbacks=callbacks)
        for _ in range(MAX_ROUNDS):
            known = {call: frozenset(each) for call, each in self.targets.items()}
            summaries = summarize(program, replace(assumed, callees=known), (), budget)
            self._add_targets(summaries)
            if known == self.targets or budget.is_spent:
                break
        self.unbounded.update(site for site in self._open if not self.targets[site])

    def _add_targets(self, summaries: Summaries) -> None:
        program, kept = self.program, set(self._mentioned)
        for routine in reachable(map(Callee, program.routines), summaries.callees_of):
            kept |= summaries[routine].escaped
            for start, callees in summaries[routine].calls.items():
                if (site := program.blocks[start].last.address) in self.targets:
                    self.targets[site].update(callee.entry for callee in callees)
        # One that is not balanced would give all its callers a flaw, so it needs more
        # proof than a mention.
        targets = (
            self._likely
            | self._given
            | {
                entry
                for entry in kept
                if summaries[entry].is_balanced
                and Effect.STRAY not in summaries[entry].effects
            }
        )
        if len(targets) * len(self._open) > MAX_TARGETS:
            self.unbounded.update(self._open)
            return
        for site in self._open:
            self.targets[site] |= targets

    @cached_property
    def _bounds(self) -> Bounds:
        program = self.program
        stored = dict.fromkeys(program.written, frozenset[int]()) | {
            **program.pointers.stored
        }
        entries = {program.entry, *program.routines}
        return Bounds(program.blocks, entries, program.memory, stored)

    @cached_property
    def _given(self) -> set[int]:
        """The routines that the user has named as entries, and that nothing calls."""
        return set(self.leads.entries & self.program.routines.keys()) - self._called

    @cached_property
    def _is_small(self) -> bool:
        """Whether there is too little data for any to point by chance."""
        program = self.program
        words = sum(map(bool, program.memory)) - len(program.covered)
        return words * len(program.routines) < MEMORY_SIZE // 4

    @cached_property
    def _pointed_to(self) -> set[int]:
        """What data points to. In much data, a pointer needs a neighbour like it."""
        program, memory = self.program, self.program.memory
        data = [p for p, word in enumerate(memory) if word and p not in program.covered]
        if self._is_small:
            return {memory[place] for place in data}

        def is_like(word: int, other: int) -> bool:
            return other <= MAX_RECORD or abs(word - other) <= MAX_TABLE

        return {
            memory[place]
            for place in data
            if any(
                is_like(memory[place], memory[(place + d) % MEMORY_SIZE])
                for d in (-1, 1)
            )
        }

    @cached_property
    def _in_tables(self) -> set[int]:
        """The words of the tables that some jump or call indexes."""
        program, places = self.program, set[int]()
        for guesses in set(program.pointers.targets.values()):
            for base in of_kind(guesses, Kind.TABLE):
                places.update(takewhile(self._pointers.__contains__, count(base)))
        return places

    @cached_property
    def _likely(self) -> set[int]:
        """Routines whose addresses lie in a table, or are stored, or go unexplained."""
        pointers, explained = self._pointers, self._explained
        times = Counter(pointers[p] for p in pointers if has_company(p, pointers))
        found = {entry for entry in times if times[entry] > 1 or entry not in explained}
        for opcode, entry in self._literals():
            is_copied = opcode in (Opcode.SET, Opcode.PUSH)
            if opcode is Opcode.WMEM or (is_copied and entry not in explained):
                found.add(entry)
        return found

    @cached_property
    def _mentioned(self) -> set[int]:
        """Routines whose addresses are found elsewhere, perhaps by chance."""
        direct = {i.target for i in self.program.instructions.values()}
        pointers = self._pointers
        in_tables = {pointers[p] for p in pointers if has_company(p, pointers)}
        found = set(pointers.values()) - direct - (in_tables & self._explained)
        copies = Opcode.SET, Opcode.PUSH
        return found | {e for opcode, e in self._literals() if opcode not in copies}

    def _literals(self) -> Iterator[tuple[Opcode, int]]:
        """Each routine's address that is an operand, but not that of a jump or call."""
        for i in self.program.instructions.values():
            for word in () if i.jumps else i.operands:
                if word and word in self.program.routines:
                    yield i.opcode, word

    @cached_property
    def _pointers(self) -> dict[int, int]:
        """The words of data that hold a routine's address."""
        program = self.program
        return {
            place: word
            for place, word in enumerate(program.memory)
            if word and word in program.routines and place not in program.covered
        }

    @cached_property
    def _called(self) -> set[int]:
        return {c for block in self.program.blocks.values() for c in block.callees}

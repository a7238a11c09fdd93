"""The routines that indirect calls may reach, for the call graph.

A *site* is a jump or a call whose target is known only at run time. It is

- *bounded* if a test or a mask limits its index, so that `bounds.py` lists its targets;
- *closed* if its target is one of a few numbers, or comes from a table or from a field
  of a record. It may reach those, and any routine whose address is written through a
  pointer;
- *open* otherwise. It may reach any routine whose address the program keeps, which
  `address_taken.py` finds, and any *callback*: an address that is passed down to it.

This is a search for likely targets, and is not sound. That is safe because no result
rests on it. Each edge that it adds is marked as assumed, and a site whose targets may
be missing is listed as `unbounded`. The one claim that is proved, `exhaustive`, comes
from a proved bound alone.
"""

from dataclasses import replace
from functools import cached_property

from synac.compiler.analysis.basis import Basis
from synac.compiler.analysis.calls.address_taken import MAX_RECORD, AddressTaken
from synac.compiler.analysis.calls.routine_boundaries import Leads
from synac.compiler.analysis.code.blocks import Block
from synac.compiler.analysis.code.bounds import Bounds
from synac.compiler.analysis.code.pointers import UNKNOWN, Guesses, Kind, of_kind
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.framework.traversal import reachable
from synac.compiler.analysis.summaries.fixed_point import budget_for, summarize
from synac.compiler.analysis.summaries.summary import (
    Assumptions,
    Callee,
    Effect,
    Summaries,
)

MAX_ROUNDS = 6  # each follows callbacks one call further, and summarizes all anew
MAX_TARGETS = 20_000  # of all open calls together, beyond which none is listed


class TargetSearch:
    """It first looks at each site alone. `follow_callbacks` then adds to the calls."""

    def __init__(self, program: Program, leads: Leads) -> None:
        self.program, self.leads, self.taken = program, leads, AddressTaken(program)
        self.targets: dict[int, set[int]] = {}  # of each indirect call, by its address
        self.unbounded: set[int] = set()  # sites that could lead anywhere
        self.exhaustive: set[int] = set()  # those that are proved to have no others
        self._open_calls: list[int] = []
        self._written_through_pointer = self.taken.entries & program.pointers.recorded
        for block in program.blocks.values():
            if block.indirect and not block.returns:
                self._examine(block)
        self._explained = set[int]().union(*self.targets.values())

    def follow_callbacks(self, local_pushes: frozenset[int]) -> None:
        """Summaries show where addresses are passed, and each new target has more."""
        program, budget = self.program, budget_for(self.program)
        callbacks = frozenset(self.taken.entries)
        assumed = Assumptions(local_pushes=local_pushes, callbacks=callbacks)
        likely = self.taken.likely(self._explained) | self._named_by_user
        possible = self.taken.possible(self._explained)
        for _ in range(MAX_ROUNDS):
            before = {call: frozenset(each) for call, each in self.targets.items()}
            summaries = summarize(program, replace(assumed, callees=before), (), budget)
            escaped = self._add_callbacks(summaries)
            # One that is not balanced would give all its callers a flaw, so it needs
            # more proof than a mention.
            tame = {entry for entry in possible | escaped if _is_tame(summaries, entry)}
            self._add_to_open_calls(likely | tame)
            if before == self.targets or budget.is_spent:
                break
        self.unbounded.update(s for s in self._open_calls if not self.targets[s])

    def _examine(self, block: Block) -> None:
        site, known = block.last.address, set(block.targets)
        seen_in_run = set(self.leads.targets.get(site, ()))
        if not seen_in_run <= known:  # it has gone to code that is not shown
            self.unbounded.add(site)
        bound = self._bounds.of(block)
        if bound and bound.basis is Basis.PROVED and bound.targets <= known:
            self.exhaustive.add(site)
        is_bounded = bound and known and bound.targets - {0} <= known
        further = set[int]() if is_bounded else self._further_targets(block)

        if not block.calls:
            if further is None or further - known - self._called:
                self.unbounded.add(site)
        elif further is None:
            self.targets[site] = known
            self._open_calls.append(site)
        else:
            if further and self._reads_only_fields(site):
                known &= seen_in_run  # the block's own guesses were blind ones
            self.targets[site] = known | further
            if site not in self.exhaustive and self._may_come_from_memory(site):
                self.targets[site] |= self._written_through_pointer
                self.targets[site] |= self._named_by_user

    def _further_targets(self, block: Block) -> set[int] | None:
        """The routines in the tables or fields that it reads, or None if it is open."""
        if block.last.target is not None:  # it is patched, and has only its own guesses
            return set() if block.targets else None
        guesses = self._guesses(block.last.address)
        kinds = {guess.kind for guess in guesses} - {Kind.NUMBER}
        # A constant index makes a cell of one of a table's words.
        if kinds not in (set(), {Kind.TABLE}, {Kind.TABLE, Kind.CELL}):
            return None
        found: set[int] = set()
        for base in of_kind(guesses, Kind.TABLE):
            if self._is_field(base):
                found |= self.taken.in_field(base)
            elif block.targets:
                found |= self.taken.in_table(base)
        is_filled_later = block.calls and self._written_through_pointer
        return found if found or block.targets or is_filled_later else None

    def _add_callbacks(self, summaries: Summaries) -> set[int]:
        """Add those that reach a site, and give those that go some other way."""
        program, escaped = self.program, set[int]()
        for routine in reachable(map(Callee, program.routines), summaries.callees_of):
            escaped |= summaries[routine].escaped
            for start, callees in summaries[routine].calls.items():
                site = program.blocks[start].last.address
                if site in self.targets:
                    self.targets[site].update(callee.entry for callee in callees)
        return escaped

    def _add_to_open_calls(self, entries: set[int]) -> None:
        if len(entries) * len(self._open_calls) > MAX_TARGETS:
            self.unbounded.update(self._open_calls)
            return
        for site in self._open_calls:
            self.targets[site] |= entries

    def _guesses(self, site: int) -> Guesses:
        return self.program.pointers.targets.get(site, UNKNOWN)

    def _is_field(self, base: int) -> bool:
        """A "table" that would lie in the first words of code is really an offset."""
        return base < MAX_RECORD and base in self.program.covered

    def _reads_only_fields(self, site: int) -> bool:
        return all(
            kind is Kind.TABLE and self._is_field(base)
            for kind, base in self._guesses(site)
        )

    def _may_come_from_memory(self, site: int) -> bool:
        return any(guess.kind is not Kind.NUMBER for guess in self._guesses(site))

    @cached_property
    def _bounds(self) -> Bounds:
        program = self.program
        stored = dict.fromkeys(program.written, frozenset[int]())
        stored.update(program.pointers.stored)
        entries = {program.entry, *program.routines}
        return Bounds(program.blocks, entries, program.memory, stored)

    @cached_property
    def _named_by_user(self) -> set[int]:
        """The routines that the user has given as entries, and that nothing calls."""
        return set(self.leads.entries & self.program.routines.keys()) - self._called

    @cached_property
    def _called(self) -> set[int]:
        return {c for block in self.program.blocks.values() for c in block.callees}


def _is_tame(summaries: Summaries, entry: int) -> bool:
    """Whether it behaves as a routine that is called through a pointer would."""
    summary = summaries[entry]
    return summary.is_balanced and Effect.STRAY not in summary.effects

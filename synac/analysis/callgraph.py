"""The call graph: which routines each routine may call, or jump to.

A call with a literal target is proved. An indirect call is *closed* if its target is
one of a few numbers or comes from a table, and is otherwise *open*. An open call is
taken to reach any routine whose address the program keeps: in data, or in a literal
that no other call explains. All that is said of an indirect call is assumed.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from synac.analysis.basis import Basis
from synac.analysis.blocks import Block
from synac.analysis.discovery import MAX_TABLE
from synac.analysis.instructions import Opcode
from synac.analysis.pointers import UNKNOWN, Kind, of_kind
from synac.analysis.program import Program
from synac.analysis.summaries import Assumptions, Callee, Effect, Summaries
from synac.analysis.summarizing import budget_for, summarize
from synac.analysis.traversal import reachable

MAX_ROUNDS = 6  # each follows callbacks one call further, and summarizes all anew
MAX_TARGETS = 20_000  # of all open calls together, beyond which none is listed
NEIGHBOURS = 4  # words of data between two pointers that vouch for each other


class Call(NamedTuple):
    caller: int  # the routine that owns the instruction
    callee: int
    basis: Basis
    is_jump: bool  # it jumps or falls into the callee's code, and does not call it


@dataclass(frozen=True)
class CallGraph:
    calls: tuple[Call, ...]  # sorted, with one for each pair of routines and each way
    targets: Mapping[int, frozenset[int]]  # of each indirect call, by its address
    unbounded: frozenset[int]  # the indirect calls and jumps that could lead anywhere

    def callers(self, entry: int, basis: Basis | None = None) -> list[int]:
        """With a basis, only those whose call has it. A jump is no call."""
        calls = (call for call in self.arriving(entry) if not call.is_jump)
        return [call.caller for call in calls if basis in (None, call.basis)]

    def arriving(self, entry: int) -> list[Call]:
        return self._by_callee.get(entry, [])

    def leaving(self, entry: int) -> list[Call]:
        return self._by_caller.get(entry, [])

    @cached_property
    def _by_callee(self) -> dict[int, list[Call]]:
        groups = defaultdict(list)
        for call in self.calls:
            groups[call.callee].append(call)
        return groups

    @cached_property
    def _by_caller(self) -> dict[int, list[Call]]:
        groups = defaultdict(list)
        for call in self.calls:
            groups[call.caller].append(call)
        return groups


def call_graph(program: Program, local_pushes: frozenset[int]) -> CallGraph:
    search = _Search(program)
    search.follow_callbacks(local_pushes)
    targets = {call: frozenset(each) for call, each in search.targets.items()}
    proved: dict[tuple[int, int, bool], bool] = defaultdict(bool)
    for start, block in program.blocks.items():
        caller = program.owner[start]
        for callee in targets.get(block.last.address, block.callees):
            proved[caller, callee, False] |= not block.indirect
        for successor in block.successors:
            if (other := program.owner[successor]) != caller:
                proved[caller, other, True] |= successor in block.certain_edges
    calls = tuple(
        Call(caller, callee, Basis.of(is_proved), is_jump)
        for (caller, callee, is_jump), is_proved in sorted(proved.items())
    )
    return CallGraph(calls, targets, frozenset(search.unbounded))


def has_company(place: int, pointers: Container[int]) -> bool:
    """Data equals an address now and then by chance, but a table holds several."""
    near = range(place - NEIGHBOURS, place + NEIGHBOURS + 1)
    return any(other in pointers for other in near if other != place)


class _Search:
    """For the targets of indirect calls."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.targets: dict[int, set[int]] = {}
        self.unbounded: set[int] = set()
        self._open: list[int] = []
        for block in program.blocks.values():
            if block.indirect and not block.returns:
                self._examine(block)
        self._explained = set[int]().union(*self.targets.values())

    def _examine(self, block: Block) -> None:
        site = block.last.address
        # A patched jump has no guesses but its block's own targets.
        is_patched = block.last.target is not None
        guesses = self.program.pointers.targets.get(site, UNKNOWN)
        kinds = set() if is_patched else {guess.kind for guess in guesses}
        is_closed = bool(block.targets) and kinds <= {Kind.NUMBER, Kind.TABLE}
        # A table of records has more targets than the run that it starts with.
        further = {
            self._pointers[place]
            for base in of_kind(guesses, Kind.TABLE)
            for place in self._pointers.keys() & range(base, base + MAX_TABLE)
            if is_closed
        }
        if block.calls:
            self.targets[site] = further.union(block.targets)
            if not is_closed:
                self._open.append(site)
        elif not is_closed or further.difference(block.targets) - self._called:
            self.unbounded.add(site)

    def follow_callbacks(self, local_pushes: frozenset[int]) -> None:
        if not self.targets:
            return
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
        targets = self._likely | {
            entry
            for entry in kept
            if summaries[entry].is_balanced
            and Effect.STRAY not in summaries[entry].effects
        }
        if len(targets) * len(self._open) > MAX_TARGETS:
            self.unbounded.update(self._open)
            return
        for site in self._open:
            self.targets[site] |= targets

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

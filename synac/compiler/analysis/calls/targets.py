"""Guessing the routines that indirect calls may reach, for the call graph.

A *site* is a jump or a call whose target is known only at run time. A *code pointer* is
a word of data that equals a routine's address. A site may reach its block's own
guesses, and these routines as well:

- If it reads a table, those that the table's code pointers lead to.
- If it reads a field of a record, those at that offset in any record.
- If nothing is known of it, any routine whose address the program keeps, and any
  *callback*, which is an address that is passed down to the site.

None of this is proved. Each such call is marked as assumed, and a site whose targets
may be missing is listed as `unbounded`.
"""

from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import replace
from itertools import count, takewhile

from synac.compiler.analysis.calls.routine_boundaries import Leads
from synac.compiler.analysis.code.blocks import Block
from synac.compiler.analysis.code.code_or_data import MAX_TABLE
from synac.compiler.analysis.code.pointers import UNKNOWN, Form, Guess, Guesses, of_kind
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.framework.traversal import reachable
from synac.compiler.analysis.instructions import Opcode
from synac.compiler.analysis.summaries.fixed_point import budget_for, summarize
from synac.compiler.analysis.summaries.summary import Assumptions, Callee, Effect

MAX_ROUNDS = 6  # each follows callbacks one call further, and summarizes all anew
MAX_TARGETS = 20_000  # of all open calls together, beyond which none is listed
MAX_RECORD = 16  # words
COPIES = Opcode.SET, Opcode.PUSH


def has_company(address: int, pointers: Container[int], within: int = 4) -> bool:
    """Return whether another pointer is near. One alone may be chance."""
    near = range(address - within, address + within + 1)
    return any(other in pointers for other in near if other != address)


class TargetSearch:
    """The targets of each site by itself, to which `follow_callbacks` then adds."""

    def __init__(self, program: Program, leads: Leads) -> None:
        self.program, self.leads = program, leads
        self.targets: dict[int, set[int]] = {}  # of each indirect call, by its address
        self.unbounded: set[int] = set()
        self._open_calls: list[int] = []  # those of which nothing is known
        self._entries = frozenset(program.routines) - {0}  # a 0 is seldom meant as one
        data = {a: w for a, w in enumerate(program.memory) if a not in program.covered}
        self._pointers = {a: word for a, word in data.items() if word in self._entries}
        variables = {each.cell for each in program.instructions.values()}
        self._records = (program.literals - variables).union(_listed_addresses(data))
        self._called = {c for block in program.blocks.values() for c in block.callees}
        self._stored = self._entries & program.pointers.recorded
        self._stored |= (leads.entries & self._entries) - self._called
        for block in program.blocks.values():
            if block.indirect and not block.returns:
                self._examine(block)

    def follow_callbacks(self, local_pushes: frozenset[int]) -> None:
        """Add the targets that summaries show, each of which may show more."""
        program, budget = self.program, budget_for(self.program)
        assumed = Assumptions(local_pushes=local_pushes, callbacks=self._entries)
        code, pointers = program.instructions.values(), self._pointers
        unexplained = self._entries.difference(*self.targets.values())
        likely = unexplained & {i.operands[-1] for i in code if i.opcode in COPIES}
        likely |= self._entries & set().union(*program.pointers.stored.values())
        # A site that is known to reach a routine explains one pointer to it.
        times = Counter(pointers[a] for a in pointers if has_company(a, pointers))
        likely |= {entry for entry in times if times[entry] > 1 or entry in unexplained}
        kept = {*pointers.values()} & unexplained - {each.target for each in code}
        for _ in range(MAX_ROUNDS):
            before = {call: frozenset(each) for call, each in self.targets.items()}
            summaries = summarize(program, replace(assumed, callees=before), (), budget)
            routines = map(Callee, program.routines)
            for routine in reachable(routines, summaries.callees_of):
                kept |= summaries[routine].escaped
                for start, callees in summaries[routine].calls.items():
                    site = program.blocks[start].last.address
                    self.targets.get(site, set()).update(c.entry for c in callees)
            # A callee that is not balanced would give all its callers a flaw.
            tame = {entry for entry in kept if summaries[entry].is_balanced}
            tame = {e for e in tame if Effect.STRAY not in summaries[e].effects}
            if len(tame | likely) * len(self._open_calls) > MAX_TARGETS:
                self.unbounded.update(self._open_calls)
                break
            for site in self._open_calls:
                self.targets[site] |= tame | likely | self._stored
            if before == self.targets or budget.is_spent:
                break
        self.unbounded.update(s for s in self._open_calls if not self.targets[s])

    def _examine(self, block: Block) -> None:
        site, known = block.last.address, set(block.targets)
        seen = self.leads.targets.get(site, frozenset())
        if not known.issuperset(seen):
            self.unbounded.add(site)  # a run has gone from it to code that is not shown
        further = self._further_targets(block)
        if block.calls:
            # For a field, the block's own guesses are blind ones.
            is_blind = further and all(map(self._is_field, self._guesses(site)))
            known &= seen if is_blind else known
            self.targets[site] = known.union(further or ())
            self._open_calls += [site] if further is None else []
        elif further is None or further - known - self._called:
            self.unbounded.add(site)

    def _further_targets(self, block: Block) -> set[int] | None:
        """Return the routines in the tables that a site reads, or None if unknown."""
        guesses = self._guesses(block.last.address)
        kinds = {guess.kind for guess in guesses} - {Form.NUMBER}
        is_patched = block.last.target is not None
        if is_patched or not kinds or block.is_bounded:
            return set() if block.targets else None
        # A constant index makes a cell of one of a table's words.
        if kinds - {Form.CELL} != {Form.TABLE}:
            return None
        found = set(self._stored if block.calls else ())
        for guess in (each for each in guesses if each.kind is Form.TABLE):
            search = self._in_field if self._is_field(guess) else self._in_table
            found |= search(guess.number)
        return found if found or block.targets else None

    def _guesses(self, site: int) -> Guesses:
        return self.program.pointers.targets.get(site, UNKNOWN)

    def _is_field(self, guess: Guess) -> bool:
        """Return whether a guess is a field of a record.

        A "table" that would lie in the first words of code is really an offset.
        """
        is_code = guess.number < MAX_RECORD and guess.number in self.program.covered
        return guess.kind is Form.TABLE and is_code

    def _in_table(self, base: int) -> set[int]:
        """Return the targets of a table, which may hold other words between them."""
        found, last = set(), base
        for address in sorted(self._pointers.keys() & range(base, base + MAX_TABLE)):
            if address - last > MAX_RECORD:
                break
            found.add(self._pointers[last := address])
        return found

    def _in_field(self, offset: int) -> set[int]:
        """Return the routines at an offset in any record, or stored in data."""
        program = self.program
        fields = {a for a in self._pointers if a - offset in self._records}
        for guesses in set(program.pointers.targets.values()):
            for base in of_kind(guesses, Form.TABLE):  # whose words are no fields
                fields -= {*takewhile(self._pointers.__contains__, count(base))}
        found = {self._pointers[address] for address in fields}
        for address, values in program.pointers.stored.items():
            found |= self._entries & values if address not in program.covered else set()
        return found


def _listed_addresses(data: dict[int, int]) -> Iterator[int]:
    """Yield the words of data that stand beside a length, or beside a similar word."""
    for address, word in data.items():
        for other in data.get(address - 1, 0), data.get(address + 1, 0):
            if other <= MAX_RECORD or abs(word - other) <= MAX_TABLE:
                yield word

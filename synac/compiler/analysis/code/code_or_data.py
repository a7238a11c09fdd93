"""Telling code from data.

First comes what the entry points lead to by literal jumps and calls, which is code for
certain. Then comes what indirect ones probably lead to. Last, a *sweep* takes whatever
else looks like code: instructions from which no path runs into a word that would fault.

A wrong guess or a miss costs only speed, since a block runs only if control gets to its
address, and an address without a block is interpreted.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set
from functools import cached_property

from synac.compiler.analysis.budget import Budget
from synac.compiler.analysis.code.blocks import Block, split_blocks
from synac.compiler.analysis.code.bounds import Bounds
from synac.compiler.analysis.code.landings import Landings
from synac.compiler.analysis.code.pointers import (
    NO_POINTERS,
    Form,
    Guess,
    Guesses,
    follow_pointers,
    of_kind,
)
from synac.compiler.analysis.framework.traversal import reachable
from synac.compiler.analysis.instructions import BRANCHES, Instruction, Opcode, decode
from synac.files.image import trimmed
from synac.runtime.opcodes import MEMORY_SIZE, OPCODES, R0

# Raising any of these finds more code, and makes more wrong guesses or takes longer.
POINTER_ROUNDS = 3  # of finding code through pointers in code found that way
POINTER_EFFORT = 60_000  # further visits to instructions, in all those rounds
MAX_TABLE = 256  # words
MIN_TEXT = 6  # characters
MAX_BLIND_GUESSES = 16
MAX_CROWD = 40  # sites that all share as many targets
LOOKAHEAD = 32  # instructions of a guess that are checked for overlap with known code


class Discovery:
    def __init__(self, memory: list[int], variables: Iterable[int] = ()) -> None:
        """`variables` are words that a sweep is not to take for the start of code."""
        self.memory = memory
        self.size = len(trimmed(memory))
        self.instructions: dict[int, Instruction] = {}
        self.entries: set[int] = set()  # where blocks must start
        self.guesses: dict[int, set[int]] = defaultdict(set)  # indirect targets
        self.written: frozenset[int] = frozenset()
        self.pointers = NO_POINTERS
        self.landings = Landings(memory)
        self._budget = Budget(POINTER_EFFORT)
        self._covered: set[int] = set()  # the words of instructions, and their data
        self._unsolved: list[int] = []  # indirect jumps that may have more targets
        self._bounded_sites: dict[int, set[int]] = {}  # with their targets
        self._roots: set[int] = set()  # where a run may begin
        self._pointed_at: set[int] = set()  # by a `set`, so other data may start there
        self._indexed: set[int] = set()  # by an `add`, so a table may start there
        self._tables: set[int] = set()  # the words that hold the targets of jumps
        self._fallen_into: set[int] = set()
        self.variables = set(variables)  # and those read or written by literal address
        self.swept: list[int] = []

    def find(
        self, entries: Iterable[int], hints: Iterable[int], seen: Mapping[int, Set[int]]
    ) -> dict[int, Block]:
        """Find the blocks that the entries and the hints lead to.

        Entries are code for certain. Hints are code if they look like it.

        `seen` holds the targets that indirect jumps and calls have had in some run.
        """
        for entry in entries:
            self._roots.add(entry)
            self._enter(entry)
        for hint in hints:
            if self._is_plausible(hint):
                self._enter(hint)
        for site, targets in sorted(seen.items()):
            self.guesses[site] |= targets
            for target in sorted(targets):
                self._enter(target)
        self._follow_pointers()
        self.swept = swept = list(self._sweep())
        if swept:
            self._follow_pointers()
            self._guess_blindly(swept)
        return self._blocks()

    def _blocks(self) -> dict[int, Block]:
        found = self.entries, self.guesses, self.written, self._bounded_sites
        return split_blocks(self.instructions, *found)

    def _enter(self, entry: int) -> None:
        """Add the code that follows from here for certain."""
        self.entries.add(entry)
        work = [entry]
        while work:
            address = work.pop()
            if address in self.instructions:
                continue
            if instruction := decode(self.memory, address):
                instruction = self.landings.with_data(instruction)
                self.instructions[address] = instruction
                self._covered.update(range(address, instruction.onward))
                if instruction.opcode is Opcode.SET:
                    self._pointed_at.add(instruction.operands[1])
                if instruction.opcode is Opcode.ADD:
                    self._indexed.update(instruction.sources)
                if instruction.cell is not None:
                    self.variables.add(instruction.cell)
                if instruction.target is not None:
                    work.append(instruction.target)
                if instruction.falls_through:
                    work.append(instruction.onward)
                    self._fallen_into.add(instruction.onward)

    def _follow_pointers(self) -> None:
        for _ in range(POINTER_ROUNDS):
            blocks = self._blocks()
            self.pointers = follow_pointers(blocks, self._budget)
            self.written = frozenset(self.pointers.stored)
            indirect = {**self.pointers.targets, **dict(self._patched_jumps())}
            news = False
            for guesses in set(indirect.values()):  # a small address can pass for code
                for base in of_kind(guesses, Form.TABLE):
                    self._tables.update(self._table(base))
            self._bounded_sites = dict(self._bounded(blocks))
            for site, bounded in self._bounded_sites.items():
                indirect.pop(site, None)
                news |= not bounded <= self.guesses[site]
                self.guesses[site] |= bounded
                for target in sorted(bounded):
                    self._enter(target)
            self._unsolved = [
                site
                for site, guesses in indirect.items()
                if any(kind not in (Form.NUMBER, Form.CELL) for kind, _ in guesses)
            ]
            # What too many sites have in common, and has been met before.
            crowds: set[Guesses] = set()
            sites = Counter(indirect.values())
            for site, guesses in indirect.items():
                if guesses in crowds:
                    continue
                targets = self._destinations(site, guesses)
                # To list them all at each site would take quadratic time, and not help.
                crowded = min(len(targets), sites[guesses]) > MAX_CROWD
                if crowded:
                    crowds.add(guesses)
                for target in targets:
                    known = self.entries if crowded else self.guesses[site]
                    news |= target not in known
                    known.add(target)
                    self._enter(target)
            if not news:
                return

    def _bounded(self, blocks: dict[int, Block]) -> Iterator[tuple[int, set[int]]]:
        """Yield each bounded indirect jump or call whose targets are all code."""
        sites = [block for block in blocks.values() if block.indirect]
        if not sites:
            return
        bounds = Bounds(blocks, self._roots, self.memory, self.pointers.stored)
        for block in sites:
            targets = bounds.of(block)
            if targets and all(map(self._is_plausible, targets)):
                yield block.last.address, targets

    def _patched_jumps(self) -> Iterator[tuple[int, Guesses]]:
        for i in self.instructions.values():
            # If its opcode is written too, it may no longer be a jump by then.
            is_patched = i.next - 1 in self.written and i.address not in self.written
            if i.target is not None and is_patched:
                yield i.address, frozenset({Guess(Form.CELL, i.next - 1)})

    def _destinations(self, site: int, guesses: Guesses) -> list[int]:
        found = of_kind(guesses, Form.NUMBER)
        if len(found) == len(guesses) == 1:
            return found
        for cell in of_kind(guesses, Form.CELL):
            found += sorted(self.pointers.stored.get(cell, ()))
            found += [self.memory[cell]] if self.memory[cell] else []
        for table in of_kind(guesses, Form.TABLE):
            found += (self.memory[word] for word in self._table(table))
        if self.instructions[site].opcode is Opcode.CALL:
            # Routines are seldom fallen into.
            found = [address for address in found if address not in self._fallen_into]
        return list(filter(self._is_plausible, found))

    def _table(self, base: int) -> Iterator[int]:
        """Yield the words of a jump table, which may have gaps or a length first."""
        for address in range(base, min(base + MAX_TABLE, self.size)):
            word = self.memory[address]
            if address in self._covered:
                if address > base:
                    return
            elif address > base and self._starts_text(address):
                return
            elif word and self._is_plausible(word):
                yield address
            elif (word or address in self._pointed_at) and address > base:
                return

    def _starts_text(self, address: int) -> bool:
        """Return whether an indexed text seems to start at this address.

        Characters are small enough to pass for the addresses of early code.
        """
        words = self.memory[address : address + MIN_TEXT]
        return address in self._indexed and all(32 <= word < 127 for word in words)

    def _sweep(self) -> Iterator[int]:
        """Enter each stretch of unclaimed words that looks like code."""
        mentioned = set(self.memory)
        for address in sorted(self._sound):
            if address in self._covered or address in self.variables:
                continue
            if address in self._tables:
                continue
            first, *rest = self._straight_run(address)
            # Zeros and 21s are common as variables, and short runs arise by chance.
            is_filler = first.opcode is Opcode.NOOP and (
                address not in mentioned or self._is_padding(address)
            )
            tests_literal = first.opcode in BRANCHES and first.operands[0] < R0
            if first.opcode is Opcode.HALT or is_filler or tests_literal:
                continue
            weak = not rest or rest[-1].opcode is Opcode.HALT
            if weak and address - 1 not in self._covered:
                continue
            if self._is_plausible(address):
                self._enter(address)
                yield address

    def _is_padding(self, address: int) -> bool:
        """Return whether only `noop`s lie between here and known code."""
        for instruction in self._straight_run(address):
            if instruction.address in self.instructions:
                return True
            if instruction.opcode is not Opcode.NOOP:
                break
        return False

    def _guess_blindly(self, swept: list[int]) -> None:
        """Take the swept code that nothing leads to, if there is little, for unknown
        targets.
        """
        reached = {i.target for i in self.instructions.values()}
        orphans = set(swept).difference(reached, *self.guesses.values())
        if len(orphans) <= MAX_BLIND_GUESSES:
            pointed_to = orphans.intersection(self.memory)
            for site in self._unsolved:
                self.guesses[site] |= pointed_to if self.guesses[site] else orphans

    def _is_plausible(self, address: int) -> bool:
        if address in self.instructions:
            return True
        if address not in self._sound:
            return False
        for instruction in self._straight_run(address):
            if instruction.address in self.instructions:
                break
            if not self._covered.isdisjoint(instruction.words):
                return False
        return True

    def _straight_run(self, address: int) -> list[Instruction]:
        run = [self._sound[address]]
        while run[-1].falls_through and len(run) < LOOKAHEAD:
            if run[-1].onward not in self._sound:
                break
            run.append(self._sound[run[-1].onward])
        return run

    @cached_property
    def _sound(self) -> dict[int, Instruction]:
        """Return the instructions from which no path reaches an invalid word."""
        candidates = {
            address: self.instructions.get(address)
            or self.landings.with_data(instruction)
            for address in range(min(self.size + 1, MEMORY_SIZE))
            if self.memory[address] < len(OPCODES)
            and (instruction := decode(self.memory, address))
        }
        needed_by: dict[int, list[int]] = defaultdict(list)
        for address, i in candidates.items():
            if address in self.instructions:
                continue
            if i.falls_through:
                needed_by[i.onward].append(address)
            # A callee need only begin well. It may well be certain code with a trap.
            begins_well = i.opcode is Opcode.CALL and i.target in candidates
            if i.target is not None and not begins_well:
                needed_by[i.target].append(address)
        broken = [address for address in needed_by if address not in candidates]
        for address in reachable(broken, lambda address: needed_by.get(address, ())):
            candidates.pop(address, None)
        return candidates

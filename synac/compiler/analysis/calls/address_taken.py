"""The routines whose addresses a program keeps, and so may call through a pointer.

A *code pointer* is a word of data that equals a routine's address. A *record* is a few
words of data that some pointer leads to, and a *field* is the word at one small offset
in such records.

Nothing here is proved, since any word may equal an address by chance. So each guess
asks for a second sign: the word stands among others like it, or something points to its
record. Only a program with hardly any data needs none.
"""

from collections import Counter
from collections.abc import Container, Iterator, Set
from functools import cached_property
from itertools import count, takewhile

from synac.compiler.analysis.code.code_or_data import MAX_TABLE
from synac.compiler.analysis.code.pointers import Kind, of_kind
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.instructions import Opcode
from synac.runtime.opcodes import MEMORY_SIZE

MAX_RECORD = 16  # words
NEIGHBOURS = 4  # words of data between two pointers that vouch for each other
COPIES = Opcode.SET, Opcode.PUSH


def has_company(place: int, pointers: Container[int], within: int = NEIGHBOURS) -> bool:
    """Data equals an address now and then by chance, but a table holds several."""
    near = range(place - within, place + within + 1)
    return any(other in pointers for other in near if other != place)


class AddressTaken:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.entries = program.routines.keys() - {0}  # a 0 is seldom meant as one

    def in_table(self, base: int) -> set[int]:
        """A table of records has more targets than the run of them at its start."""
        pointers = self._code_pointers
        return {
            pointers[place]
            for place in pointers.keys() & range(base, base + MAX_TABLE)
            if self._has_little_data or has_company(place, pointers, MAX_RECORD)
        }

    def in_field(self, offset: int) -> set[int]:
        """Those at this offset in any record, and those that are stored into data."""
        program, pointers = self.program, self._code_pointers
        candidates = pointers.keys() - self._indexed_words
        places = {place for place in candidates if self._is_in_record(place, offset)}
        if self._has_little_data:  # a pointer may also walk along an array of records
            first = min(places, default=-MAX_RECORD) + offset
            places.update(place for place in candidates if place > first)
        found = {pointers[place] for place in places}
        for place, values in program.pointers.stored.items():
            if place not in program.covered:
                found |= self.entries & values
        return found

    def likely(self, explained: Set[int]) -> set[int]:
        """Those in a table, or stored, or copied for no other known reason.

        A routine is `explained` if some indirect call is already known to reach it.
        That accounts for one of its code pointers, and for the copies of its address.
        """
        times = Counter(self._in_company)
        found = {entry for entry in times if times[entry] > 1 or entry not in explained}
        for opcode, entry in self._as_operands():
            if opcode is Opcode.WMEM or (opcode in COPIES and entry not in explained):
                found.add(entry)
        return found

    def possible(self, explained: Set[int]) -> set[int]:
        """Those whose addresses are found elsewhere, perhaps by chance."""
        direct = {each.target for each in self.program.instructions.values()}
        accounted_for = explained & set(self._in_company)
        in_data = set(self._code_pointers.values()) - direct - accounted_for
        in_code = {e for opcode, e in self._as_operands() if opcode not in COPIES}
        return in_data | in_code

    def _is_in_record(self, place: int, offset: int) -> bool:
        start = place - offset
        if start in self._literal_addresses:
            return True
        if start not in self._pointed_to:
            return False
        if self._has_little_data:
            return True
        # It has to be one of an array: the next two records, on either side, are alike.
        sizes = range(offset + 1, MAX_RECORD + 1)
        return any(
            self._may_be_field(place + step) and self._may_be_field(place + 2 * step)
            for size in sizes
            for step in (size, -size)
        )

    def _may_be_field(self, place: int) -> bool:
        is_null = self.program.memory[place % MEMORY_SIZE] == 0
        return is_null or place in self._code_pointers

    def _as_operands(self) -> Iterator[tuple[Opcode, int]]:
        """Each routine's address that is an operand, but not that of a jump or call."""
        for instruction in self.program.instructions.values():
            if not instruction.jumps:
                for word in instruction.operands:
                    if word in self.entries:
                        yield instruction.opcode, word

    @cached_property
    def _code_pointers(self) -> dict[int, int]:
        """The routine that each points to, by the pointer's own address."""
        return {
            place: word
            for place, word in enumerate(self.program.memory)
            if word in self.entries and place not in self.program.covered
        }

    @cached_property
    def _in_company(self) -> list[int]:
        """The routine of each code pointer that has another near it."""
        pointers = self._code_pointers
        return [pointers[place] for place in pointers if has_company(place, pointers)]

    @cached_property
    def _indexed_words(self) -> set[int]:
        """The words of the tables that some jump or call indexes."""
        places: set[int] = set()
        for guesses in set(self.program.pointers.targets.values()):
            for base in of_kind(guesses, Kind.TABLE):
                places.update(takewhile(self._code_pointers.__contains__, count(base)))
        return places

    @cached_property
    def _literal_addresses(self) -> Set[int]:
        """The literals in code, but for the addresses of single variables."""
        variables = {each.cell for each in self.program.instructions.values()}
        return self.program.literals - variables

    @cached_property
    def _pointed_to(self) -> set[int]:
        """What data points to. In much data, a pointer needs a neighbour like it."""
        memory, covered = self.program.memory, self.program.covered
        data = [p for p, word in enumerate(memory) if word and p not in covered]

        def is_like_neighbour(place: int, side: int) -> bool:
            other = memory[(place + side) % MEMORY_SIZE]
            is_length = other <= MAX_RECORD
            return is_length or abs(memory[place] - other) <= MAX_TABLE

        return {
            memory[place]
            for place in data
            if self._has_little_data
            or is_like_neighbour(place, -1)
            or is_like_neighbour(place, 1)
        }

    @cached_property
    def _has_little_data(self) -> bool:
        """Whether the odds are under 1 in 4 that any word points by chance."""
        program = self.program
        words = sum(map(bool, program.memory)) - len(program.covered)
        return words * len(program.routines) < MEMORY_SIZE // 4

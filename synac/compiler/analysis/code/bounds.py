"""The targets of an indirect jump or call whose index is bounded, as a switch's is.

The *lead-in* of a block is the chain of blocks that control must have just run through
to get there. Along it, each word is kept as the expression that made it. A mask, a
remainder, or a comparison that a branch has tested gives such a word few possible
values. Those are carried forward through the arithmetic and the loads that follow.

A load is taken to give what the word holds at first, or a number that the program
visibly stores there. So the targets are guesses, and code that uses them tests them.
"""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product, starmap

from synac.compiler.analysis.code.blocks import Block
from synac.compiler.analysis.framework.transfer import AbstractMachine
from synac.compiler.analysis.instructions import BRANCHES, Instruction, Opcode
from synac.runtime.opcodes import MEMORY_SIZE, OPERATIONS

MAX_VALUES = 256  # of one word
MAX_LEAD_IN = 4  # blocks
MAX_INSTRUCTIONS = 40  # at the end of each
ARITHMETIC = Opcode.ADD, Opcode.MULT, Opcode.AND, Opcode.OR
Values = frozenset[int] | None  # None if there are too many


@dataclass(eq=False)
class Word:
    opcode: Opcode | None = None  # None for a literal, and for an unknown word
    arguments: Sequence["Word"] = ()
    limit: range | None = None  # that a literal or a branch puts on it


class Bounds:
    def __init__(
        self,
        blocks: Mapping[int, Block],
        entries: Container[int],
        memory: Sequence[int],
        stored: Mapping[int, frozenset[int]],
    ) -> None:
        """A lead-in stops at one of the `entries`, which have other ways in."""
        self.entries, self.memory, self.stored = entries, memory, stored
        self.sources: dict[int, list[Block]] = {start: [] for start in blocks}
        for block in blocks.values():
            for target in block.successors + block.callees:
                self.sources[target].append(block)

    def of(self, block: Block) -> set[int]:
        machine, chain = _Machine(self.stored), self._lead_in(block)
        machine.begin(Word() for _ in range(8))
        for earlier, later in pairwise(chain):
            machine.run(earlier.instructions)
            if earlier.last.opcode in BRANCHES:
                is_taken = later.start != earlier.follower
                machine.assume(is_taken == (earlier.last.opcode is Opcode.JT))
        values = _Values(self.memory, self.stored)
        targets = values.of(machine.run(block.instructions[-MAX_INSTRUCTIONS:]))
        # A table has zeros where it has no target, or none yet.
        return set(targets or ()) - ({0} if values.has_loaded else set())

    def _lead_in(self, block: Block) -> list[Block]:
        chain = [block]
        while len(chain) < MAX_LEAD_IN and chain[0].start not in self.entries:
            source, *others = self.sources[chain[0].start] or [block]
            if others or source.calls or source.indirect or source in chain:
                break
            if max(len(b.instructions) for b in (source, block)) > MAX_INSTRUCTIONS:
                break
            chain.insert(0, source)
        return chain


class _Machine(AbstractMachine[Word]):
    def __init__(self, written: Container[int]) -> None:
        self.unknown, self.written = Word(), written
        self.tested = Word()  # by the last branch

    def operands(self, instruction: Instruction) -> list[Word]:
        if any(word in self.written for word in instruction.words):
            # It may have become any other instruction.
            self.registers[:] = [Word() for _ in self.registers]
            return [Word() for _ in instruction.sources]
        return super().operands(instruction)

    def literal(self, instruction: Instruction, word: int) -> Word:
        return Word(limit=range(word, word + 1))

    def compute(self, instruction: Instruction, values: list[Word]) -> Word:
        return Word(instruction.opcode, values)

    def load(self, instruction: Instruction, address: Word) -> Word:
        # A variable holds other values than its first, as a rule.
        return Word() if instruction.cell is not None else Word(Opcode.RMEM, [address])

    def pop(self, instruction: Instruction) -> Word:
        return Word()

    def observe(self, instruction: Instruction, values: list[Word]) -> None:
        self.tested = values[0] if values else Word()

    def assume(self, holds: bool) -> None:
        """Take note of what the last branch found.

        Only an upper limit on a word is of use.
        """
        if self.tested.opcode is Opcode.GT:
            high, low = self.tested.arguments if holds else self.tested.arguments[::-1]
            if high.limit and low.limit is None:
                low.limit = range(high.limit.stop - holds)


class _Values:
    def __init__(
        self, memory: Sequence[int], stored: Mapping[int, frozenset[int]]
    ) -> None:
        self.memory, self.stored, self.has_loaded = memory, stored, False
        self._known: dict[Word, Values] = {}

    def of(self, word: Word) -> Values:
        if word not in self._known:
            is_small = word.limit is not None and len(word.limit) <= MAX_VALUES
            values = frozenset(word.limit or ()) if is_small else self._computed(word)
            self._known[word] = values if values and len(values) <= MAX_VALUES else None
        return self._known[word]

    def _computed(self, word: Word) -> Values:
        match word.opcode, [self.of(argument) for argument in word.arguments]:
            case Opcode.EQ | Opcode.GT, _:
                return frozenset({0, 1})
            case Opcode.RMEM, [frozenset() as places] if max(places) < MEMORY_SIZE:
                self.has_loaded = True
                later = (self.stored.get(place, ()) for place in places)
                return frozenset(self.memory[place] for place in places).union(*later)
            case Opcode.MOD, [_, frozenset() as moduli] if max(moduli) <= MAX_VALUES:
                return frozenset(range(max(moduli)))
            case Opcode.AND, [None, masks] | [masks, None] if masks:
                return _within(masks)
            case Opcode() as opcode, [frozenset() as left, frozenset() as right]:
                if opcode in ARITHMETIC and len(left) * len(right) <= MAX_VALUES:
                    return frozenset(starmap(OPERATIONS[opcode], product(left, right)))
        return None


def _within(masks: frozenset[int]) -> Values:
    """Return the words that have no bits but those of the masks."""
    values = {0}
    for bit in (1 << place for place in range(16)):
        if any(mask & bit for mask in masks):
            values |= {value | bit for value in values}
        if len(values) > MAX_VALUES:
            return None
    return frozenset(values)

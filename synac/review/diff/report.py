"""What has changed between two programs.

Between sources nothing is guessed: an operand is the same if it names the same labels.
A binary does not say which literals are addresses. There one is taken for an address if
it has changed by just as much as what it pointed to has moved, and is listed as such.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from itertools import chain, starmap
from typing import NamedTuple

from synac.analysis.instructions import ACCESSES, Instruction, Opcode
from synac.review.diff import data
from synac.review.diff.change import Change, change_of
from synac.review.diff.code import (
    Body,
    Line,
    bodies,
    matches,
    pair_around,
    pair_lines,
    pair_routines,
)
from synac.review.diff.moves import Moves
from synac.review.diff.sides import Side
from synac.symbols import Symbols
from synac.text.numbers import counted

NO_ADDRESSES = Opcode.MULT, Opcode.MOD, Opcode.AND, Opcode.OR, Opcode.NOT


class Guess(NamedTuple):
    """A word that has changed, and is taken for an address that has moved."""

    address: int  # in the new program
    before: str
    after: str

    def __str__(self) -> str:
        return f"{self.address:6}: {self.before} -> {self.after}"


class Report:
    def __init__(self, old: Side, new: Side) -> None:
        self.sides = old, new
        self.old, self.new = bodies(old), bodies(new)
        self.pairs = pair_routines(self.old, self.new)
        self.lines = dict(chain(*starmap(pair_lines, self.pairs.items())))
        self.moves = Moves(self.sides, self.lines.items())
        if not old.by_label:
            self.lines = dict(chain(*starmap(self._pair_again, self.pairs.items())))

    def _pair_again(self, old: Body, new: Body) -> list[tuple[Line, Line]]:
        """Lines of one shape can be told apart once it is known where things moved."""

        def key(line: Line, move: Callable[[int], int] = int) -> Hashable:
            if line.instruction is None:
                return line.text
            return line.shape, *map(move, line.instruction.operands)

        def moved(word: int) -> int:
            return self.moves.data.get(word) or self.moves.blocks.get(word, word)

        def score(pairs: list[tuple[Line, Line]]) -> int:
            return sum(starmap(self.is_same, pairs))

        first = [(line, self.lines[line]) for line in old.lines if line in self.lines]
        if score(first) == min(len(old.lines), len(new.lines)):
            return first
        equal = matches([key(x, moved) for x in old.lines], list(map(key, new.lines)))
        return max(first, list(pair_around(old, new, equal)), key=score)

    @cached_property
    def routines(self) -> list[Change]:
        """One for each routine of either program, whether it has changed or not."""
        paired = set(self.pairs.values())
        changes = [
            change_of(b, self.pairs.get(b), self.lines, self.is_same) for b in self.old
        ]
        return changes + [
            change_of(None, body) for body in self.new if body not in paired
        ]

    @cached_property
    def data(self) -> list[Change]:
        old, new = self.sides
        changes = (
            data.by_label(old, new)
            if old.by_label
            else data.by_position(old, new, self.moves)
        )
        return [change for change in changes if not change.is_still]

    @cached_property
    def guesses(self) -> list[Guess]:
        if self.sides[0].by_label:
            return []
        found = [
            Guess(new.address, old.text, new.text)
            for old, new in self.lines.items()
            if self.is_same(old, new)
            and any(a != b for a, b in self._literals(old, new))
        ]
        before, after = self.moves.old.memory, self.moves.new.memory
        texts = {text.address for text, _ in self.moves.texts}
        for a, b in self.moves.data.items():
            if (
                before[a] != after[b]
                and a not in texts
                and self.moves.same_value(before[a], after[b])
            ):
                found.append(Guess(b, f".word {before[a]}", str(after[b])))
        return sorted(found)

    def summary(self) -> str:
        tally = Counter(change.state for change in self.routines)
        tally["unchanged"] += tally["moved"]
        return (
            "Routines: {unchanged} unchanged ({moved} of them moved), "
            "{changed} changed, {added} added, {removed} removed."
        ).format_map(tally)

    def data_summary(self) -> str:
        return (
            f"Data differs in {counted(len(self.data), 'place')}." if self.data else ""
        )

    def remarks(self, change: Change) -> dict[Line, str]:
        """For the lines that read the same on both sides, why they have changed."""
        found = {}
        for old in change.old:
            new = self.lines.get(old)
            if (
                new
                and old.instruction
                and old.text == new.text
                and not self.is_same(old, new)
            ):
                found[old], found[new] = (
                    f"  ; {x}" for x in self._reaches(old.instruction)
                )
        return found

    def _reaches(self, instruction: Instruction) -> tuple[str, str]:
        known = self.moves.code | self.moves.data | self.moves.blocks
        for word in instruction.operands[::-1]:
            if known.get(word, word) != word:
                came = next((a for a, b in known.items() if b == word), None)
                was = "is new" if came is None else f"was at {came}"
                return (
                    f"what this reached is now at {known[word]}",
                    f"what this reaches {was}",
                )
        return "what this reached is gone", "what this reaches is new"

    def strays(self) -> tuple[frozenset[int], frozenset[int]]:
        """Where each side holds the words of a routine that only the other has."""
        found: tuple[set[int], set[int]] = set(), set()
        for change in self.routines:
            if not (change.before and change.after) and not self.sides[0].by_label:
                here = int(change.before is None)
                own, other = self.sides[here].program, self.sides[1 - here].program
                lines = change.old or change.new
                first = lines[0].address
                entry = self.moves.estimate(first, backwards=bool(here))
                words = [
                    w for line in lines for w in own.instructions[line.address].words
                ]
                there = [w - first + entry for w in words]
                if max(there) < len(other.memory) and entry not in other.covered:
                    content = [own.memory[w] for w in words]
                    if any(content) and content == [other.memory[w] for w in there]:
                        found[1 - here].add(entry)
        return frozenset(found[0]), frozenset(found[1])

    def moved(self, symbols: Symbols) -> Symbols:
        """Those of the old program, at their likely addresses in the new."""

        def moved(address: int) -> int:
            return self.moves.blocks.get(address) or self.moves.estimate(address)

        return Symbols(
            {name: moved(address) for name, address in symbols.labels.items()},
            {moved(address): text for address, text in symbols.comments.items()},
            frozenset(map(self.moves.estimate, symbols.entries)),
        )

    def is_same(self, line: Line, other: Line) -> bool:
        old, new = line.instruction, other.instruction
        if old is None or new is None or line.is_exact:
            return line.text == other.text
        for word, before, after in zip(
            old.words[1:], old.operands, new.operands, strict=True
        ):
            addressing = old.opcode in ACCESSES and word == old.source_words[0]
            if old.jumps and word == old.words[-1]:
                same = self.moves.same_target(before, after)
            elif old.opcode in NO_ADDRESSES:
                same = before == after
            else:
                same = self.moves.same_value(before, after, addressing)
            if not same:
                return False
        return True

    def _literals(self, old: Line, new: Line) -> Iterator[tuple[int, int]]:
        """The operands that need not be addresses."""
        if (a := old.instruction) and (b := new.instruction):
            pairs = list(zip(a.sources, b.sources, strict=True))
            yield from pairs[a.opcode in ACCESSES : -1 if a.jumps else None]

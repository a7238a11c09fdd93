"""From an alignment to a patch: all that turns the old memory into the new.

A patch has three parts. An *edit* replaces some words. A *move* takes words out of
their order. A *relocation* is a word that holds an address, and has changed by just as
much as what it points to has moved. All other words stay as they are, in their order.

Between sources no relocation is a guess, since they say which words came from labels.
A binary says so only of what an instruction jumps to, reads or writes.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import groupby

from synac.tools.diff import alignment
from synac.tools.diff.matching import Pairing, Span, longest_increasing
from synac.tools.diff.sides import ItemKind, Side

MOVE_COST = 6  # changed words that take as long to read as a move does
NEAR = 3  # words on each side of a pointer in data, of which only one may be edited


class Patch:
    def __init__(self, old: Side, new: Side, pairs: Pairing) -> None:
        self.old, self.new, self.pairs = old, new, pairs
        self.item_at = old.item_at
        changed = {
            a: b
            for a, b in pairs.forward.items()
            if 0 <= a < old.size and old.memory[a] != new.memory[b]
        }
        moved = {a: b for a, b in changed.items() if self._is_relocated(a, b)}
        # Among edited data, such as what is encrypted, a word may fit by chance.
        edited = changed.keys() - moved.keys()

        def is_amid_edits(a: int) -> bool:
            is_data = not old.by_label and self.item_at[a].kind is ItemKind.DATA
            return is_data and len(edited & {*range(a - NEAR, a + NEAR + 1)}) > 1

        self.relocations = {a: b for a, b in moved.items() if not is_amid_edits(a)}
        edited = changed.keys() - self.relocations.keys()
        kept = (pair for pair in pairs.forward.items() if pair[0] not in edited)
        self.kept = Pairing(old.size, new.size, kept)  # the words that no edit touches
        self.edits = self.kept.differences()

    def follows(self, before: int, after: int) -> bool:
        """Return whether two addresses lead to the same place."""
        return after in self.places(before)

    def places(self, address: int) -> Iterator[int]:
        """Yield where an address may lie now: at the same word, or just after
        the same.
        """
        forward, program = self.pairs.forward, self.new.analysis.program
        if address > self.old.size:  # such as a heap that follows the program
            yield address + self.new.size - self.old.size
        if address in forward:
            yield forward[address]
            last = program.instruction_at(forward[address] - 1)
            if address in self.old.code and last and not last.falls_through:
                return  # what was put in before it does not lead on to it
        if address - 1 in forward:
            yield forward[address - 1] + 1

    def _is_relocated(self, a: int, b: int) -> bool:
        old, new, item = self.old, self.new, self.item_at[a]
        before, after = old.memory[a], new.memory[b]
        if old.by_label:
            return self._has_same_labels(a, b)
        if not (item.may_be_address(a) and self.follows(before, after)):
            return False
        return item.is_address(a) or self._may_be_pointed_to(before)

    def _has_same_labels(self, a: int, b: int) -> bool:
        """Return whether two words are made from the same labels, or renamed ones."""
        old, new, rest = self.old, self.new, self.new.memory[b] - self.old.memory[a]
        if len(old.terms(a)) != len(new.terms(b)):
            return False
        for (x, factor), (y, other) in zip(old.terms(a), new.terms(b), strict=True):
            before, after = old.address_of(x), new.address_of(y)
            if namesake := new.namesake(x):
                is_same = new.symbols.labels[namesake] == after
            else:
                is_same = before in self.pairs.forward and self.follows(before, after)
            if factor != other or not is_same:
                return False
            rest -= factor * (after - before)
        return rest % len(old.memory) == 0 and bool(old.terms(a))

    def _may_be_pointed_to(self, address: int) -> bool:
        """Return whether an address is data, a block's start, or a patched word."""
        item, program = self.item_at.get(address), self.old.analysis.program
        if item is None or item.instruction is None:
            return address <= self.old.size
        return address in program.blocks or address in program.written

    def moved(self, address: int) -> int:
        """Return what a word of the old program would become, if it is an address."""
        is_known = self._may_be_pointed_to(address)
        return next(self.places(address), address) if is_known else address

    def _doubts(self) -> int:
        """Count the kept words that do not follow what they point to, or only may."""
        old, new, count = self.old, self.new, 0
        for a, item in self.item_at.items():
            if (b := self.kept.forward.get(a)) is None:
                continue
            if old.by_label:
                labels = zip(old.terms(a), new.terms(b), strict=False)
                ends = (
                    (old.address_of(x), new.address_of(y)) for (x, _), (y, _) in labels
                )
                count += not all(self.follows(*pair) for pair in ends)
            elif not item.is_address(a):
                count += a in self.relocations
            elif old.memory[a] < old.size and old.memory[a] in self.kept.forward:
                count += not self.follows(old.memory[a], new.memory[b])
        return count

    @cached_property
    def moves(self) -> list[Span]:
        """Return the moves, with as few words as can be. Each may hold edits."""
        forward = self.kept.forward
        order = sorted(a for a in forward if 0 <= a < self.old.size)
        staying = longest_increasing([forward[a] for a in order])
        rank = {b: n for n, b in enumerate(sorted(map(forward.__getitem__, order)))}
        moves = []
        for _, group in groupby(enumerate(order), lambda x: rank[forward[x[1]]] - x[0]):
            words = [a for _, a in group]
            if forward[words[0]] not in staying:
                old = range(words[0], words[-1] + 1)
                moves.append(Span(old, range(forward[old[0]], forward[old[-1]] + 1)))
        return moves

    @property
    def cost(self) -> int:
        """Return how much there is to read."""
        edited = sum(len(edit.old) + len(edit.new) for edit in self.edits)
        return edited + self._doubts() + MOVE_COST * len(self.moves)


def shortest_patch(old: Side, new: Side) -> Patch:
    best = Patch(old, new, alignment.by_content(old, new, None))
    if not old.by_label:
        again = Patch(old, new, alignment.by_content(old, new, best.moved))
        best = min(best, again, key=lambda patch: patch.cost)
    same_places = enumerate(range(min(old.size, new.size)))
    in_place = Patch(old, new, Pairing(old.size, new.size, same_places))
    # Programs of one length have most likely been patched in place.
    favour = 2 if old.size == new.size else 1
    return in_place if in_place.cost <= favour * best.cost else best

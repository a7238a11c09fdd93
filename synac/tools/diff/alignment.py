"""Aligning two memories: which word of the old one has become which of the new.

An *alignment* pairs words one to one, in any order. Every alignment makes a true patch,
since whatever it leaves over is shown as a change. So all of this file may guess, and a
bad guess only makes the patch longer.

Items are paired first, so that no change begins in the middle of an instruction. A
*seed* is a pair that is nearly certain: the same label, a few items that each program
has just once, or what a pair of instructions points to. Seeds grow over their equal
neighbours. Then each gap is matched against the gap that has the same neighbours.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator

from synac.runtime.opcodes import R0
from synac.text.names import identifier
from synac.tools.diff.matching import Pairing, free_stretches
from synac.tools.diff.sides import Item, ItemKind, Side

SEED = 3  # items in a row
# Words that agree are taken for chance if so many times more differ around them.
CHANCE, MIN_UNRELATED = 6, 64
MIN_VOTES = 4  # pointers that have moved equally far


class Items:
    """A side's items, and what each is compared by."""

    def __init__(self, side: Side, moved: Callable[[int], int] | None) -> None:
        """`moved` says where each address lies in the new program, if that is known."""
        self.side, self.all, self.moved = side, list(side.items()), moved
        self.index = {item.words.start: n for n, item in enumerate(self.all)}
        self.keys = list(map(self._key, self.all))
        self.shapes = list(map(self._shape, self.all))

    def _key(self, item: Item) -> Hashable:
        """Return what stays the same when only addresses change."""
        key: list[Hashable] = [item.kind]
        for place in item.words:
            word = self.side.memory[place]
            if terms := self.side.terms(place):
                key.append(tuple(identifier(label) for label, _ in terms))
            elif self.side.by_label or not item.may_be_address(place):
                key.append(word)
            elif self.moved:
                key.append(self.moved(word))
            else:
                key.append(None if item.is_address(place) else word)
        return tuple(key)

    def _shape(self, item: Item) -> Hashable:
        """Return what stays the same when any of the literals change."""
        if item.kind is not ItemKind.INSTRUCTION or not item.instruction:
            # Any word of data has the shape of any other, so it is left for later.
            return object() if item.kind is ItemKind.DATA else item.kind
        registers = (max(word, R0 - 1) for word in item.instruction.operands)
        return item.instruction.opcode, *registers

    def is_joined(self, index: int) -> bool:
        """Return whether an item is sure to move together with the one before it."""
        if not 0 < index < len(self.all):
            return False
        before, item = self.all[index - 1 : index + 1]
        if self.side.by_label and item.words.start in self.side.symbols.names:
            return False
        if before.instruction and item.instruction:
            return before.instruction.falls_through
        return before.kind is item.kind is ItemKind.DATA

    def features(self) -> dict[Hashable, int]:
        """Return the features that only one item has, with the strongest first."""
        found: list[tuple[Hashable, int]] = []
        for label, address in self.side.symbols.labels.items():
            if self.side.by_label and address in self.index:
                n = self.index[address]
                found.append(((identifier(label), self.keys[n]), n))
        joined = list(map(self.is_joined, range(len(self.all) + SEED)))
        for n, item in enumerate(self.all):
            if all(joined[n + 1 : n + SEED]):
                found.append((tuple(self.keys[n : n + SEED]), n))
            elif item.kind is ItemKind.TEXT:
                found.append((self.keys[n], n))
            elif item.instruction and joined[n + 1] and not joined[n]:  # a tiny routine
                found.append((tuple(self.keys[n : n + 2]), n))
        counts = Counter(feature for feature, _ in found)
        return {feature: n for feature, n in found if counts[feature] == 1}


def by_content(old: Side, new: Side, moved: Callable[[int], int] | None) -> Pairing:
    """Align two memories by what they hold.

    With `moved`, from an earlier alignment, addresses tell like items apart.
    """
    a, b = Items(old, moved), Items(new, int if moved else None)
    items = Pairing(len(a.all), len(b.all))
    partners = b.features()
    seeds = [(i, partners[key]) for key, i in a.features().items() if key in partners]
    _grow(items, a, b, seeds)
    for both_ends in True, False:
        _grow(items, a, b, list(_pointed_to(items, a, b)))
        items.fill(a.keys, b.keys, both_ends)
        items.fill(a.shapes, b.shapes, both_ends)

    words = Pairing(old.size, new.size)
    for x, y in _paired(items, a, b):
        # Texts of different lengths only start alike.
        length = len(x.words) if len(x.words) == len(y.words) else 1
        words.add_all(zip(x.words[:length], y.words, strict=False))
    # The same words may be code on one side, and lie unreachable on the other.
    words.fill(old.memory, new.memory, True, least=SEED)
    _drop_chance_agreements(words, a)
    _anchor_by_pointers(words, list(_pointers(items, a, b)))
    for gap in words.gaps(both_ends=True):
        if len(gap.old) == len(gap.new):
            words.add_all(zip(*gap, strict=True))
    return words


def _grow(items: Pairing, a: Items, b: Items, seeds: list[tuple[int, int]]) -> None:
    """Grow the seeds. Those that have moved as far as many others go first."""
    shifts = Counter(j - i for i, j in seeds)
    for i, j in sorted(seeds, key=lambda seed: -shifts[seed[1] - seed[0]]):
        if not items.is_free(i, j):
            continue
        items.add_all([(i, j)])
        for step in 1, -1:
            x, y = i + step, j + step
            while items.is_free(x, y) and a.keys[x] == b.keys[y]:
                if not (a.is_joined(x + (step < 0)) and b.is_joined(y + (step < 0))):
                    break
                items.add_all([(x, y)])
                x, y = x + step, y + step


def _paired(items: Pairing, a: Items, b: Items) -> Iterator[tuple[Item, Item]]:
    forward = items.forward
    return ((x, b.all[forward[i]]) for i, x in enumerate(a.all) if i in forward)


def _pointers(items: Pairing, a: Items, b: Items) -> Iterator[tuple[int, int]]:
    """Yield each operand that may be an address, as the two sides have it."""
    for x, y in _paired(items, a, b):
        for before, after in zip(x.words, y.words, strict=False):
            if x.instruction and x.may_be_address(before):
                yield a.side.memory[before], b.side.memory[after]


def _pointed_to(items: Pairing, a: Items, b: Items) -> Iterator[tuple[int, int]]:
    for before, after in _pointers(items, a, b):
        x, y = a.index.get(before), b.index.get(after)
        if x is not None and y is not None and a.keys[x] == b.keys[y]:
            yield x, y


def _drop_chance_agreements(words: Pairing, old: Items) -> None:
    """Unpair the words of data that seem to agree only by chance.

    Unrelated data agrees now and then, in runs that are short beside the gaps.
    """
    data = {item.words.start for item in old.all if item.kind is ItemKind.DATA}
    gaps: list[range] = []
    for gap in free_stretches(words.forward):
        while gaps and data.issuperset(run := range(gaps[-1].stop, gap.start)):
            if len(gaps[-1]) + len(gap) < max(CHANCE * len(run), MIN_UNRELATED):
                break
            for word in run:
                del words.backward[words.forward.pop(word)]
            gap = range(gaps.pop().start, gap.stop)
        gaps.append(gap)


def _anchor_by_pointers(words: Pairing, pointers: list[tuple[int, int]]) -> None:
    """Pair words by the pointers to them, which is all that helps in encrypted data."""
    old_size, new_size = words.lengths
    inside = {(a, b) for a, b in pointers if a < old_size and b < new_size}
    free = sorted(pair for pair in inside if words.is_free(*pair))
    votes = Counter(after - before for before, after in free)
    words.add_all((a, b) for a, b in free if votes[b - a] >= MIN_VOTES)

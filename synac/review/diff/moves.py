"""Where each address of the old program lies in the new one."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Set
from difflib import SequenceMatcher
from itertools import pairwise

from synac.analysis.program import Program
from synac.analysis.texts import Stored
from synac.review.diff.code import MIN_SIMILARITY, Line, matches
from synac.review.diff.sides import Side
from synac.runtime.opcodes import MEMORY_SIZE

ANCHOR = 4  # data words in a row that are the same data if each program has them once
MIN_SUPPORT = 12  # such words that moved equally far, before that distance is believed
MAX_EDITED = 12  # texts in a row that are compared with each other
MIN_VOTES = 4  # the same for pointers into data that has changed throughout


class Moves:
    def __init__(self, sides: tuple[Side, Side], lines: Iterable[tuple[Line, Line]]):
        self.old, self.new = old, new = sides[0].program, sides[1].program
        self.old_code, self.new_code = old.covered, new.covered
        self.old_size, self.new_size = sides[0].size, sides[1].size
        self.blocks: dict[int, int] = {}  # by the first line that the two share
        self.code: dict[int, int] = {}
        ends = {-1: -1, self.old_size: self.new_size}
        literals: set[tuple[int, int]] = set()
        for before, after in lines:
            if before.text.endswith(":"):  # a label
                continue
            if before.instruction and after.instruction:
                operands = before.instruction.operands, after.instruction.operands
                literals.update(zip(*operands, strict=True))
            self.blocks.setdefault(before.block, after.block)
            length = _length(old, before)
            if length == _length(new, after):
                for k in range(length):
                    self.code[before.address + k] = after.address + k
        self.texts = _pair_texts(*(side.analysis.texts for side in sides))
        self.data = self._anchors()
        self._shifts = self._common_shifts(literals)
        self._anchor_texts()
        self._fill(ends | self.code | self.data)
        self._known = ends | self.code | self.data
        self._sorted = sorted(self._known)

    def same_target(self, before: int, after: int) -> bool:
        if before in self.old.blocks:
            return after in (self.blocks.get(before), self.code.get(before))
        return self.same_value(before, after)

    def same_value(self, before: int, after: int, addressing: bool = False) -> bool:
        """Whether two words are equal, or point to the same thing.

        Unless a word is known to be an address, it is taken for one only if it points
        to the start of a block, to a word that the program patches, or to data.
        """
        if before == after:
            return not addressing or self._known.get(before, before) == before
        if before in self.old.blocks:
            return self.same_target(before, after)
        if before in self.old_code:
            pointed_at = addressing or before in self.old.written
            return pointed_at and self.code.get(before) == after
        if self._known.get(before) == after or after - before in self._shifts:
            return before <= self.old_size or addressing
        if before in self._known:
            return False
        if before > self.old_size:  # such as a heap that follows the program
            return addressing and after - before == self.new_size - self.old_size
        # In data that has changed throughout, all we know is how far its ends moved.
        index = bisect_left(self._sorted, before)
        shifts = [self._known[a] - a for a in self._sorted[index - 1 : index + 1]]
        is_between = min(shifts) <= after - before <= max(shifts)
        return is_between and after not in self.new_code

    def estimate(self, address: int, backwards: bool = False) -> int:
        """An address, moved as far as the nearest known word that is not after it."""
        known, order = self._known, self._sorted
        if backwards:
            known = {after: before for before, after in known.items()}
            order = sorted(known)
        nearest = order[bisect_left(order, address + 1) - 1]
        return max(min(address + known[nearest] - nearest, MEMORY_SIZE - 1), 0)

    def old_data(self) -> list[int]:
        return [a for a in range(self.old_size) if a not in self.old_code]

    def new_data(self) -> list[int]:
        return [a for a in range(self.new_size) if a not in self.new_code]

    def _anchors(self) -> dict[int, int]:
        before = _unique_runs(self.old.memory, self.old_data())
        after = _unique_runs(self.new.memory, self.new_data())
        pairs: dict[int, int] = {}
        taken: set[int] = set()
        for run, address in before.items():
            for k in range(ANCHOR if run in after else 0):
                if address + k not in pairs and after[run] + k not in taken:
                    pairs[address + k] = after[run] + k
                    taken.add(after[run] + k)
        # Unrelated data agrees now and then, so a distance needs more to support it.
        support = Counter(b - a for a, b in pairs.items())
        support.update({b - a: MIN_SUPPORT for a, b in self.code.items()})
        return {a: b for a, b in pairs.items() if support[b - a] >= MIN_SUPPORT}

    def _anchor_texts(self) -> None:
        """A text that was edited still starts and ends where its partner does."""
        pairs: dict[int, int] = {}
        for before, after in self.texts:
            length = min(before.end - before.address, after.end - after.address)
            pairs.update(
                (before.address + k, after.address + k) for k in range(length - 1)
            )
            pairs[before.end - 1] = after.end - 1
        own = {w for before, _ in self.texts for w in range(before.address, before.end)}
        taken = {w for _, after in self.texts for w in range(after.address, after.end)}
        self.data = {
            a: b for a, b in self.data.items() if a not in own and b not in taken
        } | pairs

    def _common_shifts(self, literals: set[tuple[int, int]]) -> set[int]:
        """Distances by which many pointers to data moved, even if that data changed."""
        if self.old_size == self.new_size:
            return set()
        changed = set(self.old_data()) - self.data.keys()
        votes = Counter(
            after - before for before, after in literals if before in changed
        )
        return {shift for shift, count in votes.items() if count >= MIN_VOTES}

    def _fill(self, known: dict[int, int]) -> None:
        """Pair up the data between known words, from both sides."""
        taken = set(known.values()) | self.new_code

        def free(before: int, after: int) -> bool:
            inside = 0 <= before < self.old_size and 0 <= after < self.new_size
            paired = before in self.data or before in self.old_code or after in taken
            return inside and not paired

        def stretch(start: int, step: int) -> Iterator[tuple[int, int]]:
            before, after = start + step, known[start] + step
            while free(before, after):
                yield before, after
                before, after = before + step, after + step

        def pair(before: int, after: int) -> None:
            self.data[before] = after
            taken.add(after)

        for start in sorted(known):  # a gap of the same length on both sides
            gap = list(stretch(start, 1))
            if gap and _both_end(gap[-1], self.old_code, self.new_code, known):
                for before, after in gap:
                    pair(before, after)
        for start in sorted(known):  # otherwise, as far as the words agree
            for step in (1, -1):
                for before, after in stretch(start, step):
                    word, other = self.old.memory[before], self.new.memory[after]
                    if other not in (word, self.blocks.get(word), self.data.get(word)):
                        break
                    pair(before, after)


def _both_end(
    last: tuple[int, int], old_code: Set[int], new_code: Set[int], known: dict[int, int]
) -> bool:
    before, after = last[0] + 1, last[1] + 1
    return known.get(before) == after or (before in old_code and after in new_code)


def _pair_texts(old: list[Stored], new: list[Stored]) -> list[tuple[Stored, Stored]]:
    """Equal ones in order, then those that have moved, then those in the same gap."""
    equal = matches([each.text for each in old], [each.text for each in new])
    pairs = dict(equal)
    spare = {new[j].text: j for j in set(range(len(new))) - {*pairs.values()}}
    for i in range(len(old)):
        if i not in pairs and old[i].text in spare:
            pairs[i] = spare.pop(old[i].text)
    taken = set(pairs.values())
    for (a, b), (c, d) in pairwise([(-1, -1), *equal, (len(old), len(new))]):
        left = [i for i in range(a + 1, c) if i not in pairs]
        right = [j for j in range(b + 1, d) if j not in taken]
        is_parallel = len(left) == len(right) <= MAX_EDITED
        for i in left[:MAX_EDITED]:
            scores = {
                j: SequenceMatcher(None, old[i].text, new[j].text).ratio()
                for j in right[:MAX_EDITED]
            }
            best = (
                right[0]
                if is_parallel
                else max(scores, key=scores.__getitem__, default=None)
            )
            if best is not None and (is_parallel or scores[best] >= MIN_SIMILARITY):
                pairs[i] = best
                right.remove(best)
    return [(old[i], new[j]) for i, j in sorted(pairs.items())]


def _length(program: Program, line: Line) -> int:
    return len(program.instructions[line.address].words)


def _unique_runs(memory: list[int], data: list[int]) -> dict[tuple[int, ...], int]:
    ends = zip(data, data[ANCHOR - 1 :], strict=False)
    starts = [first for first, last in ends if last - first < ANCHOR]
    runs = [tuple(memory[a : a + ANCHOR]) for a in starts]
    counts = Counter(runs)
    return {run: a for run, a in zip(runs, starts, strict=True) if counts[run] == 1}

"""Pairing the items of two sequences, in about linear time."""

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

MAX_EXACT = 60  # items: difflib takes at least quadratic time, so it gets no more
WINDOW = 64  # items that are searched for where two long sequences agree again
AGREEMENT = 4  # items in a row, which unrelated data seldom shares

Keys = Sequence[Hashable]
Pairs = Iterable[tuple[int, int]]


class Span(NamedTuple):
    """A stretch of each sequence. Either may be empty."""

    old: range
    new: range


class Pairing:
    """Pairs of indices into two sequences, whose ends are paired from the start."""

    def __init__(self, old_length: int, new_length: int, pairs: Pairs = ()) -> None:
        self.forward = {-1: -1, old_length: new_length}
        self.backward = {-1: -1, new_length: old_length}
        self.lengths = old_length, new_length
        self.add_all(pairs)

    def is_free(self, i: int, j: int) -> bool:
        return i not in self.forward and j not in self.backward

    def add_all(self, pairs: Pairs) -> None:
        for i, j in pairs:
            if self.is_free(i, j):
                self.forward[i], self.backward[j] = j, i

    def gaps(self, both_ends: bool) -> list[Span]:
        """Return unpaired stretches that follow or precede the same pair."""
        old, new = free_stretches(self.forward), free_stretches(self.backward)
        after, before = {b.start - 1: b for b in new}, {b.stop: b for b in new}
        found: dict[range, range] = {}  # by the new one
        for needed in (2,) if both_ends else (2, 1):
            taken = set(found.values())
            for a in (a for a in old if a not in taken):
                first, last = self.forward[a.start - 1], self.forward[a.stop]
                ends = after.get(first), before.get(last)
                fitting = (b for b in ends if b and ends.count(b) == needed)
                if b := next((b for b in fitting if b not in found), None):
                    found[b] = a
        return [Span(a, b) for b, a in found.items()]

    def fill(self, old: Keys, new: Keys, both_ends: bool, least: int = 1) -> None:
        """Match within each gap. `least` equal ones have to stand in a row."""
        for a, b in self.gaps(both_ends):
            found = set(matches(old[a.start : a.stop], new[b.start : b.stop]))
            for i, j in found:
                if all((i + k, j + k) in found for k in range(least)):
                    self.add_all((a[i + k], b[j + k]) for k in range(least))

    def differences(self) -> list[Span]:
        """Return all that is not paired, in the new order."""
        spans = self.gaps(both_ends=False)
        for a in set(free_stretches(self.forward)) - {span.old for span in spans}:
            place = self.forward[a.start - 1] + 1
            spans.append(Span(a, range(place, place)))
        for b in set(free_stretches(self.backward)) - {span.new for span in spans}:
            place = self.backward[b.start - 1] + 1
            spans.append(Span(range(place, place), b))
        return sorted(spans, key=lambda s: (s.new.start, s.new.stop, s.old.start))


def free_stretches(paired: Iterable[int]) -> list[range]:
    return [range(a + 1, b) for a, b in pairwise(sorted(paired)) if b - a > 1]


def matches(a: Keys, b: Keys) -> list[tuple[int, int]]:
    """Return the indices of equal items."""
    shorter = min(len(a), len(b))
    head = next((k for k in range(shorter) if a[k] != b[k]), shorter)
    tail = next((k for k in range(shorter - head) if a[~k] != b[~k]), shorter - head)
    old, new = a[head : len(a) - tail], b[head : len(b) - tail]
    is_short = len(old) * len(new) <= MAX_EXACT**2
    middle = _longest_first(old, new) if is_short else _nearest_first(old, new)
    return [
        *((k, k) for k in range(head)),
        *((head + i, head + j) for i, j in middle),
        *((len(a) - k, len(b) - k) for k in range(tail, 0, -1)),
    ]


def _longest_first(a: Keys, b: Keys) -> Pairs:
    for i, j, size in SequenceMatcher(None, a, b, autojunk=False).get_matching_blocks():
        yield from ((i + k, j + k) for k in range(size))


def _nearest_first(a: Keys, b: Keys) -> Pairs:
    """Follow them while they agree, and then go on where they first agree again."""

    def runs(items: Keys, start: int) -> list[Hashable]:
        stop = min(start + WINDOW, len(items) - AGREEMENT + 1)
        return [tuple(items[k : k + AGREEMENT]) for k in range(start, stop)]

    i = j = 0
    while i < len(a) and j < len(b):
        old, new, excess = runs(a, i), runs(b, j), (len(a) - i) - (len(b) - j)
        first = {run: y for y, run in reversed(list(enumerate(new)))}
        skips = [(x, first[run]) for x, run in enumerate(old) if run in first]
        skips += [
            (x, x) for x, (p, q) in enumerate(zip(old, new, strict=False)) if p == q
        ]
        if not skips:  # whatever was inserted lies in the longer one
            i += WINDOW if excess >= 0 else 0
            j += WINDOW if excess <= 0 else 0
            continue
        x, y = min(skips, key=lambda s: (max(s), abs(excess - s[0] + s[1])))
        i, j = i + x, j + y
        while i < len(a) and j < len(b) and a[i] == b[j]:
            yield i, j
            i, j = i + 1, j + 1


def longest_increasing(values: Sequence[int]) -> set[int]:
    """Return a longest increasing subsequence, by patience sorting."""
    tops: list[int] = []
    before: dict[int, int | None] = {}
    for value in values:
        pile = bisect_left(tops, value)
        before[value] = tops[pile - 1] if pile else None
        tops[pile : pile + 1] = [value]
    chain, last = set(), tops[-1] if tops else None
    while last is not None:
        chain.add(last)
        last = before[last]
    return chain

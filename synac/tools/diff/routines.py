"""The one decision on which routines are the same in both programs.

Two routines are *partners* if they have the same label, or if most of their lines are
the same. A routine with no partner is *removed* or *added*, unless most of its lines
are found in other routines, as when a patch has cut one routine in two.
"""

from collections import Counter

from synac.tools.diff.matching import Pairing
from synac.tools.diff.patch import Patch
from synac.tools.diff.sides import Side


class Fates:
    def __init__(self, patch: Patch) -> None:
        self.patch, old, new = patch, patch.old, patch.new
        forward = _shared_lines(old, new, patch.kept.forward)
        backward = _shared_lines(new, old, patch.kept.backward)
        lost, fresh = _mostly_unshared(old, forward), _mostly_unshared(new, backward)
        candidates = [(0, 0)] if 0 in forward and 0 in backward else []
        for entry in forward:
            name = new.namesake(old.symbols.names.get(entry, ""))
            if name and new.symbols.labels[name] in backward:
                candidates.append((entry, new.symbols.labels[name]))
        # A patch in place may leave little of a routine but its address. The rest of
        # its code then lies behind it, and passes for another routine.
        for entry in filter(backward.__contains__, forward):
            words = _words(new if entry in lost else old, {entry})
            unmoved = sum(patch.kept.forward.get(word) == word for word in words)
            if 2 * unmoved > len(words):
                candidates.append((entry, entry))
        shares = [
            (count, entry, other)
            for entry, counts in forward.items()
            for other, count in counts.items()
            if other in backward and (entry not in lost or other not in fresh)
        ]
        candidates += [
            (entry, other)
            for count, entry, other in sorted(shares, reverse=True)
            if count > min(len(old.routine_lines[entry]), len(new.routine_lines[other]))
        ]
        self.partners: dict[int, int] = {}
        self.back: dict[int, int] = {}
        for entry, other in candidates:
            if entry not in self.partners and other not in self.back:
                self.partners[entry], self.back[other] = other, entry
        self.removed, self.added = lost - self.partners.keys(), fresh - self.back.keys()

    def alignment(self) -> Pairing:
        """Return the patch's pairs, less those in removed and added routines."""
        old, new = self.patch.old, self.patch.new
        gone, come = _words(old, self.removed), _words(new, self.added)
        pairs = self.patch.pairs.forward.items()
        kept = ((a, b) for a, b in pairs if a not in gone and b not in come)
        return Pairing(old.size, new.size, kept)


def _shared_lines(
    side: Side, other: Side, kept: dict[int, int]
) -> dict[int, Counter[int]]:
    """Count the lines of each routine by the routine of `other` that has them.

    A line that is unchanged counts 2, and one that keeps half of its words counts 1.
    """
    owners = {w: e for e in other.routine_lines for w in _words(other, {e})}
    shared: dict[int, Counter[int]] = {}
    for entry, lines in side.routine_lines.items():
        halves = shared[entry] = Counter()
        for line in lines:
            found = [kept[word] for word in line.words if word in kept]
            if 2 * len(found) >= len(line.words) and line.words.start in kept:
                halves[owners.get(found[0], -1)] += 1 + (len(found) == len(line.words))
    return shared


def _mostly_unshared(side: Side, shared: dict[int, Counter[int]]) -> set[int]:
    return {e for e in shared if shared[e].total() <= len(side.routine_lines[e])}


def _words(side: Side, entries: set[int]) -> set[int]:
    return {w for e in entries for line in side.routine_lines[e] for w in line.words}

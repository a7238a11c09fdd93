"""A patch as lines to read, which the text and the page both show.

A *hunk* is an edit or a move, widened to whole lines. A *section* is the hunks under
one heading, with the unchanged lines around them. Routines serve only as headings, so a
wrong guess about one can neither hide a change nor invent one.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from synac.compiler.analysis.runs.startup import runs_of
from synac.text.quoting import visible
from synac.tools.diff.matching import Span
from synac.tools.diff.patch import Patch
from synac.tools.diff.sides import Line

CONTEXT = 2  # lines
SAME, CHANGED, MOVED = "same", "changed", "moved"
NOWHERE = Span(range(0), range(0))


class Hunk(NamedTuple):
    """Or, if its kind is SAME, the lines between two hunks."""

    kind: str
    old: list[Line]
    new: list[Line]
    span: Span = NOWHERE


@dataclass
class Section:
    kind: str  # routine, function, code, data or state
    entries: tuple[int | None, int | None]  # where it starts on each side
    name: str
    hunks: list[Hunk] = field(default_factory=list)
    context: list[tuple[Line, Line]] = field(default_factory=list)  # old and new

    @property
    def state(self) -> str:
        old, new = (entry is not None for entry in self.entries)
        return self.hunks[0].kind if old == new else "added" if new else "removed"

    @property
    def title(self) -> str:
        kind = "routine" if self.kind == "function" else self.kind
        places = dict.fromkeys(str(each) for each in self.entries if each is not None)
        name = f" ({visible(self.name)})" if self.name else ""
        return f"{kind} {' -> '.join(places)}".strip() + name

    def parts(self) -> Iterator[Hunk]:
        """Unchanged lines and hunks in turn, starting and ending with the former."""
        starts = [new.words.start for _, new in self.context]
        done = 0
        for hunk in *self.hunks, None:
            end = bisect_left(starts, hunk.span.new.start, done) if hunk else None
            same, done = self.context[done:end], end or 0
            yield Hunk(SAME, [old for old, _ in same], [new for _, new in same])
            yield from [hunk] if hunk else []


class Listing:
    """All of one side, as lines."""

    def __init__(self, patch: Patch, is_new: bool) -> None:
        sides, kept = (patch.old, patch.new), (patch.kept.forward, patch.kept.backward)
        side, other, self.kept = sides[is_new], sides[not is_new], kept[is_new]
        edits = [edit[is_new] for edit in patch.edits]
        # Data that is edited nearly throughout is not cut up at each word that is not.
        apart = runs_of(sorted(word for edit in edits for word in edit))
        apart += [edit for edit in edits if not edit]
        apart += [move[is_new] for move in patch.moves]
        words = (kept[0][a] if is_new else a for a in patch.guesses + patch.left_behind)
        apart += [range(word, word + 1) for word in words]
        # What is code on the other side is shown as code, even if it is dead here.
        code = {kept[not is_new].get(address) for address in other.code}
        self.lines = list(side.lines(apart, code))
        self.starts = [line.words.start for line in self.lines]
        self.routines: dict[int | None, list[Line]] = defaultdict(list)
        for line in self.lines:
            self.routines[line.routine].append(line)
        self.routines.pop(None, None)

    def over(self, words: range) -> list[Line]:
        """Those that hold any of these words, or within which they would lie."""
        first = max(bisect_right(self.starts, words.start) - 1, 0)
        lines = self.lines[first : bisect_left(self.starts, words.stop)]
        return [line for line in lines if line.words.stop > words.start]

    def at(self, word: int) -> Line:
        return self.lines[bisect_right(self.starts, word) - 1]

    def is_mostly_edited(self, routine: int | None) -> bool:
        words = [word for line in self.routines[routine] for word in line.words]
        return 3 * sum(word in self.kept for word in words) < len(words)


class Layout:
    def __init__(self, patch: Patch) -> None:
        self.patch = patch
        self.old, self.new = Listing(patch, False), Listing(patch, True)
        self.partners = dict(self._pair_routines())
        self._back = {new: old for old, new in self.partners.items()}
        hunks = [part for hunk in self._hunks() for part in _by_heading(hunk)]
        self._marked = {line for hunk in hunks for line in hunk.new}
        sections: dict[object, Section] = {}
        for hunk in hunks:
            section = self._heading(hunk)
            section = sections.setdefault((section.kind, section.entries), section)
            section.hunks.append(hunk)
        self.sections = [*sections.values(), *map(self._move, patch.moves)]
        for section in self.sections:
            section.context = list(map(self._as_both, self._context(section)))

    def _pair_routines(self) -> Iterator[tuple[int | None, int | None]]:
        """Each with its namesake, or else with the one that has got its first word."""
        forward, free = self.patch.pairs.forward, set(self.new.routines)
        for entry, lines in self.old.routines.items():
            other = self.patch.new.symbols.labels.get(lines[0].label)
            if other not in free and not self.old.is_mostly_edited(entry):
                words = (word for line in lines for word in line.words)
                first = next(word for word in words if word in forward)
                other = self.new.at(forward[first]).routine
            if other in free:
                free.remove(other)
                yield entry, other

    def _hunks(self) -> list[Hunk]:
        """Edits become one where they share a line, or where their lines touch."""
        hunks: list[Hunk] = []
        for edit in self.patch.edits:
            old, new = self.old.over(edit.old), self.new.over(edit.new)
            hunk = _hunk(old, new, edit)
            if hunks and _joins(hunks[-1].span, hunk.span):
                last = hunks.pop()
                last.old.extend([line for line in old if line not in last.old[-1:]])
                last.new.extend([line for line in new if line not in last.new[-1:]])
                hunk = _hunk(last.old, last.new, edit)
            hunks.append(hunk)
        return hunks

    def _heading(self, hunk: Hunk) -> Section:
        old, new = (
            next((line.routine for line in lines if line.routine is not None), None)
            for lines in (hunk.old, hunk.new)
        )
        if old is None and new is None:
            old, new = (words.start if words else None for words in hunk.span)
            return Section("data", (old, new), (hunk.new or hunk.old)[0].scope)
        # A routine has one heading, whichever side its lines are on.
        old = self._back.get(new) if old is None else old
        new = self.partners.get(old, new)
        sides = (self.new, new), (self.old, old)
        names = (side.at(entry).label for side, entry in sides if entry is not None)
        return Section("routine", (old, new), next(filter(None, names), ""))

    def _move(self, move: Span) -> Section:
        lines = self.new.over(move.new)
        same = [self._as_both(line) for line in lines if line not in self._marked]
        hunk = Hunk(MOVED, [old for old, _ in same], [new for _, new in same], move)
        kind = "data" if all(line.routine is None for line in lines) else "code"
        return Section(kind, (move.old.start, move.new.start), lines[0].scope, [hunk])

    def _context(self, section: Section) -> list[Line]:
        """A routine has all of its other lines, and data has the data beside it."""
        if section.kind == "routine":
            lines = self.new.routines.get(section.entries[1], [])
        else:
            words, lines = section.hunks[0].span.new, self.new.lines
            start = bisect_left(self.new.starts, words.start)
            stop = bisect_left(self.new.starts, words.stop)
            before = lines[max(start - CONTEXT, 0) : start]
            beside = before + lines[stop : stop + CONTEXT]
            lines = [line for line in beside if line.routine is None]
        # What is left of a removed line is shown too, wherever it now belongs.
        gone = (w for h in section.hunks if h.kind == CHANGED for w in h.span.old)
        left = (self.new.at(self.old.kept[w]) for w in gone if w in self.old.kept)
        return sorted({*lines, *left} - self._marked, key=lambda x: x.words.start)

    def _as_both(self, new: Line) -> tuple[Line, Line]:
        """An unchanged line, after the same as the old side has it."""
        start = self.new.kept.get(new.words.start, new.words.start)
        words, old = range(start, start + len(new.words)), self.old.at(start)
        return old if old.words == words else new._replace(words=words), new


def _hunk(old: list[Line], new: list[Line], place: Span) -> Hunk:
    extents = (
        range(lines[0].words.start, lines[-1].words.stop) if lines else words[:0]
        for lines, words in zip((old, new), place, strict=True)
    )
    return Hunk(CHANGED, old, new, Span(*extents))


def _joins(last: Span, span: Span) -> bool:
    sides = list(zip(last, span, strict=True))
    shares = any(b.start < a.stop for a, b in sides)
    touches = all(b.start == a.stop for a, b in sides)
    return (shares or touches) and all(a.start <= b.start for a, b in sides)


def _by_heading(hunk: Hunk) -> Iterator[Hunk]:
    """Labelled data, and routines that come or go together, each get their own."""
    if hunk.old and hunk.new:
        rows = enumerate(zip(hunk.old, hunk.new, strict=False))
        cuts = [n for n, (a, b) in rows if n and a.label and a.label == b.label]
        for start, stop in pairwise([0, *cuts, None]):
            yield _hunk(hunk.old[start:stop], hunk.new[start:stop], hunk.span)
        return
    for _, group in groupby(hunk.old or hunk.new, lambda line: line.routine):
        lines = list(group)
        yield _hunk(hunk.old and lines, hunk.new and lines, hunk.span)

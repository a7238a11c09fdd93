"""A patch as lines to read, which the text and the page both show.

A *hunk* is an edit or a move, widened to whole lines. A *section* is the hunks under
one heading, with the unchanged lines around them. A hunk's span is exact: its old words
are replaced by its new ones, and every other word keeps its order unless it is moved.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from synac.compiler.analysis.runs.startup import runs_of
from synac.text.names import identifier
from synac.text.quoting import visible
from synac.tools.diff.matching import Span, matches
from synac.tools.diff.patch import Patch
from synac.tools.diff.routines import Fates
from synac.tools.diff.sides import DiffLine

CONTEXT = 2  # lines
SAME, CHANGED, MOVED, ADDED, REMOVED = "same", "changed", "moved", "added", "removed"
NOWHERE = Span(range(0), range(0))


class Hunk(NamedTuple):
    """An edit or a move, or else the unchanged lines between two of those."""

    kind: str
    old: list[DiffLine]
    new: list[DiffLine]
    span: Span = NOWHERE


@dataclass
class Section:
    kind: str  # routine, function, code, data or state
    entries: tuple[int | None, int | None]  # where it starts on each side
    name: str
    hunks: list[Hunk] = field(default_factory=list)
    context: list[tuple[DiffLine, DiffLine]] = field(
        default_factory=list
    )  # old and new
    state: str = CHANGED

    @property
    def title(self) -> str:
        kind = "routine" if self.kind == "function" else self.kind
        places = dict.fromkeys(str(each) for each in self.entries if each is not None)
        name = f" ({visible(self.name)})" if self.name else ""
        return f"{kind} {' -> '.join(places)}".strip() + name

    def parts(self) -> Iterator[Hunk]:
        """Yield unchanged lines and hunks in turn, with lines first and last."""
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
        # What is code on the other side is shown as code, even if it is dead here.
        code = {kept[not is_new].get(address) for address in other.code}
        self.lines = list(side.lines(apart, code))
        self.starts = [line.words.start for line in self.lines]
        self.routines: dict[int | None, list[DiffLine]] = defaultdict(list)
        for line in self.lines:
            self.routines[line.routine].append(line)
        self.routines.pop(None, None)

    def over(self, words: range) -> list[DiffLine]:
        """Return the lines that hold these words, or that would surround them."""
        first = max(bisect_right(self.starts, words.start) - 1, 0)
        lines = self.lines[first : bisect_left(self.starts, words.stop)]
        return [line for line in lines if line.words.stop > words.start]

    def at(self, word: int) -> DiffLine:
        return self.lines[bisect_right(self.starts, word) - 1]


class Group(NamedTuple):
    """Some words of one side of a hunk, which belong under one heading."""

    key: Hashable  # equal for partner routines, and for data with the same label
    words: range
    is_whole: bool  # they are of a routine that is added or removed


class Sections:
    def __init__(self, patch: Patch, fates: Fates) -> None:
        self.patch, self.fates = patch, fates
        self.old, self.new = Listing(patch, False), Listing(patch, True)
        spans = (part for span in self._spans() for part in self._by_heading(span))
        self.hunks = [
            Hunk(CHANGED, self.old.over(s.old), self.new.over(s.new), s) for s in spans
        ]
        self._marked = {line for hunk in self.hunks for line in hunk.new}
        sections: dict[object, Section] = {}
        for hunk in self.hunks:
            section = self._heading(hunk)
            section = sections.setdefault((section.kind, section.entries), section)
            section.hunks.append(hunk)
        self.all = [*sections.values(), *map(self._move, patch.moves)]
        for section in self.all:
            section.context = list(map(self._as_both, self._context(section)))

    def _spans(self) -> list[Span]:
        """Widen the edits to their lines, and join those whose lines meet."""
        spans: list[Span] = []
        last = NOWHERE
        for edit in self.patch.edits:
            span = self._widened(edit)
            if spans and self._joins(last, edit):
                first = spans.pop()
                span = Span(
                    *(range(a.start, b.stop) for a, b in zip(first, span, strict=True))
                )
            spans.append(span)
            last = edit
        return spans

    def _lines_extent(self, span: Span) -> Span:
        sides = zip((self.old, self.new), span, strict=True)
        found = ((listing.over(words), words) for listing, words in sides)
        return Span(
            *(range(x[0].words.start, x[-1].words.stop) if x else w for x, w in found)
        )

    def _widened(self, edit: Span) -> Span:
        """Add the kept words beside an edit that are on its lines on both sides."""
        (old, new), lines, kept = edit, self._lines_extent(edit), self.old.kept

        def fits(a: int, b: int) -> bool:
            return a in lines.old and b in lines.new and kept.get(a) == b

        before = after = 0
        while fits(old.start - before - 1, new.start - before - 1):
            before += 1
        while fits(old.stop + after, new.stop + after):
            after += 1
        return Span(*(range(w.start - before, w.stop + after) for w in edit))

    def _joins(self, first: Span, second: Span) -> bool:
        old, new = (range(a.stop, b.start) for a, b in zip(first, second, strict=True))
        sides = list(zip(*map(self._lines_extent, (first, second)), strict=True))
        shares = any(b.start < a.stop for a, b in sides)
        touches = all(b.start == a.stop for a, b in sides)
        if not (shares or touches) or old.stop - old.start != len(new):
            return False
        return all(self.old.kept.get(a) == b for a, b in zip(old, new, strict=True))

    def _by_heading(self, span: Span) -> Iterator[Span]:
        """Cut a span so that each routine, and all labelled data, gets a part."""
        old, new = self._groups(span.old, False), self._groups(span.new, True)
        same = matches([each.key for each in old], [each.key for each in new])
        same = [(i, j) for i, j in same if self._line_up(old[i], new[j])]
        a, b = span.old.start, span.new.start
        for (i, j), (x, y) in pairwise([(-1, -1), *same, (len(old), len(new))]):
            gone, come = old[i + 1 : x], new[j + 1 : y]
            sizes = [(len(group.words), 0) for group in gone]
            sizes += [(0, len(group.words)) for group in come]
            if gone and come and not any(group.is_whole for group in gone + come):
                sizes = [(sum(n for n, _ in sizes), sum(n for _, n in sizes))]
            sizes += [(len(old[x].words), len(new[y].words))] if x < len(old) else []
            for old_size, new_size in sizes:
                yield Span(range(a, a := a + old_size), range(b, b := b + new_size))

    def _line_up(self, old: Group, new: Group) -> bool:
        """Return whether two groups belong together.

        Data does only if it is aligned so.
        """
        partner = self.patch.pairs.forward.get(old.words.start, new.words.start)
        return not isinstance(old.key, str) or partner == new.words.start

    def _groups(self, words: range, is_new: bool) -> list[Group]:
        fates, listing = self.fates, self.new if is_new else self.old

        def key(line: DiffLine) -> Hashable:
            if line.routine is None:
                return identifier(line.scope)
            entry = fates.back.get(line.routine) if is_new else line.routine
            is_paired = entry in fates.partners
            return entry if is_paired else (is_new, line.routine)

        groups = []
        for each, group in groupby(listing.over(words) if words else [], key):
            lines = list(group)
            start, stop = lines[0].words.start, lines[-1].words.stop
            own = range(max(start, words.start), min(stop, words.stop))
            is_whole = lines[0].routine in (fates.added if is_new else fates.removed)
            groups.append(Group(each, own, is_whole))
        return groups

    def _heading(self, hunk: Hunk) -> Section:
        fates = self.fates
        old, new = (
            next((line.routine for line in lines if line.routine is not None), None)
            for lines in (hunk.old, hunk.new)
        )
        if old is None and new is None:
            old, new = (words.start if words else None for words in hunk.span)
            state = ADDED if old is None else REMOVED if new is None else CHANGED
            name = (hunk.new or hunk.old)[0].scope
            return Section("data", (old, new), name, state=state)
        state = ADDED if new in fates.added else CHANGED
        state = REMOVED if old in fates.removed else state
        # A routine has one heading, whichever side its lines are on.
        if old in fates.partners:
            new = fates.partners[old]
        elif new in fates.back:
            old = fates.back[new]
        sides = (self.new, new), (self.old, old)
        names = (side.at(entry).label for side, entry in sides if entry is not None)
        name = next(filter(None, names), "")
        return Section("routine", (old, new), name, state=state)

    def _move(self, move: Span) -> Section:
        lines = self.new.over(move.new)
        same = [self._as_both(line) for line in lines if line not in self._marked]
        hunk = Hunk(MOVED, [old for old, _ in same], [new for _, new in same], move)
        kind = "data" if all(line.routine is None for line in lines) else "code"
        return Section(
            kind, (move.old.start, move.new.start), lines[0].scope, [hunk], state=MOVED
        )

    def _context(self, section: Section) -> list[DiffLine]:
        """Return the unchanged lines of a routine, or the data beside changed data."""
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

    def _as_both(self, new: DiffLine) -> tuple[DiffLine, DiffLine]:
        """Return the old and the new side's forms of an unchanged line."""
        start = self.new.kept.get(new.words.start, new.words.start)
        words, old = range(start, start + len(new.words)), self.old.at(start)
        return old if old.words == words else new._replace(words=words), new

"""What has changed between two programs, and the text of that diff."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import chain, starmap

from synac.analysis.instructions import ACCESSES, Opcode
from synac.analysis.program import Program
from synac.review.diff.code import Body, Line, bodies, pair_lines, pair_routines
from synac.review.diff.moves import Moves
from synac.symbols import Symbols
from synac.text.numbers import abridged, counted, spans
from synac.text.quoting import visible

CONTEXT = 2
PLACES_SHOWN = 8
WORDS_SHOWN = 6
NO_ADDRESSES = Opcode.MULT, Opcode.MOD, Opcode.AND, Opcode.OR, Opcode.NOT
COLOURS = {"---": "1", "+++": "1", "@@": "36", "-": "31", "+": "32"}


@dataclass
class Change:
    """A routine in both programs, or in just one."""

    before: Body | None
    after: Body | None
    old: list[Line]
    new: list[Line]
    matcher: "SequenceMatcher[Line]"

    @property
    def state(self) -> str:
        if not (self.before and self.after):
            return "removed" if self.before else "added"
        if self.matcher.ratio() < 1:
            return "changed"
        return "unchanged" if self.before.entry == self.after.entry else "moved"

    @property
    def title(self) -> str:
        bodies = [body for body in (self.before, self.after) if body]
        entries = " -> ".join(dict.fromkeys(str(body.entry) for body in bodies))
        name = next((body.name for body in reversed(bodies) if body.name), None)
        return f"routine {entries}" + (f" ({visible(name)})" if name else "")


class Report:
    def __init__(
        self,
        old: Program,
        new: Program,
        old_names: dict[int, str],
        new_names: dict[int, str],
    ) -> None:
        self.old, self.new = bodies(old, old_names), bodies(new, new_names)
        self.pairs = pair_routines(self.old, self.new)
        self.lines = dict(chain(*starmap(pair_lines, self.pairs.items())))
        self.moves = Moves(old, new, self.lines.items())

    def changes(self) -> Iterator[Change]:
        """One for each routine of either program, whether it has changed or not."""
        added = set(self.new) - set(self.pairs.values())
        for body in self.old:
            yield self._change(body, self.pairs.get(body))
        yield from (self._change(None, body) for body in self.new if body in added)

    def text(self, old_path: str, new_path: str) -> Iterator[str]:
        yield f"--- {visible(old_path)}"
        yield f"+++ {visible(new_path)}"
        for change in (changes := list(self.changes())):
            yield from _hunks(change)
        yield from self.data()
        yield summary(changes)

    def moved_entries(self, entries: frozenset[int]) -> Symbols:
        """Entry points of the old program, at their likely addresses in the new."""
        return Symbols(entries=frozenset(map(self.moves.estimate, entries)))

    def moved_names(self, symbols: Symbols) -> Symbols:
        """The same for its labels and comments."""

        def moved(address: int) -> int:
            return self.moves.blocks.get(address) or self.moves.estimate(address)

        return Symbols(
            {name: moved(address) for name, address in symbols.labels.items()},
            {moved(address): text for address, text in symbols.comments.items()},
        )

    def _change(self, before: Body | None, after: Body | None) -> Change:
        old, new = before.lines if before else [], after.lines if after else []
        # A line that has not changed is represented by its partner on both sides.
        merged = [self.lines[line] if self._unchanged(line) else line for line in old]
        matcher = SequenceMatcher(None, merged, new, autojunk=False)
        return Change(before, after, old, new, matcher)

    def _unchanged(self, line: Line) -> bool:
        other = self.lines.get(line)
        if other is None or line.instruction is None or other.instruction is None:
            return other is not None and line.text == other.text
        old, new = line.instruction, other.instruction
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

    def data(self) -> Iterator[str]:
        moves = self.moves
        old, new = moves.old.memory, moves.new.memory
        pairs = moves.data.items()
        changed = sorted(a for a, b in pairs if not moves.same_value(old[a], new[b]))
        removed = [a for a in moves.old_data() if a not in moves.data]
        added = sorted(set(moves.new_data()) - set(moves.data.values()))
        kinds = {"changed": changed, "removed": removed, "added": added}
        for verb, addresses in kinds.items():
            places = [range(a, b + 1) for a, b in spans(set(addresses))]
            if places:
                words = counted(len(addresses), "word")
                yield f"Data {verb}: {words} in {counted(len(places), 'place')}."
            for run in places[:PLACES_SHOWN]:
                now = ""
                if verb == "changed":
                    now = f" -> {_words([new[moves.data[a]] for a in run])}"
                memory = new if verb == "added" else old
                where = f"{run[0]}-{run[-1]}" if run[1:] else str(run[0])
                yield f"  at {where}: {_words([memory[a] for a in run])}{now}"
            if len(places) > PLACES_SHOWN:
                yield f"  and {len(places) - PLACES_SHOWN:,} more"


def coloured(line: str) -> str:
    colour = next((c for start, c in COLOURS.items() if line.startswith(start)), None)
    return f"\x1b[{colour}m{line}\x1b[m" if colour else line


def summary(changes: list[Change]) -> str:
    tally = Counter(change.state for change in changes)
    tally["unchanged"] += tally["moved"]
    return (
        "Routines: {unchanged} unchanged ({moved} of them moved), "
        "{changed} changed, {added} added, {removed} removed."
    ).format_map(tally)


def _hunks(change: Change) -> Iterator[str]:
    old, new = change.old, change.new
    state = "" if change.before and change.after else f", {change.state}"
    for group in change.matcher.get_grouped_opcodes(CONTEXT):
        (_, i1, _, j1, _), (_, _, i2, _, j2) = group[0], group[-1]
        extent = f"-{i1 + bool(old)},{i2 - i1} +{j1 + bool(new)},{j2 - j1}"
        yield f"@@ {extent} @@ {change.title}{state}"
        for tag, i1, i2, j1, j2 in group:
            if tag != "equal":
                yield from (_row("-", line) for line in old[i1:i2])
            yield from (_row(" " if tag == "equal" else "+", n) for n in new[j1:j2])


def _row(sign: str, line: Line) -> str:
    return sign + line.row()


def _words(words: list[int]) -> str:
    if len(words) > 1 and all(32 <= word < 127 for word in words):
        return repr("".join(map(chr, words[:40]))) + ("..." if words[40:] else "")
    return " ".join(abridged(list(map(str, words)), WORDS_SHOWN, "..."))

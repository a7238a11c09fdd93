"""From two programs to all that is said about their differences."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from synac.compiler.analysis.runs.preboot import boot
from synac.symbols import Symbols
from synac.text.numbers import counted
from synac.text.quoting import legible
from synac.tools.diff.addresses import Addresses
from synac.tools.diff.hunks import CHANGED, MOVED, Hunk, Section, Sections
from synac.tools.diff.patch import Patch, shortest_patch
from synac.tools.diff.python import Functions
from synac.tools.diff.routines import Fates
from synac.tools.diff.sides import DiffLine, Input, Side


class Comparison:
    def __init__(self, old: Input, new: Input, preboot: bool) -> None:
        # A prebooted module can only be compared with what has got as far.
        self.preboot = preboot or any(each.loaded.origin for each in (old, new))
        by_label = bool(old.symbols.source and new.symbols.source)

        def side(given: Input) -> Side:
            start, is_empty = given.loaded, given.length == 0
            if self.preboot and not (start.origin or is_empty):
                start = boot(start.memory)
            length = 0 if None in (old.length, new.length) else given.length
            return Side(start, given.symbols, is_empty, length or 0, by_label)

        self.old, self.new = side(old), side(new)
        states = [(each.memory, self._state(each)) for each in (self.old, self.new)]
        self.differs = states[0] != states[1]

    def _state(self, side: Side) -> dict[str, str]:
        """Return all of a side's state but its memory."""
        start = side.start
        state = {f"r{number}": str(word) for number, word in enumerate(start.registers)}
        state |= {"pc": str(start.pc), "stack": str(list(start.stack))}
        return state | {"output": legible(start.output)}

    @cached_property
    def layout(self) -> Sections:
        fates = Fates(shortest_patch(self.old, self.new))
        patch = Patch(self.old, self.new, fates.alignment())
        if self.old.symbols != Symbols() and not self.new.symbols.labels:
            new = replace(self.new, symbols=self._symbols_in_new(patch, fates))
            if new.size == self.new.size:
                fates = Fates(Patch(self.old, new, patch.pairs))
                patch = Patch(self.old, new, fates.alignment())
        return Sections(patch, fates)

    @property
    def patch(self) -> Patch:
        return self.layout.patch

    def _symbols_in_new(self, patch: Patch, fates: Fates) -> Symbols:
        """Carry OLD's symbols over to NEW, but for those of what was removed."""
        given, blocks = self.old.symbols, self.new.analysis.program.blocks
        moved = dict(fates.partners)
        for address in {*given.names, *given.comments, *given.entries} - moved.keys():
            if address in patch.pairs.forward or address > self.old.size:
                moved[address] = max(patch.places(address), key=blocks.__contains__)
        return Symbols(
            {name: moved[a] for name, a in given.labels.items() if a in moved},
            {moved[a]: text for a, text in given.comments.items() if a in moved},
            frozenset(moved[a] for a in given.entries if a in moved),
        )

    @cached_property
    def sections(self) -> list[Section]:
        states = old, new = self._state(self.old), self._state(self.new)
        names = [name for name in old if old[name] != new[name]]
        if "pc" in names and self.patch.follows(int(old["pc"]), int(new["pc"])):
            names.remove("pc")
        rows = ([f"{name} = {state[name]}" for name in names] for state in states)
        before, after = ([DiffLine(range(0), text) for text in each] for each in rows)
        state = Section("state", (None, None), "", [Hunk(CHANGED, before, after)])
        return self.layout.all + ([state] if names else [])

    def in_python(
        self, section: Section, ignores_indent: bool = False
    ) -> Section | None:
        is_routine = section.kind == "routine"
        return self._functions.section(section, ignores_indent) if is_routine else None

    @cached_property
    def _functions(self) -> Functions:
        return Functions(self.patch)

    def remarks(self) -> dict[str, list[tuple[int, str]]]:
        """Return what is neither an edit nor a move, by title, with NEW's addresses."""
        return Addresses(self.layout).remarks()

    def summary(self) -> Iterator[str]:
        if self.preboot:
            yield "Both are compared as they are after the preboot."
        elif self._is_mostly_packed():
            yield "Most of the difference is data that it decrypts; try --preboot."
        data = [s for s in self.sections if s.kind == "data" and s.state != MOVED]
        if data:
            yield f"Data differs in {counted(len(data), 'place')}."
        if moves := [s for s in self.sections if s.state == MOVED]:
            yield f"The order differs in {counted(len(moves), 'place')}."
        fates, old = self.layout.fates, self.layout.old
        removed, added, partners = fates.removed, fates.added, fates.partners
        edits = (s for s in self.sections if s.kind == "routine" and s.state == CHANGED)
        changed = {s.entries if s.entries[0] is None else s.entries[0] for s in edits}
        move_of = {word: move for move in self.patch.moves for word in move.old}
        for entry, lines in self.old.routine_lines.items():
            # A routine has also changed if only a part of it has moved.
            kept = old.kept.keys() & {line.words.start for line in lines}
            if len(set(map(move_of.get, kept))) > 1:
                changed.add(entry)
        same = self.old.routine_lines.keys() - changed - removed
        moved = [entry for entry in same if partners.get(entry, entry) != entry]
        yield (
            f"Routines: {len(same)} unchanged ({len(moved)} of them moved), "
            f"{len(changed)} changed, {len(added)} added, {len(removed)} removed."
        )

    def _is_mostly_packed(self) -> bool:
        edited = {word for edit in self.patch.edits for word in edit.old}
        if 2 * len(edited - self.old.analysis.program.covered) <= len(edited):
            return False  # and there is no need to run it
        packed = edited & self.old.analysis.unpacked.unpacked_words
        return 2 * len(packed) > len(edited)

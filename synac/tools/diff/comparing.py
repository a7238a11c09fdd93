"""From two programs to all that is said about their differences."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from synac.compiler.analysis.runs.preboot import boot
from synac.symbols import Symbols
from synac.text.numbers import counted
from synac.text.quoting import legible, python_identifier, visible
from synac.tools.diff.hunks import CHANGED, MOVED, Hunk, Layout, Section
from synac.tools.diff.patch import Patch, shortest_patch
from synac.tools.diff.python import Functions
from synac.tools.diff.sides import Input, Line, Side

RENAMED = "These labels are renamed"
GUESSES = "These words have changed, and are taken for addresses that have moved"
LEFT_BEHIND = "These addresses are unchanged, though what they led to has moved"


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
        """All but memory."""
        start = side.start
        state = {f"r{number}": str(word) for number, word in enumerate(start.registers)}
        state |= {"pc": str(start.pc), "stack": str(list(start.stack))}
        return state | {"output": legible(start.output)}

    @cached_property
    def patch(self) -> Patch:
        patch, given = shortest_patch(self.old, self.new), self.old.symbols
        if self.new.symbols.labels or given == Symbols():
            return patch
        # The symbols' addresses are OLD's, so it had to be found where they lie in NEW.
        blocks, moved = self.new.analysis.program.blocks, dict[int, int]()
        for address in *given.names, *given.comments, *given.entries:
            places = patch.places(address)
            moved[address] = max(places, key=blocks.__contains__, default=address)
        carried = Symbols(
            {name: moved[address] for name, address in given.labels.items()},
            {moved[address]: text for address, text in given.comments.items()},
            frozenset(map(moved.__getitem__, given.entries)),
        )
        new = replace(self.new, symbols=carried)
        return Patch(self.old, new, patch.pairs) if new.size == self.new.size else patch

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self.patch)

    @cached_property
    def sections(self) -> list[Section]:
        states = old, new = self._state(self.old), self._state(self.new)
        names = [name for name in old if old[name] != new[name]]
        if "pc" in names and self.patch.follows(int(old["pc"]), int(new["pc"])):
            names.remove("pc")
        rows = ([f"{name} = {state[name]}" for name in names] for state in states)
        before, after = ([Line(range(0), text) for text in each] for each in rows)
        state = Section("state", (None, None), "", [Hunk(CHANGED, before, after)])
        return self._layout.sections + ([state] if names else [])

    def in_python(
        self, section: Section, ignores_indent: bool = False
    ) -> Section | None:
        is_routine = section.kind == "routine"
        return self._functions.section(section, ignores_indent) if is_routine else None

    @cached_property
    def _functions(self) -> Functions:
        return Functions(self.patch)

    def remarks(self) -> dict[str, list[tuple[int, str]]]:
        """What is no edit and no move, by title. Each has its address in NEW."""
        lists = {
            RENAMED: self._renames(),
            GUESSES: map(self._before_and_after, self.patch.guesses),
            LEFT_BEHIND: map(self._before_and_after, self.patch.left_behind),
        }
        remarks = {title: sorted(set(each)) for title, each in lists.items()}
        return {title: each for title, each in remarks.items() if each}

    def _before_and_after(self, word: int) -> tuple[int, str]:
        old = self._layout.old.at(word)
        new = self._layout.new.at(self.patch.kept.forward[word])
        return new.words.start, " -> ".join(dict.fromkeys([old.text, new.text]))

    def _renames(self) -> Iterator[tuple[int, str]]:
        """A module spells `main.next` as `main_next`, which is no other name."""
        old, new = self.patch.old.symbols, self.patch.new.symbols
        known = [set(map(python_identifier, each.labels)) for each in (old, new)]
        scope = None  # a label that was renamed, and whose local labels are too
        for address, name in sorted(old.names.items()):
            spelled = python_identifier(name)
            if spelled in known[1] or (scope and spelled.startswith(f"{scope}_")):
                continue
            for place in self.patch.places(address):
                other = new.names.get(place)
                if other and python_identifier(other) not in known[0]:
                    yield place, visible(f"{name} -> {other}")
                    scope = spelled
                    break

    def summary(self) -> Iterator[str]:
        if self.preboot:
            yield "Both are compared as they are after the preboot."
        elif self._is_mostly_packed():
            yield "Most of the difference is data that it decrypts; try --preboot."
        data = [s for s in self.sections if s.kind == "data" and s.state != MOVED]
        if data:
            yield f"Data differs in {counted(len(data), 'place')}."
        old, new, partners = self._layout.old, self._layout.new, self._layout.partners
        removed = set(filter(old.is_mostly_edited, old.routines.keys() - partners))
        others = new.routines.keys() - partners.values()
        added = set(filter(new.is_mostly_edited, others))
        changed = {s.entries[0] for s in self.sections if s.kind == "routine"}
        changed -= {None, *removed}
        same = old.routines.keys() - changed - removed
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

"""The addresses and labels that a diff has to list, outside its hunks.

When code moves, every address of it changes. A diff leaves those changes out, by a rule
that a reader can apply to OLD and the hunks alone: *an address follows the word that it
points to*. An address inside a hunk keeps its distance from the hunk's start. Between
two sources the rule applies to labels. In a binary it applies to the addresses that
instructions jump to, read or write. Whatever the rule would get wrong is listed.
"""

from collections.abc import Iterator
from functools import cached_property

from synac.runtime.opcodes import MEMORY_SIZE
from synac.text.names import identifier
from synac.text.quoting import visible
from synac.tools.diff.hunks import Sections
from synac.tools.diff.sides import Item, ItemKind

RENAMED = "These labels are renamed"
LABELS = "These labels are new, or stand before other code than they did"
GUESSES = "These words have changed, and are taken for addresses that have moved"
TARGETS = "These addresses lead to other code than they did, or past new code"

Remark = tuple[str, int, str]  # a title, an address in NEW, and the text


class Addresses:
    def __init__(self, sections: Sections) -> None:
        self.sections, self.patch = sections, sections.patch
        self.old, self.new = self.patch.old, self.patch.new
        self.followed = dict(self.patch.kept.forward)  # the rule, by OLD's address
        self.shown: set[int] = set()  # OLD's words in hunks
        self.unsure: set[int] = set()  # targets at which code was inserted or deleted
        for hunk in sections.hunks:
            old, new = hunk.span
            self.followed |= {a: new.start + offset for offset, a in enumerate(old)}
            self.shown.update(old)
            item = self.new.item_at.get(new.stop - 1)
            last = item.instruction if item else None
            if not new:
                self.unsure.update(old)
            elif not old and last and last.falls_through:
                self.unsure.add(old.start)

    def remarks(self) -> dict[str, list[tuple[int, str]]]:
        """Return the lists by their titles. Equal lines of a list become one."""
        places: dict[tuple[str, str], list[int]] = {}
        words = set(self._words())
        for title, address, text in sorted({*words, *self._labels(words)}):
            places.setdefault((title, text), []).append(address)
        lists: dict[str, list[tuple[int, str]]] = {}
        for (title, text), (first, *others) in places.items():
            also = f" (also at {', '.join(map(str, others))})" if others else ""
            lists.setdefault(title, []).append((first, text + also))
        return lists

    @cached_property
    def names(self) -> dict[str, str]:
        """Return each label of OLD that NEW still has, with its name there."""
        old, new, fates, names = self.old, self.new, self.sections.fates, {}
        for label, address in old.symbols.labels.items():
            is_paired = address in self.patch.pairs.forward
            places = [*self.patch.places(address)] if is_paired else []
            partner = fates.partners.get(address, -1)
            others = map(new.symbols.names.get, [partner, *places])
            renamed = (name for name in others if name and not old.namesake(name))
            if name := new.namesake(label) or next(renamed, None):
                names[label] = name
        return names

    def _follow(self, address: int) -> int:
        return self.followed.get(address, address)

    def _label_address(self, label: str) -> int:
        if label in self.names:
            return self.new.symbols.labels[self.names[label]]
        return self._follow(self.old.address_of(label))

    def _labels(self, words: set[Remark]) -> Iterator[Remark]:
        old, new, hunks = self.old, self.new, self.sections.hunks
        printed = {word for hunk in hunks for line in hunk.new for word in line.words}
        for _, start, _ in words:
            printed.update(range(start, start + 4))  # the longest instruction
        used = {label for a in range(old.size) for label, _ in old.terms(a)}
        on_lines = {line.label for hunk in hunks for line in hunk.new}
        needed = {label for b in printed for label, _ in new.terms(b)}
        known, scope = set(), None  # the local labels of a renamed `scope` go unsaid
        for label in sorted(self.names, key=lambda x: (old.symbols.labels[x], len(x))):
            name = self.names[label]
            before, after = old.symbols.labels[label], new.symbols.labels[name]
            is_moved = after != self._follow(before) or before in self.unsure
            is_moved &= label in used or name in needed
            if new.namesake(label):
                known.add(name)
                if is_moved and name not in on_lines:
                    yield LABELS, after, self._with_line(name, after)
            elif is_moved or not identifier(label).startswith(f"{scope}_"):
                yield RENAMED, after, visible(f"{label} -> {name}")
                known.add(name)
                scope = identifier(label)
        for name in needed - known - on_lines:
            address = new.address_of(name)
            yield LABELS, address, self._with_line(name, address)

    def _with_line(self, label: str, address: int) -> str:
        return f"{visible(label)}: {self._line_at(address)}".strip()

    def _line_at(self, address: int) -> str:
        item = self.new.item_at.get(address)
        return self.new.text(item) if item and item.words.start == address else ""

    def _words(self) -> Iterator[Remark]:
        old, new, kept = self.old, self.new, self.patch.kept.forward
        for a in old.item_at.keys() - self.shown:
            item, word, b = old.item_at[a], old.memory[a], kept[a]
            is_address = item.is_address(a) and not old.by_label
            expected = self._follow(word) if is_address else word
            for label, factor in old.terms(a):
                distance = self._label_address(label) - old.address_of(label)
                expected += factor * distance
            expected %= MEMORY_SIZE if word < MEMORY_SIZE else 2 * MEMORY_SIZE
            if expected == new.memory[b] and not (is_address and word in self.unsure):
                continue
            shift = b - a
            is_whole = all(kept.get(w) == w + shift for w in item.words)
            is_whole = is_whole and self.shown.isdisjoint(item.words)
            if item.kind is not ItemKind.INSTRUCTION or not is_whole:
                item = Item(ItemKind.DATA, range(a, a + 1))
            words = range(item.words.start + shift, item.words.stop + shift)
            moved = item._replace(words=words)
            text = " -> ".join(dict.fromkeys([old.text(item), new.text(moved)]))
            if is_address and (line := self._line_at(new.memory[b])):
                text += f"  ; to {line}"
            title = TARGETS if is_address or old.by_label else GUESSES
            yield title, moved.words.start, text

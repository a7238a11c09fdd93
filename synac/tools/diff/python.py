"""A routine that has changed, as a decompiled function rather than instructions.

The patch decides which routines those are. A function can also read differently because
its callers or its callees have changed, and that is no change of its own.
"""

import re
from dataclasses import replace

from synac.compiler.codegen.formatting import formatted
from synac.tools.decompiler.view import View, view_of
from synac.tools.diff.hunks import CHANGED, Hunk, Section
from synac.tools.diff.matching import Pairing, Span
from synac.tools.diff.patch import Patch
from synac.tools.diff.sides import DiffLine

# A string, or a number with what comes before it if that says that it is an address.
TOKEN = re.compile(
    r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'"""
    r"|((?:routine|call|word|table|text)_|(?:unforeseen|fault|jump)\(|(?<![\w.]))(\d+)"
)
NEAR = 64  # words past an address, which folding may have added to it


class Functions:
    def __init__(self, patch: Patch) -> None:
        self.patch, sides = patch, (patch.old, patch.new)
        self.views = [
            None if s.is_empty else view_of(s.analysis, s.symbols) for s in sides
        ]
        old, new = patch.old.memory, patch.new.memory
        self._relocated = {(old[a], new[b]) for a, b in patch.relocations.items()}

    def section(self, section: Section, ignores_indent: bool) -> Section | None:
        """Return a routine's changes as Python, or None if they do not show there."""
        old, new = map(_function, self.views, section.entries)
        if old is None or new is None:
            return None
        edited = self._edited_literals(section)

        def keys(lines: list[DiffLine], is_rough: bool) -> list[str]:
            """Return the lines without their addresses, or without any numbers."""
            texts = (x.text.lstrip() if ignores_indent else x.text for x in lines)
            group = 2 if is_rough else 1
            return [
                TOKEN.sub(lambda m: f"{m[1]}0" if m[group] else m[0], t) for t in texts
            ]

        def is_same(i: int, j: int) -> bool:
            tokens = (TOKEN.finditer(line.text) for line in (old[i], new[j]))
            return all(
                self._is_same(a, b, edited) for a, b in zip(*tokens, strict=True)
            )

        alike = Pairing(len(old), len(new))
        for is_rough in False, True:
            alike.fill(keys(old, is_rough), keys(new, is_rough), both_ends=True)
        same = [pair for pair in sorted(alike.forward.items())[1:-1] if is_same(*pair)]
        context = [(old[i], new[j]) for i, j in same]
        hunks = [
            Hunk(CHANGED, old[a.start : a.stop], new[b.start : b.stop], Span(a, b))
            for a, b in Pairing(len(old), len(new), same).differences()
        ]
        function = replace(section, kind="function", hunks=hunks, context=context)
        return function if hunks else None

    def _edited_literals(self, section: Section) -> set[tuple[int, int]]:
        old, new, forward = self.patch.old, self.patch.new, self.patch.pairs.forward
        words = (a for hunk in section.hunks for a in hunk.span.old if a in forward)
        edited = (a for a in words if a not in self.patch.kept.forward)
        return {(old.memory[a], new.memory[forward[a]]) for a in edited}

    def _is_same(
        self, before: re.Match[str], after: re.Match[str], edited: set[tuple[int, int]]
    ) -> bool:
        if before[0] == after[0] or before[2] is None:
            return True
        old, new = int(before[2]), int(after[2])
        if (old, new) in edited:
            return False
        if before[1] and self.patch.follows(old, new):
            return True
        near = range(-NEAR if before[1] else 0, NEAR)
        return any((old - k, new - k) in self._relocated for k in near)


def _function(view: View | None, entry: int | None) -> list[DiffLine] | None:
    """Return the lines of a routine's function, or None if it is overwritten."""
    if view is None or entry is None:
        return []
    if entry not in view.shown:
        return None
    texts = formatted(view.shown[entry].source).splitlines()
    return [DiffLine(range(n, n + 1), text) for n, text in enumerate(texts)]

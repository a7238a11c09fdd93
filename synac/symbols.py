"""Names, comments and extra entry points, by address."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Symbols:
    names: dict[int, str] = field(default_factory=dict)
    comments: dict[int, str] = field(default_factory=dict)
    entries: frozenset[int] = frozenset()

    def __or__(self, other: Symbols) -> Symbols:
        """Both together. Where they disagree, the right side wins."""
        taken = set(other.names.values())
        kept = {a: name for a, name in self.names.items() if name not in taken}
        return Symbols(
            kept | other.names,
            self.comments | other.comments,
            self.entries | other.entries,
        )

    def address_of(self, name: str) -> int | None:
        return next((a for a, its in self.names.items() if its == name), None)

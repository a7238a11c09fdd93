"""Names, comments and extra entry points, by address."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from synac.source import SourceMap


@dataclass(frozen=True)
class Symbols:
    labels: dict[str, int] = field(default_factory=dict)
    comments: dict[int, str] = field(default_factory=dict)
    entries: frozenset[int] = frozenset()
    source: SourceMap | None = field(default=None, compare=False, repr=False)

    @cached_property
    def names(self) -> dict[int, str]:
        """Return each address's name. Of several, the last one counts."""
        return {address: name for name, address in self.labels.items()}

    def __or__(self, other: Symbols) -> Symbols:
        """Join two sets of symbols. Where they disagree, the right side wins."""
        kept = {name: a for name, a in self.labels.items() if name not in other.labels}
        comments, entries = self.comments | other.comments, self.entries | other.entries
        return Symbols(
            kept | other.labels, comments, entries, other.source or self.source
        )

"""What one run, which the user gave, has shown of a program.

It only ever adds to what analysis finds, and all that it adds is assumed.
"""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Observed:
    targets: Mapping[int, Set[int]] = field(default_factory=dict)  # by indirect jump
    ran: Set[int] = frozenset()  # instructions
    changed: Set[int] = frozenset()  # words
    memory: Sequence[int] = ()  # at the end


NOTHING_OBSERVED = Observed()

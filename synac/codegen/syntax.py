"""The statements of a function's body, as the templates receive them."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class If:
    condition: str
    opposite: str  # the condition negated, in case the arms change places
    then: list[Code]
    otherwise: list[Code] = field(default_factory=list)
    kind = "if"

    def flipped(self) -> If:
        return If(self.opposite, self.condition, self.otherwise, self.then)


@dataclass
class Loop:
    address: int
    body: list[Code]
    head: str = "while True"
    kind = "loop"


@dataclass
class Write:
    """Output of literal text, as pieces of one string."""

    function: str
    pieces: list[str]
    kind = "write"


@dataclass
class Try:
    """A call of a routine's function, and what to do if that leaves."""

    call: str
    handler: str
    kind = "try"


@dataclass(eq=False)
class Slot:
    """A line that may be filled in later. None is left by the time of rendering."""

    line: str = ""


Code = str | If | Loop | Write | Try | Slot

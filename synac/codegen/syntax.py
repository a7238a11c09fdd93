"""The statements of a function's body, as the templates receive them."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class If:
    condition: str
    opposite: str  # the condition negated, in case the arms change places
    then: list[Code]
    otherwise: list[Code] = field(default_factory=list)
    acts: bool = False  # the test does something, so it stays even with no arms
    kind = "if"

    def flipped(self) -> If:
        return If(self.opposite, self.condition, self.otherwise, self.then, self.acts)


@dataclass
class Loop:
    address: int | None
    body: list[Code]
    head: str = "while True"
    otherwise: list[Code] = field(default_factory=list)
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
    """Code that may be filled in later. None is left by the time of rendering."""

    code: list[Code] = field(default_factory=list)


Code = str | If | Loop | Write | Try | Slot


def opened(code: list[Code]) -> list[Code]:
    """With each slot replaced by what it holds."""
    return [
        inner
        for line in code
        for inner in (opened(line.code) if isinstance(line, Slot) else [line])
    ]


def breaks(code: list[Code], word: str = "break") -> bool:
    """Whether the code holds a `break`, or a `continue`, for the loop around it."""
    return any(
        line == word
        or (isinstance(line, If) and breaks(line.then + line.otherwise, word))
        or (isinstance(line, Loop) and breaks(line.otherwise, word))
        for line in opened(code)
    )

"""Labels and constants."""

import re

from synac.compiler.asm.operands import Value
from synac.compiler.asm.spellings import hyphenated, lettered_register
from synac.compiler.asm.tokens import Mistake, Token
from synac.errors import suggestion
from synac.source import Linked
from synac.text.numbers import dollar_hint, parse_register

MAX_SUGGESTIONS = 100  # each one searches all names


class Names:
    """A name that starts with a dot is local to the label before it, its *scope*."""

    def __init__(self) -> None:
        self.scope = ""
        self.fresh: list[str] = []  # labels with no statement after them yet
        self._places: dict[str, Token] = {}
        self._labels: dict[str, int] = {}
        self._formulas: dict[str, tuple[Value, str]] = {}
        self._constants: dict[str, int] = {}
        self._uses: dict[str, list[str]] = {}  # the names in each constant's formula
        self._failures: dict[tuple[str, bool], Mistake] = {}  # by name and `so_far`
        self._resolving: set[str] = set()
        self._misses = 0

    def label(self, token: Token, address: int) -> None:
        if not token.text.startswith("."):
            self.scope = token.text
        self._labels[name := self._define(token)] = address
        self.fresh.append(name)

    def move_fresh_labels(self, address: int) -> None:
        """Move the labels that stand above an address column to the line below them."""
        self._labels |= dict.fromkeys(self.fresh, address)
        self.fresh.clear()

    def constant(self, token: Token, value: Value, formula: list[Token]) -> None:
        self._formulas[name := self._define(token)] = value, self.scope
        self._uses[name] = [_qualified(each, self.scope) for each in formula]

    def evaluate(self, value: Value, scope: str, so_far: bool = False) -> int:
        """Evaluate an expression.

        `so_far` says that the rest of the source has not been read yet.
        """
        return value(lambda token: self._lookup(token, scope, so_far))

    def constants(self) -> list[tuple[Value, str]]:
        return list(self._formulas.values())

    @property
    def labels(self) -> dict[str, int]:
        """Return the labels, in the order of the source."""
        return dict(self._labels)

    @property
    def values(self) -> dict[str, int]:
        """Return the value of each constant."""
        return {
            name: int(self.evaluate(*each)) for name, each in self._formulas.items()
        }

    def _define(self, token: Token) -> str:
        name = _qualified(token, self.scope)
        if parse_register(token.text) is not None:
            raise Mistake(token, f"'{token.text}' is a register, and cannot be a name")
        if token.kind != "name" or token.text.startswith("$"):
            raise Mistake(token, "a name starts with a letter, '_' or '.'")
        if (first := self._places.setdefault(name, token)) is not token:
            place = f"{first.line.path}:{first.line.number}"
            raise Mistake(token, f"'{token.text}' is already defined at {place}")
        return name

    def _lookup(self, token: Token, scope: str, so_far: bool) -> int:
        name = _qualified(token, scope)
        if name in self._labels:
            return Linked(self._labels[name], ((name, 1),))
        if name not in self._formulas:
            raise Mistake(token, self._undefined(token, scope, so_far))
        if name in self._resolving:
            raise Mistake(self._places[name], f"'{name}' is defined through itself")
        self._resolve(name, so_far)
        if name not in self._constants:
            raise self._failures[name, so_far].with_traceback(None)
        return self._constants[name]

    def _resolve(self, wanted: str, so_far: bool) -> None:
        """Evaluate a constant after those that it uses, without recursion."""
        work = [(wanted, False)]
        while work:
            name, is_ready = work.pop()
            if is_ready:
                try:
                    self._constants[name] = self.evaluate(*self._formulas[name], so_far)
                except Mistake as mistake:
                    self._failures[name, so_far] = mistake
                self._resolving.remove(name)
            elif name in self._formulas and name not in self._resolving:
                if name not in self._constants and (name, so_far) not in self._failures:
                    self._resolving.add(name)
                    work += [(name, True), *((use, False) for use in self._uses[name])]

    def _undefined(self, token: Token, scope: str, so_far: bool) -> str:
        name = token.text
        if re.fullmatch(r"(?i)(r|reg|\$)\d+", name):
            cause = f"there is no register '{name}'; the registers are r0 to r7"
            return cause + dollar_hint(name)
        self._misses += 1
        known = list(self._places) if self._misses <= MAX_SUGGESTIONS else []
        near = [n[len(scope) :] if n.startswith(f"{scope}.") else n for n in known]
        state = "has to be defined before this line" if so_far else "is not defined"
        hint = dollar_hint(name) or lettered_register(token) or suggestion(name, near)
        if hyphen := hyphenated(token):
            hint += f" {hyphen}" if hint.endswith("?") else f"; {hyphen}"
        return f"'{name}' {state}{hint}"


def _qualified(token: Token, scope: str) -> str:
    return scope + token.text if token.text.startswith(".") else token.text

"""Values and conditions, such as `r0 == '/' and [values+r1] != 0`.

They are the assembler's expressions, with registers, `pc` and words of memory as well.
"""

import re
from collections.abc import Callable, Mapping
from operator import attrgetter

from synac.compiler.asm.operands import Parser, Value
from synac.compiler.asm.tokens import Mistake, SourceLine, Token, tokenize
from synac.errors import SynacError
from synac.runtime.core import Core
from synac.runtime.opcodes import MEMORY_SIZE
from synac.text.numbers import Labels, named, number, parse_register

Term = Callable[[Core], int]
QUOTED = r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*\""""
FILE_AND_LINE = r"[^\s\[\]()=<>!&|+*]+:[0-9]+"


def parse_term(text: str, labels: Labels) -> Term:
    try:
        tokens = list(tokenize(SourceLine(0, "", 0, _with_numbers(text, labels()))))
        if not tokens:
            raise SynacError("a value is missing; a condition looks like r0 == 4")
        parser = TermParser(tokens, labels)
        value = parser.whole_condition()
    except Mistake as mistake:
        raise SynacError(mistake.cause) from None

    def term(core: Core) -> int:
        parser.core = core
        try:
            return value(_no_names)
        except Mistake as mistake:
            raise SynacError(mistake.cause) from None

    return term


def parse_condition(text: str, labels: Labels) -> Term:
    """Parse a condition.

    Where it has no value, as after a division by zero, it is false.
    """
    term = parse_term(text, labels)

    def holds(core: Core) -> int:
        try:
            return term(core)
        except SynacError:
            return 0

    return holds


class TermParser(Parser):
    core: Core  # that the values are taken from

    def __init__(self, tokens: list[Token], labels: Labels) -> None:
        super().__init__(tokens)
        self.labels = labels

    def side(self, depth: int) -> Value:
        """Parse one side of a comparison.

        A number below 0 wraps, as it does in an operand.
        """
        value = super().side(depth)
        return lambda lookup: n % MEMORY_SIZE if (n := value(lookup)) < 0 else n

    def primary(self, token: Token, depth: int) -> Value:
        text = token.text
        if text in ("mem", "memory") and self._at("["):
            token, text = self._take(), "["
        if text in ("[", "*"):
            return self._word(token, depth)
        register = parse_register(text)
        if register is not None or text.lower() in ("pc", "$pc"):
            read = attrgetter("pc" if register is None else f"r{register}")
            return lambda _: read(self.core)
        if token.kind not in ("name", "number"):
            return super().primary(token, depth)
        known = named(text, self.labels()) if token.kind == "name" else None
        value = number(text, self.labels) if known is None else known
        return lambda _: value

    def _word(self, mark: Token, depth: int) -> Value:
        if mark.text == "*":
            address = self._atom(depth + 1)
        else:
            address = self.expression(depth + 1)
            if not self._at("]"):
                raise Mistake(mark, "this bracket is never closed")
            self._take()
        return lambda lookup: self.core.memory[address(lookup) % MEMORY_SIZE]


def _with_numbers(text: str, known: Mapping[str, int]) -> str:
    """Replace names that are not one token, as with spaces, by their numbers."""
    odd = (name for name in known if not re.fullmatch(r"[^\W\d][\w.]*|\d+", name))
    names = [*map(re.escape, sorted(odd, key=len, reverse=True)), FILE_AND_LINE]

    def replaced(match: re.Match[str]) -> str:
        value = named(match[1], known) if match[1] else None
        return match[0] if value is None else f" {value} "

    return re.sub(rf"{QUOTED}|(?<![\w.])({'|'.join(names)})(?![\w.])", replaced, text)


def _no_names(token: Token) -> int:
    raise AssertionError(f"{token.text} was looked up when it was parsed")

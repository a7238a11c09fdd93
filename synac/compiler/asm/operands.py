"""Parsing operands: registers, strings and expressions, with commas or without.

The operators rank as Python's do. A comparison stands only in brackets, in `.assert`
or in the debugger.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Container
from typing import NamedTuple

from synac.compiler.asm.tokens import Mistake, Token, string_bytes
from synac.text.numbers import parse_number, parse_register

MAX_NESTING = 20
MAX_MAGNITUDE = 1 << 64
MAX_SHIFT = 64
OPERATORS: dict[str, Callable[[int, int], int]] = {
    "|": operator.or_,
    "&": operator.and_,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.floordiv,
    "%": operator.mod,
}
LEVELS = ("|",), ("&",), ("<<", ">>"), ("+", "-"), ("*", "/", "%")  # loosest first
RELATIONS: dict[str, Callable[[int, int], bool]] = {
    "==": operator.eq,
    "=": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
Lookup = Callable[[Token], int]
Value = Callable[[Lookup], int]  # known once the names in it are


class Operand(NamedTuple):
    token: Token  # its first
    register: int | None = None
    text: bytes | None = None
    value: Value | None = None


def parse_operands(tokens: list[Token]) -> list[Operand]:
    return Parser(tokens).operands()


class Parser:
    def __init__(self, tokens: list[Token]) -> None:
        self.rest = tokens[::-1]
        self.previous = tokens[0] if tokens else None

    def operands(self) -> list[Operand]:
        found = []
        while self.rest:
            token = self.rest[-1]
            register = parse_register(token.text)
            text = string_bytes(token) if token.kind == "string" else None
            if register is not None:
                self._take()
                found.append(Operand(token, register=register))
            elif text is not None and len(text) != 1:
                self._take()
                found.append(Operand(token, text=text))
            else:
                before = len(self.rest)
                value = self.expression(0)
                alone = before - len(self.rest) == 1
                found.append(Operand(token, text=text if alone else None, value=value))
            if self._at_operator(OPERATORS, depth=0):
                message = "a register or a string cannot be in an expression"
                raise Mistake(token, message)
            if self.rest and self.rest[-1].text == ",":
                self._take()
        return found

    def _take(self) -> Token:
        if not self.rest:
            assert self.previous
            last = self.previous
            raise Mistake(last, f"a value is missing after '{last.text}'")
        self.previous = self.rest.pop()
        return self.previous

    def condition(self, depth: int = 1) -> Value:
        """Parse comparisons that are joined by `and` and `or`."""
        clauses = [[self._comparison(depth)]]
        while self.rest and self.rest[-1].text.lower() in ("and", "&&", "or", "||"):
            if self._take().text.lower() in ("or", "||"):
                clauses.append([])
            clauses[-1].append(self._comparison(depth))
        if not clauses[1:] and not clauses[0][1:]:
            return clauses[0][0]
        return lambda lookup: int(
            any(all(t(lookup) for t in tests) for tests in clauses)
        )

    def whole_condition(self) -> Value:
        value = self.condition()
        if self.rest:
            raise Mistake(self.rest[-1], f"unexpected '{self.rest[-1].text[:30]}'")
        return value

    def side(self, depth: int) -> Value:
        """Parse one side of a comparison."""
        return self.expression(depth)

    def _comparison(self, depth: int) -> Value:
        left = self.side(depth)
        if not self._at_operator(RELATIONS, depth):
            return left
        relation, right = RELATIONS[self._take().text], self.side(depth)
        return lambda lookup: int(relation(left(lookup), right(lookup)))

    def _at_operator(self, marks: Container[str], depth: int) -> bool:
        """Return whether the next token continues the expression.

        Outside brackets, `a-1` and `a - 1` subtract, but `a -1` is two operands.
        """
        mark = self.rest[-1] if self.rest else None
        if not mark or mark.kind != "mark" or mark.text not in marks:
            return False
        touches_next = len(self.rest) > 1 and not self.rest[-2].spaced
        return mark.text != "-" or depth > 0 or not (mark.spaced and touches_next)

    def _at(self, text: str) -> bool:
        return bool(self.rest) and self.rest[-1].text == text

    def expression(self, depth: int, level: int = 0) -> Value:
        if level == len(LEVELS):
            return self._atom(depth)
        first, rest = self.expression(depth, level + 1), []
        while self._at_operator(LEVELS[level], depth):
            rest.append((self._take(), self.expression(depth, level + 1)))

        def value(lookup: Lookup) -> int:
            result = first(lookup)
            for mark, term in rest:
                result = _applied(mark, result, term(lookup))
            return result

        return value if rest else first

    def _atom(self, depth: int) -> Value:
        token = self._take()
        if depth > MAX_NESTING:
            raise Mistake(token, "this expression is nested too deeply")
        if token.text in ("-", "+"):
            sign, inner = 1 if token.text == "+" else -1, self._atom(depth + 1)
            return lambda lookup: sign * inner(lookup)
        if token.text == "(":
            inner = self.condition(depth + 1)
            if not self._at(")"):
                raise Mistake(token, "this bracket is never closed")
            self._take()
            return inner
        return self.primary(token, depth)

    def primary(self, token: Token, depth: int) -> Value:
        if parse_register(token.text) is not None:
            raise Mistake(token, "a register cannot be in an expression")
        if token.kind == "name":
            return lambda lookup: lookup(token)
        number = _literal(token)
        return lambda _: number


def _applied(mark: Token, a: int, b: int) -> int:
    if mark.text in ("/", "%") and b == 0:
        raise Mistake(mark, "this divides by zero")
    if mark.text in ("<<", ">>") and not 0 <= b <= MAX_SHIFT:
        raise Mistake(mark, f"a shift is by 0 to {MAX_SHIFT} bits, and not by {b}")
    result = OPERATORS[mark.text](a, b)
    if abs(result) > MAX_MAGNITUDE:
        raise Mistake(mark, "this value is far too large")
    return result


def _literal(token: Token) -> int:
    if token.kind == "string":
        if len(data := string_bytes(token)) != 1:
            raise Mistake(token, "only a character of one byte can be a value")
        return data[0]
    if token.kind != "number":
        raise Mistake(token, f"expected a value, not '{token.text}'")
    if (number := parse_number(token.text)) is None:
        raise Mistake(token, f"'{token.text[:30]}' is not a number")
    return number

"""Parsing operands: registers, strings and expressions, with commas or without."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from synac.asm.tokens import Mistake, Token, string_bytes
from synac.text.numbers import parse_number, parse_register

MAX_NESTING = 20
MAX_MAGNITUDE = 1 << 64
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
                value = self._sum(0)
                alone = before - len(self.rest) == 1
                found.append(Operand(token, text=text if alone else None, value=value))
            if self._at_operator("+-*"):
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

    def _at_operator(self, marks: str) -> bool:
        """`a-1` and `a - 1` subtract, but `a -1` is two operands."""
        following = self.rest[-1] if self.rest else None
        if not following or following.kind != "mark" or following.text not in marks:
            return False
        mark = self.rest[-1]
        touches_next = len(self.rest) > 1 and not self.rest[-2].spaced
        return mark.text != "-" or not (mark.spaced and touches_next)

    def _sum(self, depth: int) -> Value:
        terms = [(1, self._product(depth))]
        while self._at_operator("+-") or (depth and self._at("-")):
            terms.append((1 if self._take().text == "+" else -1, self._product(depth)))
        return lambda lookup: sum(sign * term(lookup) for sign, term in terms)

    def _at(self, text: str) -> bool:
        return bool(self.rest) and self.rest[-1].text == text

    def _product(self, depth: int) -> Value:
        factors = [self._atom(depth)]
        marks = []
        while self._at("*"):
            marks.append(self._take())
            factors.append(self._atom(depth))

        def value(lookup: Lookup) -> int:
            result = factors[0](lookup)
            for mark, factor in zip(marks, factors[1:], strict=True):
                result *= factor(lookup)
                if abs(result) > MAX_MAGNITUDE:
                    raise Mistake(mark, "this product is far too large")
            return result

        return value

    def _atom(self, depth: int) -> Value:
        token = self._take()
        if depth > MAX_NESTING:
            raise Mistake(token, "this expression is nested too deeply")
        if token.text in ("-", "+"):
            sign, inner = 1 if token.text == "+" else -1, self._atom(depth + 1)
            return lambda lookup: sign * inner(lookup)
        if token.text == "(":
            inner = self._sum(depth + 1)
            if not self._at(")"):
                raise Mistake(token, "this bracket is never closed")
            self._take()
            return inner
        if parse_register(token.text) is not None:
            raise Mistake(token, "a register cannot be in an expression")
        if token.kind == "name":
            return lambda lookup: lookup(token)
        number = _literal(token)
        return lambda _: number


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

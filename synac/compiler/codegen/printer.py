"""Printing a tree as Python, in black's style but for the length of lines."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from string import Formatter

from synac.compiler.codegen.addressing import Numbers
from synac.compiler.codegen.tree import (
    Assign,
    Body,
    Break,
    Comment,
    Compound,
    Continue,
    Do,
    For,
    If,
    Loop,
    Raise,
    Return,
    Stmt,
    Try,
    While,
    Write,
)
from synac.compiler.ir import operations as table
from synac.compiler.ir.expressions import (
    Expr,
    Rewrite,
    Symbol,
    Var,
    has_effect,
    negated,
    op_of,
)
from synac.compiler.ir.operations import COMPARISONS, MIRRORED, OPPOSITE, Apply, Op
from synac.compiler.ir.origins import NO_ORIGIN, Origin
from synac.source import Linked
from synac.text.quoting import pieces, python_literal

INDENT = "    "
LINE_LENGTH = 88  # as black has it
PrintedLine = tuple[Origin, str]


@cache
def spelling(op: Op) -> list[tuple[str, str | None, str]]:
    """Return pairs of text and a field, each with what the field's context demands."""
    fields = Formatter().parse(op.spelling)
    return [(text, name, context or "") for text, name, context, _ in fields]


def continued(origin: Origin, rows: list[str]) -> Iterator[PrintedLine]:
    """Yield the lines of one statement, of which only the first has its count."""
    for number, row in enumerate(rows):
        yield origin.running_as(NO_ORIGIN) if number else origin, row


@dataclass
class Printer:
    parts: Mapping[str, str]  # those of the machine that are not attributes of `m`
    text_prefix: str  # of a string literal
    flag: Rewrite  # turns a comparison into 0 or 1
    addressing: Numbers | None = None

    def lines(self, body: Body) -> Iterator[str]:
        return (line for _, line in self.located(body))

    def located(self, body: Body, pad: str = INDENT) -> Iterator[PrintedLine]:
        for statement in body:
            match statement:
                case Compound():
                    yield from self._compound(statement, pad)
                case Write(data):
                    yield from continued(statement.origin, self._write(data, pad))
                case _:
                    yield statement.origin, pad + self._simple(statement)
        if all(isinstance(statement, Comment) for statement in body):
            yield NO_ORIGIN, f"{pad}pass"

    def _simple(self, statement: Stmt) -> str:
        match statement:
            case Assign(Apply(op, (a, b)), target=target) if a == target and op.symbol:
                if op not in COMPARISONS and not has_effect(a):
                    return f"{self.value(a)} {op.symbol}= {self.value(b)}"
            case Do(value):
                return self.value(value)
            case Return(value):
                return f"return {self._bare(value)}".rstrip()
            case Raise(value):
                return f"raise {self.value(value)}"
            case Comment(text):
                return f"# {text}".rstrip()
            case Break():
                return "break"
            case Continue():
                return "continue"
        assert isinstance(statement, Assign), statement
        return f"{self._bare(statement.target)} = {self._bare(statement.value)}"

    def _compound(
        self, block: Compound, pad: str, keyword: str = "if"
    ) -> Iterator[PrintedLine]:
        match block:
            case For(values, target=target):
                head = f"for {self.value(target)} in {self.value(values)}:"
            case While(condition):
                head = f"while {self._test(condition)}:"
            case Try():
                head = "try:"
            case _:
                head = f"{keyword} {self._test(block.value)}:"
        label = block.label if isinstance(block, Loop) else None
        if label is not None and self.addressing:
            head += f"  # {self.addressing.name(label)}"
        yield block.origin, pad + head
        yield from self.located(block.body, pad + INDENT)
        match block, block.otherwise:
            case If(), [If() as chained]:
                yield from self._compound(chained, pad, "elif")
            case _, [_, *_]:
                is_try = isinstance(block, Try)
                head = "except Unwind as unwind:" if is_try else "else:"
                yield NO_ORIGIN, pad + head
                yield from self.located(block.otherwise, pad + INDENT)

    def _write(self, data: bytes, pad: str) -> list[str]:
        """Print a call that writes text, split as black would split it."""
        literals = [self.text_prefix + python_literal(piece) for piece in pieces(data)]
        call, joined = f"{pad}{self._part('write')}(", " ".join(literals)
        if len(call + joined) < LINE_LENGTH:
            return [f"{call}{joined})"]
        rows = [joined] if len(pad + INDENT + joined) <= LINE_LENGTH else literals
        return [call, *(pad + INDENT + row for row in rows), f"{pad})"]

    def value(self, expr: Expr, context: int = table.CHOICE) -> str:
        if isinstance(expr, Linked) and self.addressing:
            text = self.addressing.text(expr)
            return f"({text})" if " " in text and context > table.SUM else text
        if isinstance(expr, int):
            return expr.text if isinstance(expr, Symbol) else str(expr)
        if isinstance(expr, Var):
            return expr.name
        if expr.op in COMPARISONS:  # a bool would be slow, and would show in registers
            return self.value(self.flag(expr), context)
        text = self._operation(expr)
        return text if expr.op.level >= context else f"({text})"

    def _bare(self, expr: Expr) -> str:
        """Print an expression in a place where a tuple needs no brackets."""
        if isinstance(expr, Apply) and expr.op is Op.TUPLE:
            return ", ".join(map(self.value, expr.args))
        return self.value(expr)

    def _test(self, condition: Expr, context: int = table.BOOLEAN) -> str:
        match condition:
            case Apply(Op.NE, (a, 0)):
                return self._test(a, context)
            case Apply(Op.EQ, (Apply(op) as test, 0)) if op in OPPOSITE:
                return self._test(negated(test), context)
            case Apply(Op.EQ, (a, 0)):
                return f"not {self.value(a, table.SUM)}"
            case Apply(op) if op in COMPARISONS:
                return self._operation(condition)
        return self.value(condition, context)

    def _operation(self, expr: Apply) -> str:
        op, args = expr
        if op in COMPARISONS and isinstance(args[0], int) > isinstance(args[1], int):
            op, args = MIRRORED[op], args[::-1]  # a literal goes last
        assert op.spelling, expr
        text, used = [], 0
        for before, name, context in spelling(op):
            text.append(before)
            if name == "rest":
                text.append(", ".join(map(self.value, args[used:])))
            elif name == "slice":
                text.append(self._slice(*args[:3]))
            elif name and name.isdigit():
                used = int(name) + 1
                text.append(self._argument(op, args[int(name)], context))
            elif name:
                text.append(self._part(name))
        return "".join(text)

    def _slice(self, start: Expr, stop: Expr, step: Expr) -> str:
        texts = [
            self.value(e) for e in ((start, stop) if step == 1 else (start, stop, step))
        ]
        is_simple = all(re.fullmatch(r"-?\w+", text) for text in texts)
        return (":" if is_simple else " : ").join(texts)

    def _argument(self, op: Op, arg: Expr, context: str) -> str:
        is_chained = op in table.ASSOCIATIVE and op_of(arg) is op
        if isinstance(arg, Apply) and (is_chained or context == "flag"):
            return self._operation(arg)
        if context in ("test", "term"):
            return self._test(arg, table.BOOLEAN if context == "test" else table.TERM)
        return self.value(arg, table.LEVELS.index(context or "CHOICE"))

    def _part(self, name: str) -> str:
        return self.parts.get(name) or f"m.{name}"

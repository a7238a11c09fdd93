"""Python for each expression and statement, as a person would write it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from synac.codegen.python import (
    ATOM,
    BOOLEAN,
    CONDITIONAL,
    PRODUCT,
    SMALL_NEGATIVE,
    UNARY,
    WRAPPING,
    Printer,
)
from synac.codegen.syntax import Code, If, Write
from synac.decompiler.flows import site_of
from synac.decompiler.lifting import Lifted, Site
from synac.decompiler.meanings import MARKS, literal
from synac.decompiler.reshaping import negated
from synac.ir.expressions import MASK, OPPOSITE, Expr, Op, Var, args_of, has_effect, op
from synac.ir.function import Effect, Exit, Jump, Let, Statement, Text
from synac.text.quoting import pieces, quoted


class Noted(str):
    """A line or a condition, with the comments that go above it."""

    notes: Sequence[str] = ()


def noted(line: str, notes: Sequence[str]) -> str:
    (result := Noted(line)).notes = notes
    return result


class Vocabulary(Protocol):
    def literal(self, kind: str, value: int) -> tuple[str, str | None]:
        """How to write it, and any comment."""

    def callee(self, site: Site) -> tuple[str, str | None]:
        """The function to call, and any comment."""


class Writer(Printer):
    def __init__(
        self, names: Mapping[Var, str], routine: Lifted, words: Vocabulary
    ) -> None:
        super().__init__(names, set(), hot=False)
        self.routine, self.words = routine, words
        self._notes: dict[str, None] = {}

    def statement(
        self, statement: Statement, rest: Sequence[Statement] = ()
    ) -> list[Code]:
        self._notes.clear()
        return self._with_notes(self._statement(statement, rest))

    def _statement(self, statement: Statement, rest: Sequence[Statement]) -> list[Code]:
        match statement:
            case Let(_, Op("item")):
                return []
            case Let(var, value) if targets := self._targets(var, rest):
                return [f"{targets} = {self.value(value)}"]
            case Let(var, value) if self.names[var] == "_":
                return [self.value(value)]
            case Text(data):
                return [Write("out", [quoted(piece) for piece in pieces(bytes(data))])]
            case Effect("put", (value,)):
                return [f"out({self.value(value)})"]
            case Effect("pile", (value,)):
                return [f"pushed.append({self.value(value)})"]
            case Effect("balanced"):
                return ["assert not pushed"]
        return super().statement(statement)

    def _targets(self, call: Var, rest: Sequence[Statement]) -> str:
        """The names that several results are unpacked into."""
        names: list[str] = []
        for statement in rest:
            match statement:
                case Let(var, Op("item", (whole, int(index), int(size)))) if (
                    whole is call
                ):
                    names = names or ["_"] * size
                    names[index] = self.names[var]
        return ", ".join(names)

    def branch(self, condition: Expr, then: list[Code], otherwise: list[Code]) -> If:
        self._notes.clear()
        tests = self._test(condition), self._negated(condition)
        yes, no = (noted(test, [*self._notes]) for test in tests)
        self._notes.clear()
        return If(yes, no, then, otherwise, has_effect(condition))

    def moves(self, edge: Jump) -> list[Code]:
        self._notes.clear()
        pairs = zip(edge.node.params, edge.args, strict=True)
        return self._with_notes(self._parallel([(self.names[p], a) for p, a in pairs]))

    def _parallel(self, moves: list[tuple[str, Expr]], width: int = 1) -> list[Code]:
        lines = super()._parallel(moves)
        steps = {
            f"{name} = {self.value(value)}": self._assign(name, value)[0]
            for name, value in moves
            if isinstance(value, Op)
        }
        return [steps.get(str(line), line) for line in lines]

    def _exit(self, way_out: Exit) -> list[Code]:
        self._notes.clear()
        target, registers = way_out.target, self._values(way_out.registers.values())
        several = isinstance(target, Op) and target.name == "tuple"
        value = (
            self._values(args_of(target, "tuple")) if several else self.value(target)
        )
        line = {
            "halt": "return halt()",
            "unforeseen": f"return unforeseen({value})",
            "jump": f"return jump({value}, {registers})",
            "return": f"return ret({registers})",
        }.get(way_out.kind, f"return {value}".rstrip())
        return self._with_notes([line])

    def _with_notes(self, code: list[Code]) -> list[Code]:
        if code and self._notes and isinstance(code[0], str):
            code[0] = noted(code[0], [*self._notes])
        return code

    def _noting(self, text: str, note: str | None) -> str:
        self._notes.update(dict.fromkeys([note] if note else []))
        return text

    def value(self, expr: Expr, context: int = CONDITIONAL) -> str:
        if isinstance(expr, Op) and expr.name in OPPOSITE:
            return f"int({self._operation(expr)[0]})"
        return super().value(expr, context)

    def _repeats(self) -> bool:
        return False

    def _is_literal(self, expr: Expr) -> bool:
        return literal(expr) is not None

    def _operation(self, expr: Op) -> tuple[str, int]:
        match expr:
            case Op(kind, (int(value),)) if kind in MARKS:
                return self._noting(*self.words.literal(kind, value)), ATOM
            case Op("not", (a,)):
                return self._operation(op("and", op("invert", self._exact(a)), MASK))
            case Op(name) if name in WRAPPING:
                return f"{self.value(self._exact(expr), PRODUCT)} % {MASK + 1}", PRODUCT
            case Op("and", (Op(name) as a, int(mask))) if (
                name in WRAPPING and mask <= MASK
            ):
                return self._infix(
                    "and",
                    op("invert", *a.args) if name == "not" else self._exact(a),
                    mask,
                )
            case Op("minus", (0, a)):
                return f"-{self.value(a, ATOM)}", UNARY
            case Op("either" | "both"):
                return self._test(expr), BOOLEAN
        return super()._operation(expr)

    def _exact(self, expr: Expr) -> Expr:
        """The same in its low 15 bits, with no wrapping."""
        match expr:
            case Op("and", (a, 32767)):
                return self._exact(a)
            case Op("add", (a, b)) if (literal(b) or 0) >= SMALL_NEGATIVE:
                less: Expr = MASK + 1 - (literal(b) or 0)
                is_character = isinstance(b, Op) and b.name == "character"
                return op(
                    "minus",
                    self._exact(a),
                    op("character", less) if is_character else less,
                )
            case Op("add" | "sub" | "mult" as name, args):
                return op(WRAPPING[name], *map(self._exact, args))
        return expr

    def _atom(self, name: str, args: tuple[Expr, ...]) -> str:
        match name:
            case "load":
                return f"memory[{self.value(self._exact(args[0]))}]"
            case "invoke":
                return self._call(site_of(self.routine, args), args[1:])
        calls = {"read": "read()", "pop": "stack.pop()", "unpile": "pushed.pop()"}
        return "None" if name == "unused" else calls[name]

    def _call(self, site: Site, args: Iterable[Expr]) -> str:
        (function, message), before = self.words.callee(site), dict(self._notes)
        passed = self._values(args)
        if message:  # it says more than the text behind any of the arguments
            self._notes = before | {message: None}
        if site.back is None:
            return f"{function}({passed})"
        return f"call({function}, {site.back}, {passed})"

    def _test(self, condition: Expr) -> str:
        match condition:
            case Op("either", terms):
                return " or ".join(map(self._term, terms, ["both"] * 2))
            case Op("both", terms):
                return " and ".join(map(self._term, terms, ["either"] * 2))
            case Op("eq", (Op(name) as test, 0)) if name in OPPOSITE:
                return self._negated(test)
            case Op("eq" | "ne" as name, (a, Op() as zero)) if literal(zero) == 0:
                return self._test(op(name, a, 0))
        return super()._test(condition)

    def _term(self, term: Expr, bracketed: str) -> str:
        return f"({self._test(term)})" if args_of(term, bracketed) else self._test(term)

    def _negated(self, condition: Expr) -> str:
        return self._test(negated(condition))

    def _part(self, name: str, uses: int = 1) -> str:
        return name

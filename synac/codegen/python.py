"""Python for each expression, statement and exit."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set

from synac.codegen.syntax import Code, If, Write
from synac.ir.expressions import MASK, OPPOSITE, Expr, Op, Var, op, operations
from synac.ir.function import Effect, Exit, Guard, Jump, Let, Statement, Text
from synac.text.quoting import pieces, quoted

CONDITIONAL, BOOLEAN, COMPARISON, BITWISE, SUM, PRODUCT, UNARY, ATOM = range(8)
INFIX = {
    "eq": ("==", COMPARISON),
    "ne": ("!=", COMPARISON),
    "gt": (">", COMPARISON),
    "le": ("<=", COMPARISON),
    "and": ("&", BITWISE),
    "or": ("|", BITWISE),
    "xor": ("^", BITWISE),
    "plus": ("+", SUM),
    "minus": ("-", SUM),
    "times": ("*", PRODUCT),
    "mod": ("%", PRODUCT),
}
MIRRORED = {">": "<", "<=": ">="}
WRAPPING = {"add": "plus", "sub": "minus", "mult": "times", "not": "invert"}
SMALL_NEGATIVE = MASK - 1023  # adding this much or more reads better as subtracting


class Printer:
    """`hoisted` names the parts of the machine that the function keeps in locals."""

    def __init__(self, names: Mapping[Var, str], hoisted: Set[str], hot: bool) -> None:
        self.names = names
        self.hoisted = hoisted
        self.hot = hot
        self.in_loop = False
        self.demand: Counter[str] = Counter()

    def statement(
        self, statement: Statement, rest: Sequence[Statement] = ()
    ) -> list[Code]:
        """`rest` is what follows, of which a call may assign the first few."""
        match statement:
            case Let(var, value):
                return self._assign(self.names[var], value)
            case Guard(condition, way_out):
                return [self.branch(condition, self.exit(way_out), [])]
            case Text(data):
                literals = [f"b{quoted(piece)}" for piece in pieces(bytes(data))]
                return [Write(self._part("write"), literals)]
            case Effect("store", (address, value)):
                return [f"{self.value(op('load', address))} = {self.value(value)}"]
            case Effect("set", (register, value)):
                return [f"m.r{register} = {self.value(value)}"]
            case Effect("restore", (address, *registers)):
                targets = ", ".join(f"m.r{register}" for register in registers)
                return [f"{targets} = m.pop({address}, {len(registers)})"]
            case Effect("push", (value,)):
                return [f"{self._part('stack')}.append({self.value(value)})"]
            case Effect("put", (value,)):
                return [f"{self._part('put')}({self.value(value)})"]
            case Effect("put_run", run):
                return [f"m.put_run({self._values(run)})"]
            case Effect("count", (number,)):
                return [f"m.executed += {number}"]
        raise NotImplementedError(statement)

    def branch(self, condition: Expr, then: list[Code], otherwise: list[Code]) -> If:
        return If(self._test(condition), self._negated(condition), then, otherwise)

    def moves(self, edge: Jump) -> list[Code]:
        pairs = zip(edge.node.params, edge.args, strict=True)
        return self._parallel([(self.names[param], arg) for param, arg in pairs])

    def exit(self, way_out: Exit) -> list[Code]:
        in_loop, self.in_loop = self.in_loop, False  # an exit runs once
        try:
            return self._exit(way_out)
        finally:
            self.in_loop = in_loop

    def value(self, expr: Expr, context: int = CONDITIONAL) -> str:
        if isinstance(expr, int):
            return str(expr)
        if isinstance(expr, Var):
            return self.names[expr]
        if expr.name in OPPOSITE:  # a bool would be slow, and would show in registers
            expr = op("select", expr, 1, 0)
        text, level = self._operation(expr)
        return text if level >= context else f"({text})"

    def _exit(self, way_out: Exit) -> list[Code]:
        target = self.value(way_out.target)
        if way_out.kind in ("fallback", "halt", "wait", "fault"):
            arguments = ", ".join([target, *self._held(way_out)])
            return [f"return m.{way_out.kind}({arguments})"]
        code: list[Code] = []
        # `+=` is the shorter, and with four words no slower than appending each.
        if len(way_out.pushes) > (3 if self.hot else 1):
            code.append(f"{self._part('stack')} += {self._values(way_out.pushes)}")
        else:
            for value in way_out.pushes:
                code += self.statement(Effect("push", (value,), 0))
        writes = [(f"m.r{r}", value) for r, value in way_out.registers.items()]
        if not self._locations(way_out.target).isdisjoint(dict(writes)):
            code.append(f"address = {target}")
            target = "address"
        if way_out.kind == "return":
            stack = self._part("stack", uses=2)
            target = f"{stack}.pop() if {stack} else m.halt({target})"
        return [*code, *self._parallel(writes, width=3), f"return {target}"]

    def _held(self, way_out: Exit) -> list[str]:
        held = [f"push=[{self._values(way_out.pushes)}]"] if way_out.pushes else []
        return held + [f"r{r}={self.value(v)}" for r, v in way_out.registers.items()]

    def _parallel(self, moves: list[tuple[str, Expr]], width: int = 1) -> list[Code]:
        """Assignments that act as one. Python builds no tuple for up to three."""
        moves = [(n, v) for n, v in moves if not self._is_location(v, n)]
        ordered = []
        while free := [
            (name, value)
            for name, value in moves
            if not any(name in self._locations(v) for n, v in moves if n != name)
        ]:
            ordered += free
            moves = [move for move in moves if move not in free]
        rows: list[list[tuple[str, Expr]]] = []
        for move in ordered:
            simple = not isinstance(move[1], Op)
            if (
                simple
                and rows
                and len(rows[-1]) < width
                and not isinstance(rows[-1][0][1], Op)
            ):
                rows[-1].append(move)
            else:
                rows.append([move])
        return [
            f"{', '.join(name for name, _ in row)} = {self._values(v for _, v in row)}"
            for row in (*rows, moves)  # what is left of `moves` forms cycles
            if row
        ]

    def _is_literal(self, expr: Expr) -> bool:
        return isinstance(expr, int)

    def _is_location(self, expr: Expr, name: str) -> bool:
        return isinstance(expr, Var) and self.names[expr] == name

    def _locations(self, expr: Expr) -> set[str]:
        if isinstance(expr, Var):
            return {self.names[expr]}
        if isinstance(expr, int):
            return set()
        if expr.name == "register":
            return {f"m.r{expr.args[0]}"}
        return set().union(*map(self._locations, expr.args))

    def _assign(self, name: str, value: Expr) -> list[Code]:
        if isinstance(value, Op) and value.name in ("add", "sub") and self._repeats():
            if all(o.name in ("load", "register") for o in [*operations(value)][1:]):
                # A sum seldom wraps, and the test costs a fraction of the mask.
                exact = self._unwrapped(value)
                low = f"{name} < 0 or " if exact.name == "minus" else ""
                wrap = If(f"{low}{name} > {MASK}", "", [f"{name} &= {MASK}"])
                return [*self._assign(name, exact), wrap]
        if isinstance(value, Op) and value.name in INFIX.keys() - OPPOSITE.keys():
            if self._is_location(value.args[0], name):
                return [f"{name} {INFIX[value.name][0]}= {self.value(value.args[1])}"]
        return (
            [] if self._is_location(value, name) else [f"{name} = {self.value(value)}"]
        )

    def _repeats(self) -> bool:
        return self.in_loop

    def _unwrapped(self, expr: Op) -> Op:
        match expr:
            case Op("add", (a, int(b))) if SMALL_NEGATIVE <= b <= MASK:
                return op("minus", a, MASK + 1 - b)
        return Op(WRAPPING[expr.name], expr.args)

    def _operation(self, expr: Op) -> tuple[str, int]:
        name, args = expr
        if name in WRAPPING:
            return self._operation(op("and", self._unwrapped(expr), MASK))
        if name in INFIX:
            return self._infix(name, *args)
        match name, args:
            case "invert", (a,):
                return f"~{self.value(a, ATOM)}", UNARY
            case "select", (condition, a, b):
                yes, no = self.value(a, BOOLEAN), self.value(b, BOOLEAN)
                return f"{yes} if {self._test(condition)} else {no}", CONDITIONAL
            case "guarded", (address, value):
                guard = f"{self._part('guarded')}[{self.value(address)}]"
                now = f"{self._part('memory', uses=0)}[{self.value(address)}]"
                return f"{guard} and {now} != {self.value(value, SUM)}", BOOLEAN
            case "either", (a, b):
                return f"{self._test(a)} or {self._test(b)}", BOOLEAN
            case "pop", (address,):
                stack = self._part("stack", uses=2)
                return f"{stack}.pop() if {stack} else m.fault({address})", CONDITIONAL
            case "stack_empty" | "input_empty", _:
                return f"not {self._part(name.removesuffix('_empty'))}", BOOLEAN
            case "late", _:
                return "m.executed > m.deadline", COMPARISON
            case "overflow", _:
                limit = self._part("max_stack")
                return f"len({self._part('stack')}) > {limit}", COMPARISON
        return self._atom(name, args), ATOM

    def _atom(self, name: str, args: tuple[Expr, ...]) -> str:
        inside = self._values(args)
        match name:
            case "register":
                return f"m.r{inside}"
            case "load":
                return f"{self._part('memory')}[{inside}]"
            case "pop" | "read":
                return f"{self._part('stack' if name == 'pop' else 'input')}.pop()"
            case "least":
                return f"min({inside})" if args[1:] else f"({inside})"
            case "operand":
                return f"m.operand({inside})"
        raise NotImplementedError(name)

    def _infix(self, name: str, a: Expr, b: Expr) -> tuple[str, int]:
        symbol, level = INFIX[name]
        if level == COMPARISON and self._is_literal(a) and not self._is_literal(b):
            symbol, a, b = MIRRORED.get(symbol, symbol), b, a
        # Few readers know how Python ranks the bitwise operators, so brackets say it.
        right = {BITWISE: UNARY, COMPARISON: SUM}.get(level, level + 1)
        chained = level in (SUM, PRODUCT) or (
            level == BITWISE and isinstance(a, Op) and a.name == name
        )
        left = level if chained else right
        return f"{self.value(a, left)} {symbol} {self.value(b, right)}", level

    def _test(self, condition: Expr) -> str:
        match condition:
            case Op("ne", (a, 0)):
                return self._test(a)
            case Op("eq", (a, 0)):
                return f"not {self.value(a, SUM)}"
            case Op(name) if name in OPPOSITE:
                return self._operation(condition)[0]
        return self.value(condition, BOOLEAN)

    def _negated(self, condition: Expr) -> str:
        match condition:
            case Op(name, args) if name in OPPOSITE:
                return self._test(Op(OPPOSITE[name], args))
            case Op("stack_empty"):
                return self._part("stack")
        return self._test(op("eq", condition, 0))

    def _values(self, exprs: Iterable[Expr]) -> str:
        return ", ".join(self.value(expr) for expr in exprs)

    def _part(self, name: str, uses: int = 1) -> str:
        self.demand[name] += uses * (100 if self.in_loop else 1)
        return name if name in self.hoisted else f"m.{name}"

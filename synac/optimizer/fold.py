"""Propagate constants and copies, and recognize the idioms for what has no opcode.

t = and(a, b); t = not(t); u = or(a, b); u = and(u, t)    ->    u = (a ^ b) & 32767
t = mult(b, 32767); u = add(a, t)                         ->    u = sub(a, b)
"""

from itertools import permutations

from synac.ir.expressions import (
    ARITHMETIC,
    MASK,
    OPPOSITE,
    Expr,
    Op,
    Var,
    args_of,
    op,
)
from synac.ir.function import Function, Let, Statement

COMMUTATIVE = frozenset({"add", "mult", "and", "or", "xor", "eq", "ne"})


def fold_constants(function: Function) -> None:
    folder = Folder()
    for node in function.nodes():
        body: list[Statement] = []
        for statement in node.body:
            statement.rewrite(folder.fold)
            if isinstance(statement, Let):
                folder.definitions[statement.var] = statement.value
                if not isinstance(statement.value, Op):
                    continue
            body.append(statement)
        node.body = body
        node.end.rewrite(folder.fold)


class Folder:
    def __init__(self) -> None:
        self.definitions: dict[Var, Expr] = {}

    def fold(self, expr: Expr) -> Expr:
        if not isinstance(expr, Op):
            definition = self._definition(expr)
            return expr if isinstance(definition, Op) else definition
        name, args = expr.name, [self.fold(arg) for arg in expr.args]
        if name == "tuple" and args and (first := self._args(args[0], "item")):
            if [self._args(a, "item") for a in args] == [
                (first[0], n, len(args)) for n in range(len(args))
            ]:
                return first[0]  # a tail call's results, passed on as they are
        if name not in ARITHMETIC:
            return op(name, *args)
        if all(isinstance(arg, int) for arg in args):
            divides_by_zero = name == "mod" and args[1] == 0  # behind its own check
            return op(name, *args) if divides_by_zero else ARITHMETIC[name](*args)
        if name in COMMUTATIVE and isinstance(args[0], int):
            args.reverse()
        return self._simplify(name, args)

    def _definition(self, expr: Expr) -> Expr:
        return self.definitions.get(expr, expr) if isinstance(expr, Var) else expr

    def _args(self, expr: Expr, name: str) -> tuple[Expr, ...]:
        return args_of(self._definition(expr), name)

    def _simplify(self, name: str, args: list[Expr]) -> Expr:
        match name, args:
            case "select", [int(condition), yes, no]:
                return yes if condition else no
            case ("either", [0, other]) | ("either", [other, 0]):
                return other
            case ("and" | "mult", [_, 0]) | ("mod", [_, 1]):
                return 0
            case ("add", [a, 0]) | ("mult", [a, 1]):
                return op("and", a, MASK)  # a wide word still loses its top bit
            case "or" | "xor", [a, 0]:
                return a
            case "and" | "or", [a, b] if a == b:
                return a
            case "eq" | "ne" | "gt" | "le", [a, b] if a == b:
                return ARITHMETIC[name](0, 0)
            case "eq", [a, 0]:
                test = self._definition(a)
                if isinstance(test, Op) and test.name in OPPOSITE:
                    return Op(OPPOSITE[test.name], test.args)
            case "mult", [a, 32767]:
                return op("sub", 0, a)
            case "add", [a, b]:
                return self._sum(a, b)
            case "and" | "or", [a, b]:
                if pair := self._xor_of(name, a, b):
                    return op("and", op("xor", *pair), MASK)
        return op(name, *args)

    def _sum(self, a: Expr, b: Expr) -> Expr:
        if b == 1 and (negated := self._args(a, "not")):
            return op("sub", 0, *negated)
        for left, right in permutations((a, b)):
            match self._args(right, "sub"), self._args(left, "add"), right:
                case (0, subtrahend), _, _:
                    return op("sub", left, subtrahend)
                case _, (base, int(first)), int(second):
                    return self.fold(op("add", base, (first + second) & MASK))
        return op("add", a, b)

    def _xor_of(self, name: str, a: Expr, b: Expr) -> tuple[Expr, ...]:
        """Both spellings go through `not`, which is why the result is always narrow."""
        if name == "and":  # (x | y) & ~(x & y)
            for left, right in permutations((a, b)):
                pair, negated = self._args(left, "or"), self._args(right, "not")
                if pair and negated and {*pair} == {*self._args(negated[0], "and")}:
                    return pair
        elif (left_pair := self._args(a, "and")) and (
            right_pair := self._args(b, "and")
        ):
            for x, not_y in permutations(left_pair):  # (x & ~y) | (y & ~x)
                for y, not_x in permutations(right_pair):
                    if self._is_not(not_x, x) and self._is_not(not_y, y):
                        return x, y
        return ()

    def _is_not(self, negated: Expr, value: Expr) -> bool:
        if isinstance(value, int):
            return negated == ~value & MASK
        return self._args(negated, "not") == (value,)

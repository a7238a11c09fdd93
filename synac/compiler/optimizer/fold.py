"""Propagate constants and copies, and recognize the idioms for what has no opcode.

    t = and(a, b); t = not(t); u = or(a, b); u = and(u, t)    ->    u = (a ^ b) & 32767
    t = mult(b, 32767); u = add(a, t)                         ->    u = sub(a, b)

A variable is assigned once, so its definition holds wherever it is read. Each rule is
an identity for all 16-bit words. That is why adding 0 leaves a mask behind: a *wide*
word, one above 32767, loses its top bit in a sum.
"""

from itertools import permutations

from synac.compiler.ir.expressions import Expr, Var, args_of, evaluated, negated
from synac.compiler.ir.function import Function, Let, Statement
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import COMMUTATIVE, COMPARISONS, DIVISIONS, Apply, Op


def fold_constants(function: Function) -> None:
    folder = Folder()
    for node in function.nodes():
        body: list[Statement] = []
        for statement in node.body:
            statement.rewrite(folder.fold)
            if isinstance(statement, Let):
                folder.definitions[statement.var] = statement.value
                if not isinstance(statement.value, Apply):
                    continue
            body.append(statement)
        node.body = body
        node.end.rewrite(folder.fold)


class Folder:
    def __init__(self) -> None:
        self.definitions: dict[Var, Expr] = {}

    def fold(self, expr: Expr) -> Expr:
        if not isinstance(expr, Apply):
            definition = self._definition(expr)
            return expr if isinstance(definition, Apply) else definition
        op, args = expr.op, [self.fold(arg) for arg in expr.args]
        if op is Op.TUPLE and args and (first := self._args(args[0], Op.ITEM)):
            items = [(first[0], n, len(args)) for n in range(len(args))]
            if [self._args(a, Op.ITEM) for a in args] == items:
                return first[0]  # a tail call's results, passed on as they are
        if op.evaluate is None:
            return op(*args)
        if all(isinstance(arg, int) for arg in args):
            divides_by_zero = op in DIVISIONS and args[1] == 0  # behind a check
            return op(*args) if divides_by_zero else evaluated(op, args)
        if op in COMMUTATIVE and isinstance(args[0], int):
            args.reverse()
        return self._simplify(op, args)

    def _definition(self, expr: Expr) -> Expr:
        return self.definitions.get(expr, expr) if isinstance(expr, Var) else expr

    def _args(self, expr: Expr, op: Op) -> tuple[Expr, ...]:
        return args_of(self._definition(expr), op)

    def _simplify(self, op: Op, args: list[Expr]) -> Expr:
        match op, args:
            case Op.SELECT, [int(condition), yes, no]:
                return yes if condition else no
            case (Op.EITHER, [0, other]) | (Op.EITHER, [other, 0]):
                return other
            case (Op.BOTH, [int(known), other]) | (Op.BOTH, [other, int(known)]):
                return other if known else 0
            case Op.OR | Op.ADD, [a, b] if sides := self._at_least(a, b):
                return Op.LE(sides[1], sides[0])
            case (Op.AND | Op.MULT, [_, 0]) | (Op.MOD, [_, 1]):
                return 0
            case (Op.ADD | Op.SUB, [a, 0]) | (Op.MULT, [a, 1]):
                return Op.AND(a, MASK)  # a wide word still loses its top bit
            case Op.OR | Op.XOR, [a, 0]:
                return a
            case Op.AND | Op.OR, [a, b] if a == b:
                return a
            case Op.EQ | Op.NE | Op.GT | Op.LE, [a, b] if a == b:
                return int(op in (Op.EQ, Op.LE))
            case Op.EQ, [a, 0]:
                test = self._definition(a)
                if isinstance(test, Apply) and test.op in COMPARISONS:
                    return negated(test)
            case (Op.MULT, [a, 32767]) | (Op.SUB, [0, a]):
                return self._negative(a)
            case Op.ADD, [a, b]:
                return self._sum(a, b)
            case Op.AND | Op.OR, [a, b]:
                if pair := self._xor_of(op, a, b):
                    return Op.AND(Op.XOR(*pair), MASK)
        return op(*args)

    def _at_least(self, a: Expr, b: Expr) -> tuple[Expr, ...]:
        """Return the two values, if one flag tests them for `>` and one for `==`."""
        for greater, equal in permutations((a, b)):
            sides = self._args(greater, Op.GT)
            if sides and {*sides} == {*self._args(equal, Op.EQ)}:
                return sides
        return ()

    def _negative(self, value: Expr) -> Expr:
        match self._args(value, Op.SUB):
            case 0, original:
                return Op.AND(original, MASK)
        return Op.SUB(0, value)

    def _sum(self, a: Expr, b: Expr) -> Expr:
        if b == 1 and (inverted := self._args(a, Op.NOT)):
            return self._negative(*inverted)
        for left, right in permutations((a, b)):
            match self._args(right, Op.SUB), self._args(left, Op.ADD), right:
                case (0, subtrahend), _, _:
                    return Op.SUB(left, subtrahend)
                case _, (base, int(first)), int(second):
                    return self.fold(Op.ADD(base, (first + second) & MASK))
        return Op.ADD(a, b)

    def _xor_of(self, op: Op, a: Expr, b: Expr) -> tuple[Expr, ...]:
        """Return the two values whose exclusive or this is, if it is one.

        Both spellings go through `not`, which is why the result is always narrow.
        """
        if op is Op.AND:  # (x | y) & ~(x & y)
            for left, right in permutations((a, b)):
                pair, inverted = self._args(left, Op.OR), self._args(right, Op.NOT)
                if pair and inverted and {*pair} == {*self._args(inverted[0], Op.AND)}:
                    return pair
        else:  # (x & ~y) | (y & ~x)
            for x, not_y in permutations(self._args(a, Op.AND), 2):
                for y, not_x in permutations(self._args(b, Op.AND), 2):
                    if self._is_not(not_x, x) and self._is_not(not_y, y):
                        return x, y
        return ()

    def _is_not(self, inverted: Expr, value: Expr) -> bool:
        if isinstance(value, int):
            return inverted == ~value & MASK
        return self._args(inverted, Op.NOT) == (value,)

"""Canonical forms, in which equal values mostly look equal.

A value is a polynomial modulo 32768, whose unknowns are variables, loads and the
results of other operations. All of it holds only if those are narrow.
"""

from collections import Counter
from collections.abc import Mapping
from functools import reduce
from itertools import islice

from synac.compiler.ir.expressions import Expr, args_of, evaluated, negated, parts
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import COMMUTATIVE, DIVISIONS, UNWRAPPED, Apply, Op

MODULUS = MASK + 1
SIGN = MODULUS // 2  # a word from here up is taken for a negative number
MAX_SIZE = 160  # parts of one value: a larger one is slow to handle, and to evaluate
WRAPPED = {exact: wrapping for wrapping, exact in UNWRAPPED.items()}

RING = Op.ADD, Op.SUB, Op.MULT

Monomial = tuple[Expr, ...]
Polynomial = dict[Monomial, int]


class Unsolvable(Exception):
    """There is no closed form, or none that is worth having."""


def signed(word: int) -> int:
    return word - MODULUS if word >= SIGN else word


def canonical(expr: Expr, values: Mapping[Expr, Expr] | None = None) -> Expr:
    """Return an expression's canonical form.

    `values` replace variables and loads at once.
    """
    if values and expr in values:
        return values[expr]
    if not isinstance(expr, Apply):
        return expr
    return combine(expr.op, *(canonical(arg, values) for arg in expr.args))


def combine(op: Op, *args: Expr) -> Expr:
    """Return the canonical form of an operation on canonical forms."""
    op = WRAPPED.get(op, op)
    if op in DIVISIONS and args[1] == 0:  # it has no value, not even to multiply by 0
        raise Unsolvable
    if op.evaluate and all(isinstance(arg, int) for arg in args):
        return evaluated(op, args)
    result = _simplified(op, args)
    if next(islice(parts(result), MAX_SIZE, None), None) is not None:
        raise Unsolvable
    return result


def _simplified(op: Op, args: tuple[Expr, ...]) -> Expr:
    match op, args:
        case Op.ADD | Op.SUB | Op.MULT, _:
            return expression(polynomial(op(*args)))
        case Op.NOT, (a,):
            return combine(Op.SUB, MASK, a)
        case Op.EQ, (a, b):
            return _equal(a, b)
        case Op.GT, (a, b):
            return _greater(a, b)
        case Op.NE | Op.LE, _:
            test = combine(Op.EQ if op is Op.NE else Op.GT, *args)
            return 1 - test if isinstance(test, int) else negated(test)
        case Op.SELECT, (test, a, b) if isinstance(test, int) or a == b:
            return a if test else b
        case Op.STEPS_TO, (distance, int(step)) if step % 2:
            return combine(Op.MULT, distance, pow(step, -1, MODULUS))
        case (Op.AND, (a, 32767) | (32767, a)) | (Op.DIV | Op.BINOMIAL, (a, 1)):
            return a
        case Op.GEOMETRIC_SUM, (1, a):
            return a
        case Op.BINOMIAL | Op.POWER, (_, 0):
            return 1
        case Op.GEOMETRIC_SUM, (_, 0 | 1 as count):
            return count
    return op(*sorted(args, key=_order)) if op in COMMUTATIVE else op(*args)


def _equal(a: Expr, b: Expr) -> Expr:
    """Return an equation in canonical form, with positive terms on the left."""
    difference = polynomial(Op.SUB(a, b))
    if not any(difference):  # it has no unknowns
        return int(not difference)
    if signed(difference[min(filter(None, difference), key=_order)]) < 0:
        difference = polynomial(Op.SUB(b, a))
    left = expression({m: c for m, c in difference.items() if m and signed(c) > 0})
    right = combine(Op.SUB, left, expression(difference))
    if right == 0 and (masked := args_of(left, Op.AND)) and masked[1] == SIGN:
        return Op.LE(masked[0], SIGN - 1)
    return Op.EQ(left, right)


def _greater(a: Expr, b: Expr) -> Expr:
    """Return a `>` in canonical form: a literal on the right, or an equation."""
    if a in (b, 0) or b == MASK:
        return 0
    if isinstance(a, int):
        return combine(Op.LE, b, a - 1)
    return combine(Op.NE, a, 0) if b == 0 else Op.GT(a, b)


def polynomial(expr: Expr) -> Polynomial:
    if isinstance(expr, int):
        return {(): expr % MODULUS} if expr % MODULUS else {}
    if not isinstance(expr, Apply) or expr.op not in RING:
        return {(expr,): 1}
    left, right = map(polynomial, expr.args)
    if expr.op is Op.MULT:
        total: Polynomial = {}
        terms = [(_product(m, n), left[m] * right[n]) for m in left for n in right]
    else:
        total, sign = left, 1 if expr.op is Op.ADD else -1
        terms = [(monomial, sign * c) for monomial, c in right.items()]
    for monomial, coefficient in terms:
        total[monomial] = (total.get(monomial, 0) + coefficient) % MODULUS
    return {monomial: c for monomial, c in total.items() if c}


def expression(terms: Polynomial) -> Expr:
    """Write a polynomial with its added terms first, and its constant last."""
    if len(terms) > MAX_SIZE:
        raise Unsolvable
    constant = terms.get((), 0)
    order = [monomial for monomial in terms if monomial]
    if len(order) > 1:
        order.sort(key=lambda monomial: (terms[monomial] >= SIGN, _order(monomial)))
    total: Expr | None = None
    for monomial in order:
        coefficient = signed(terms[monomial])
        factors = monomial if abs(coefficient) == 1 else (*monomial, abs(coefficient))
        term = reduce(Op.MULT, factors)
        if total is None and coefficient < 0:
            total, constant = Op.SUB(constant, term), 0
        elif total is None:
            total = term
        else:
            total = (Op.ADD if coefficient > 0 else Op.SUB)(total, term)
    if total is None:
        return constant
    return Op.ADD(total, constant) if constant else total


def coefficient(expr: Expr, unknown: Expr) -> Expr:
    """Return what an unknown is multiplied by, in the terms that hold it once."""
    terms = polynomial(expr).items()
    once = ((monomial, c) for monomial, c in terms if monomial.count(unknown) == 1)
    return expression({_without(m, unknown): c for m, c in once})


def factored(expr: Expr) -> Expr:
    """Return a canonical form with fewer multiplications, by Horner's rule."""
    if not isinstance(expr, Apply):
        return expr
    terms = polynomial(expr)
    uses = Counter(factor for monomial in terms for factor in dict.fromkeys(monomial))
    if max(uses.values(), default=0) < 2:
        return expr.op(*map(factored, expr.args))
    common = max(uses, key=uses.__getitem__)
    sharing = {m: c for m, c in terms.items() if common in m}
    rest = factored(expression({m: c for m, c in terms.items() if m not in sharing}))
    sign = -1 if rest != 0 and all(c >= SIGN for c in sharing.values()) else 1
    inner = {_without(m, common): sign * c % MODULUS for m, c in sharing.items()}
    product = Op.MULT(factored(common), factored(expression(inner)))
    if sign < 0:
        return Op.SUB(rest, product)
    return product if rest == 0 else Op.ADD(product, rest)


def _without(monomial: Monomial, factor: Expr) -> Monomial:
    place = monomial.index(factor)
    return monomial[:place] + monomial[place + 1 :]


def _product(a: Monomial, b: Monomial) -> Monomial:
    return tuple(sorted(a + b, key=_order)) if a and b else a or b


def _order(part: object) -> tuple[bool, str]:
    return isinstance(part, int), repr(part)

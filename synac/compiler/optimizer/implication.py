"""Dropping a test that another in the same `and` implies.

    a > b + 25 and a <= 32767 and b + 1 <= a     ->     a > b + 25 and a <= 32767

A comparison of sums that do not wrap is a *bound*: some terms, each with a factor, add
up to at most a number. Of two bounds on the same terms, the lower implies the other.
"""

from collections import Counter
from collections.abc import Hashable

from synac.compiler.ir.expressions import Expr, Var, args_of
from synac.compiler.ir.operations import Apply, Op

Bound = tuple[Hashable, int]  # the terms, and what their sum is at most


def conjuncts(condition: Expr) -> list[Expr]:
    terms = args_of(condition, Op.BOTH)
    return [each for term in terms for each in conjuncts(term)] or [condition]


def without_implied(tests: list[Expr]) -> list[Expr]:
    """The strongest of a kind takes the place of the first.

    A bound only reads variables, so it may be tested earlier. And each other test still
    comes after all that made it safe.
    """
    kept: list[Expr] = []
    strongest: dict[Hashable, tuple[int, int]] = (
        {}
    )  # by terms: its place, and its bound
    for test in tests:
        if (bound := _as_bound(test)) is None:
            kept.append(test)
            continue
        terms, most = bound
        place, known = strongest.setdefault(terms, (len(kept), most + 1))
        if most < known:
            kept[place : place + 1] = [test]
            strongest[terms] = place, most
    return kept


def _as_bound(test: Expr) -> Bound | None:
    match test:
        case Apply(Op.LE, (low, high)):
            most = 0
        case Apply(Op.GT, (high, low)):
            most = -1
        case _:
            return None
    factors, work = Counter[Var](), [(low, 1), (high, -1)]
    for expr, sign in work:
        match expr:
            case int():
                most -= sign * int(expr)
            case Var():
                factors[expr] += sign
            case Apply(Op.PLUS, (a, b)):
                work += (a, sign), (b, sign)
            case _:
                return None
    return frozenset(factors.items()), most

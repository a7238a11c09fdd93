"""The tree of statements between the structurer and the printer, which rules rewrite.

Its expressions are the IR's, but there is one variable for each name, and that may be
assigned many times.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from synac.compiler.closed_forms.induction import Count
from synac.compiler.ir.expressions import Expr, Symbol, negated
from synac.compiler.ir.origins import NO_ORIGIN, Origin


@dataclass
class Stmt:
    address: int = field(default=0, compare=False, kw_only=True)  # of its instruction
    origin: Origin = field(default=NO_ORIGIN, compare=False, kw_only=True)

    def expressions(self) -> list[Expr]:
        return []


@dataclass
class Valued(Stmt):
    value: Expr

    def expressions(self) -> list[Expr]:
        return [self.value]


class Do(Valued):
    pass


class Return(Valued):
    """An empty tuple stands for no value."""


class Raise(Valued):
    pass


@dataclass
class Assign(Valued):
    target: Expr = field(kw_only=True)  # a variable or register, or a tuple of those


class Break(Stmt):
    pass


class Continue(Stmt):
    pass


@dataclass
class Write(Stmt):
    data: bytes


@dataclass
class Comment(Stmt):
    text: str


@dataclass
class Compound(Valued):
    body: Body
    otherwise: Body = field(default_factory=list)


class If(Compound):
    def flipped(self) -> If:
        return replace(
            self, value=negated(self.value), body=self.otherwise, otherwise=self.body
        )


class Try(Compound):
    """A `try` statement, whose `otherwise` handles an Unwind."""


@dataclass
class Loop(Compound):
    label: int | None = field(default=None, kw_only=True)  # shown beside its head


@dataclass
class While(Loop):
    count: Count | None = field(default=None, kw_only=True)


@dataclass
class For(Loop):
    target: Expr = field(kw_only=True)


Body = list[Stmt]
Rule = Callable[[Body], Body]
FOREVER = Symbol(1, "True")


def apply_rule(rule: Rule, body: Body) -> Body:
    """Rewrite each block of statements, the innermost first."""
    for statement in body:
        if isinstance(statement, Compound):
            statement.body = apply_rule(rule, statement.body)
            statement.otherwise = apply_rule(rule, statement.otherwise)
    return rule(body)


def walk(body: Body) -> Iterator[Stmt]:
    for statement in body:
        yield statement
        if isinstance(statement, Compound):
            yield from walk(statement.body + statement.otherwise)


def expressions(body: Body) -> list[Expr]:
    return [expr for statement in walk(body) for expr in statement.expressions()]


def origin_of(first: Stmt, *absorbed: Stmt) -> Origin:
    """Return the origin for one statement that replaces all of these."""
    return first.origin.holding(*(each.origin.instructions for each in absorbed))


def size(body: Body) -> int:
    """Return the number of statements, which a changed literal does not affect."""
    return len(list(walk(body)))


def holds(body: Body, *kinds: type[Break | Continue]) -> bool:
    """Return whether there is such a statement for the loop around this code."""
    for statement in body:
        if isinstance(statement, kinds):
            return True
        if isinstance(statement, Compound):
            own = [] if isinstance(statement, Loop) else statement.body
            if holds(own + statement.otherwise, *kinds):
                return True
    return False


def is_exit(body: Body) -> bool:
    """Return whether this code ends by leaving the function."""
    return leaves(body) and not holds(body, Break, Continue)


def leaves(body: Body) -> bool:
    """Return whether this code ends by going elsewhere."""
    return bool(body) and isinstance(body[-1], Return | Raise | Break | Continue)

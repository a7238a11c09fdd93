"""Rules that rewrite a tree for its reader, in the order in which they are applied."""

from synac.codegen.tree import (
    Body,
    Comment,
    Continue,
    If,
    Loop,
    Return,
    Stmt,
    Valued,
    apply_rule,
    leaves,
    size,
)
from synac.decompiler.arithmetic import with_modulo
from synac.decompiler.loops import count_with_range, test_in_head, unnest_loop_else
from synac.ir.expressions import Expr, Symbol, negated, op_of, operations, parts
from synac.ir.operations import COMPARISONS, Apply, Op

MAX_ELSE = 6  # statements that read better under an `else` than left flat
MAX_CHAIN = 24  # of `elif`: Python's parser takes each for a level of nesting


def for_reading(body: Body) -> Body:
    for rule in count_with_range, test_in_head, unnest_loop_else, drop_unreachable:
        body = apply_rule(rule, body)
    body = share_endings(body, implied=Return(Op.TUPLE()))
    for rule in exit_as_elif, order_arms, join_nested_tests, wrap_by_modulo, add_notes:
        body = apply_rule(rule, body)
    return body


def drop_unreachable(body: Body) -> Body:
    """return a; B     ->     return a"""
    ends = (after for after, statement in enumerate(body, 1) if leaves([statement]))
    return body[: next(ends, len(body))]


def share_endings(body: Body, implied: Stmt | None) -> Body:
    """
    if c: A; return x              if c: A
    B                      ->      else: B
    return x                       return x

    `implied` is the statement that running off the end of the body amounts to.
    """
    last, ending = implied, list[Stmt]()
    if leaves(body):
        *body, last = body
        ending = [] if last == implied else [last]
    rest: Body = []  # backwards
    for statement in reversed(body):
        if isinstance(statement, Loop):
            statement.body = share_endings(statement.body, Continue())
            statement.otherwise = share_endings(statement.otherwise, None)
        elif isinstance(statement, If):
            ends_alike = statement.body[-1:] == [last] and not statement.otherwise
            if ends_alike and _suits_else(statement, rest):
                statement.body = share_endings(statement.body, last)
                statement.otherwise, rest = rest[::-1], []
            else:
                after = None if rest else last
                statement.body = share_endings(statement.body, after)
                statement.otherwise = share_endings(statement.otherwise, after)
        rest.append(statement)
    return [*reversed(rest), *ending]


def _suits_else(test: If, rest: Body) -> bool:
    if (following := _lone_if(rest)) and test.body[1:]:
        return _chain_length(following) < MAX_CHAIN
    return len(rest) <= MAX_ELSE and size(rest) <= MAX_ELSE


def _lone_if(body: Body) -> If | None:
    return body[0] if len(body) == 1 and isinstance(body[0], If) else None


def _chain_length(test: If | None) -> int:
    arms = (test.body, test.otherwise) if test else ()
    return max((1 + _chain_length(_lone_if(arm)) for arm in arms), default=0)


def exit_as_elif(body: Body) -> Body:
    """
    else:                          elif not c: B
        if c: return       ->      else: return
        B
    """
    for statement in body:
        match statement:
            case If(_, [_, *_], [If(_, way_out, []) as test, first, *rest]):
                if leaves(way_out):
                    test.otherwise = [first, *rest]
                    statement.otherwise = [test.flipped()]
    return body


def order_arms(body: Body) -> Body:
    """
    if not c: A
    else: B                ->      if c: B
                                   else: A

    Likewise if the first arm is empty, or is a lone `if` that can become an `elif`.
    """

    def is_backwards(test: If) -> bool:
        if not test.body:
            return bool(test.otherwise)
        if not test.otherwise or _lone_if(test.otherwise):
            return False
        is_negative = _starts_with_not(test.value)
        is_better = is_negative and not _starts_with_not(negated(test.value))
        return is_better or _lone_if(test.body) is not None

    return [s.flipped() if isinstance(s, If) and is_backwards(s) else s for s in body]


def _starts_with_not(condition: Expr) -> bool:
    match condition:
        case Apply(Op.EITHER | Op.BOTH, (first, _)):
            return _starts_with_not(first)
        case Apply(Op.EQ, (value, 0)):
            return op_of(value) not in COMPARISONS
    return False


def join_nested_tests(body: Body) -> Body:
    """
    if a:
        if b: A            ->      if a and b: A
    """
    for statement in body:
        match statement:
            case If(a, [If(b, inner, [])], []):
                if all(part.op is not Op.EITHER for part in operations(a, b)):
                    statement.value, statement.body = Op.BOTH(a, b), inner
    return body


def wrap_by_modulo(body: Body) -> Body:
    """((a + b) & 32767) * c & 32767     ->     (a + b) * c % 32768"""
    for statement in body:
        if isinstance(statement, Valued):
            statement.value = with_modulo(statement.value)
    return body


def add_notes(body: Body) -> Body:
    """
    show(25943)            ->      # 25943 is "Hello"
                                   show(25943)
    """
    result: Body = []
    said: list[str] = []
    for statement in body:
        symbols = (p for p in parts(*statement.expressions()) if isinstance(p, Symbol))
        notes = list(dict.fromkeys(symbol.note for symbol in symbols if symbol.note))
        new = (note for note in notes if note not in said)
        result += [*(Comment(n, address=statement.address) for n in new), statement]
        said = notes
    return result

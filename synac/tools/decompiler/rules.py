"""Rules that rewrite a tree for its reader, in the order in which they are applied."""

from functools import partial

from synac.compiler.codegen.tree import (
    Assign,
    Body,
    Comment,
    Compound,
    Continue,
    Do,
    If,
    Loop,
    Return,
    Stmt,
    Valued,
    apply_rule,
    leaves,
    origin_of,
    size,
    walk,
)
from synac.compiler.ir.expressions import (
    Expr,
    Symbol,
    Var,
    has_effect,
    negated,
    op_of,
    operations,
    parts,
)
from synac.compiler.ir.operations import COMPARISONS, Apply, Op
from synac.compiler.ir.origins import NO_ORIGIN
from synac.tools.decompiler.arithmetic import with_modulo
from synac.tools.decompiler.loops import (
    count_with_range,
    test_in_head,
    unnest_loop_else,
)
from synac.tools.decompiler.mentions import TableName
from synac.tools.decompiler.naming import Names, Pointer

STACK_WORDS = {Op.PUSH: Op.PUSH_WORD, Op.POP: Op.POP_WORD}
MAX_ELSE = 6  # statements that read better under an `else` than left flat
MAX_CHOICE = 5  # operations in a conditional expression that still fits a line
MAX_CHAIN = 24  # of `elif`: Python's parser takes each for a level of nesting


def for_reading(body: Body, names: Names) -> Body:
    for rule in (
        partial(count_with_range, is_narrow=names.analysis.is_narrow),
        test_in_head,
        unnest_loop_else,
        drop_unreachable,
    ):
        body = apply_rule(rule, body)
    body = share_endings(body, implied=Return(Op.TUPLE()))
    for rule in (
        exit_as_elif,
        order_arms,
        join_nested_tests,
        choose_values,
        spell_checks,
        partial(name_data, names=names),
        partial(wrap_by_modulo, is_narrow=names.analysis.is_narrow),
    ):
        body = apply_rule(rule, body)
    return add_notes(body, said=set())


def drop_unreachable(body: Body) -> Body:
    """return a; B     ->     return a"""
    ends = (after for after, statement in enumerate(body, 1) if leaves([statement]))
    return body[: next(ends, len(body))]


def choose_values(body: Body) -> Body:
    """
    if c: x = a
    else: x = b            ->      x = a if c else b
    """
    for index, statement in enumerate(body):
        match statement:
            case If(test, [Assign(a, target=Var() as x)], [Assign(b, target=y)]):
                choice = Op.SELECT(test, a, b)
                if len(operations(choice)) <= MAX_CHOICE and not has_effect(choice):
                    if x == y and Op.SELECT not in map(op_of, (a, b)):
                        origin = origin_of(*walk([statement]))
                        body[index] = Assign(choice, target=x, origin=origin)
    return body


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
        if implied and not ending:  # which now runs in its place too
            implied.origin, last = implied.origin.either(last.origin), implied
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
            case If(a, [If(b, inner, []) as second], []):
                if all(part.op is not Op.EITHER for part in operations(a, b)):
                    statement.value, statement.body = Op.BOTH(a, b), inner
                    statement.origin = origin_of(statement, second)
    return body


def spell_checks(body: Body) -> Body:
    """Write checked operations as plain ones, and use the stack through functions."""

    def spelled(expr: Expr) -> Expr:
        if not isinstance(expr, Apply):
            return expr
        if expr.op is Op.CHECKED:
            return spelled(expr.args[0])
        return STACK_WORDS.get(expr.op, expr.op)(*map(spelled, expr.args))

    for statement in body:
        if isinstance(statement, Valued):
            statement.value = spelled(statement.value)
    return body


def name_data(body: Body, names: Names) -> Body:
    """
    store(2732, load(r0 + 3945))     ->     data.word_2732 = table_3945[r0]
    """

    def named(expr: Expr) -> Expr:
        if isinstance(expr, Pointer):
            table = names.table(int(expr))
            return TableName(table, table.text) if expr.is_explained else table
        if not isinstance(expr, Apply):
            return expr
        if expr.op is Op.LOAD and (word := names.word(expr.args[0])) != expr:
            expr = word
        return expr.op(*map(named, expr.args))

    result: Body = []
    for statement in body:
        match statement:
            case Do(Apply(Op.STORE, (address, value))):
                target = named(Op.LOAD(address))
                statement = Assign(named(value), target=target, origin=statement.origin)
            case Valued(value):
                statement.value = named(value)
        result.append(statement)
    return result


def wrap_by_modulo(body: Body, is_narrow: bool) -> Body:
    """((a + b) & 32767) * c & 32767     ->     (a + b) * c % 32768"""
    for statement in body:
        if isinstance(statement, Valued):
            statement.value = with_modulo(statement.value, is_narrow)
        if isinstance(statement, Assign):
            statement.target = with_modulo(statement.target, is_narrow)
    return body


def add_notes(body: Body, said: set[str]) -> Body:
    """
    show(25943)            ->      # 25943 is "Hello"
                                   show(25943)

    What a call prints is said each time, and what a name stands for only once.
    """
    result: Body = []
    for statement in body:
        target = [statement.target] if isinstance(statement, Assign) else []
        for part in parts(*target, *statement.expressions()):
            if isinstance(part, Symbol) and part.note and part.note not in said:
                result.append(
                    Comment(part.note, origin=statement.origin.running_as(NO_ORIGIN))
                )
                said |= {part.note} if part.note.startswith(part.text) else set()
        if isinstance(statement, Compound):
            statement.body = add_notes(statement.body, said)
            statement.otherwise = add_notes(statement.otherwise, said)
        result.append(statement)
    return result

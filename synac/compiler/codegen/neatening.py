"""Rules that rewrite a tree into what a person would write, at the same speed."""

from dataclasses import replace

from synac.compiler.codegen.lowering import MAX_ROW
from synac.compiler.codegen.tree import (
    Assign,
    Body,
    If,
    Return,
    Stmt,
    Write,
    expressions,
    is_exit,
)
from synac.compiler.ir.expressions import Var, args_of, has_effect, op_of, packed, parts
from synac.compiler.ir.operations import Apply, Op


def join_exits(body: Body) -> Body:
    """
    if c:                           m.r0 = r0
        m.r0 = r0                   return 20 if c else 30
        return 20        ->
    m.r0 = r0
    return 30
    """
    for index, test in enumerate(body):
        if not (isinstance(test, If) and is_exit(test.body)) or test.otherwise:
            continue
        (*shared, yes), rest = test.body, body[index + 1 :]
        match yes, rest:
            case Return(int(a)), [*same, Return(int(b))] if same == shared:
                targets = [s.target for s in same if isinstance(s, Assign)]
                written = {
                    each for t in targets for each in args_of(t, Op.TUPLE) or [t]
                }
                is_apart = written.isdisjoint(parts(test.value))
                if (
                    len(targets) == len(same)
                    and is_apart
                    and not has_effect(test.value, *expressions(same))
                ):
                    choice = Return(Op.SELECT(test.value, a, b), address=test.address)
                    return [*body[:index], *same, choice]
    return body


def branch_on_register(body: Body) -> Body:
    """
    r1 = 1 if c else 0                  m.r1 = 1 if c else 0
    m.r1 = r1                   ->      return 20 if m.r1 else 30
    return 20 if r1 else 30
    """
    match body[-3:]:
        case [
            Assign(value, target=Var() as var) as first,
            Assign(copied, target=Apply(Op.REGISTER) as register),
            Return(Apply(Op.SELECT, (tested, int(yes), int(no)))) as last,
        ] if (
            var == copied == tested
        ):
            store = Assign(value, target=register, address=first.address)
            choice = replace(last, value=Op.SELECT(register, yes, no))
            return [*body[:-3], store, choice]
    return body


def choose_in_one_line(body: Body) -> Body:
    """
    if c:
        r0 = 1          ->          r0 = 1 if c else 0
    else:
        r0 = 0

    An `else` that sets the variable of its test to 0 does nothing, and goes.
    """
    return list(map(_chosen, body))


def _chosen(statement: Stmt) -> Stmt:
    match statement:
        case If(test, [Assign(a, target=var)], [Assign(b, target=other)]):
            if var == other and not (op_of(a) or op_of(b)):
                return Assign(
                    Op.SELECT(test, a, b), target=var, address=statement.address
                )
    match statement:
        case If(Apply(Op.NE, (test, 0)) | test, _, [Assign(0, target=Var() as var)]):
            if test == var:
                return replace(statement, otherwise=[])
    return statement


def join_writes(body: Body) -> Body:
    """
    write(b" exit")     ->      write(b" exits")
    write(b"s")

    Nothing can tell if text comes before a plain assignment, rather than after it.
    """
    result: Body = []
    last: Write | None = None
    for statement in body:
        if isinstance(statement, Write) and last:
            last.data += statement.data
            continue
        if isinstance(statement, Write):
            last = statement
        elif not isinstance(statement, Assign) or has_effect(statement.value):
            last = None
        result.append(statement)
    return result


def join_loads(body: Body) -> Body:
    """
    r0 = m.r0           ->      r0, r1 = m.r0, m.r1
    r1 = m.r1
    """
    result: Body = []
    for statement in body:
        last = result[-1] if result else None
        if _is_load(statement) and _is_load(last):
            assert isinstance(statement, Assign) and isinstance(last, Assign)
            targets = args_of(last.target, Op.TUPLE) or (last.target,)
            values = args_of(last.value, Op.TUPLE) or (last.value,)
            if len(targets) < MAX_ROW:
                last.target = packed([*targets, statement.target])
                last.value = packed([*values, statement.value])
                continue
        result.append(statement)
    return result


def _is_load(statement: Stmt | None) -> bool:
    """Of registers into variables."""
    if not isinstance(statement, Assign):
        return False
    targets = args_of(statement.target, Op.TUPLE) or (statement.target,)
    values = args_of(statement.value, Op.TUPLE) or (statement.value,)
    are_variables = all(isinstance(target, Var) for target in targets)
    return are_variables and all(op_of(value) is Op.REGISTER for value in values)


NEATENING = join_exits, branch_on_register, choose_in_one_line, join_writes, join_loads

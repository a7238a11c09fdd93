"""Rules that rewrite a tree into what a person would write, at the same speed."""

from synac.compiler.codegen.lowering import MAX_ROW
from synac.compiler.codegen.tree import (
    Assign,
    Body,
    If,
    Return,
    Stmt,
    expressions,
    is_exit,
)
from synac.compiler.ir.expressions import Var, args_of, has_effect, op_of, packed, parts
from synac.compiler.ir.operations import Op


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
                is_pure = not has_effect(test.value, *expressions(same))
                if len(targets) == len(same) and is_apart and is_pure:
                    choice = Return(Op.SELECT(test.value, a, b), address=test.address)
                    return [*body[:index], *same, choice]
    return body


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
    """Return whether a statement only loads registers into variables."""
    if not isinstance(statement, Assign):
        return False
    targets = args_of(statement.target, Op.TUPLE) or (statement.target,)
    values = args_of(statement.value, Op.TUPLE) or (statement.value,)
    are_variables = all(isinstance(target, Var) for target in targets)
    return are_variables and all(op_of(value) is Op.REGISTER for value in values)


NEATENING = join_exits, join_loads

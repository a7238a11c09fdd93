"""Check the stack limit inside loops that push, since the dispatcher cannot."""

from synac.ir.expressions import op
from synac.ir.function import Effect, Exit, Function, Guard


def check_stack_limit(function: Function) -> None:
    for node in set().union(*function.loops().values()):
        for index, statement in reversed(list(enumerate(node.body))):
            if isinstance(statement, Effect) and statement.name == "push":
                check = Guard(op("overflow"), Exit("fault", statement.address))
                node.body.insert(index + 1, check)
                break

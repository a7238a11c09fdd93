"""Check the stack limit inside loops that push, since the dispatcher cannot.

Outside a loop a function pushes only so many words, and the dispatcher tests between
functions. So with one test in each node of a loop that pushes, no run goes unchecked.
"""

from synac.compiler.ir.function import Effect, Exit, Function, Guard, Via
from synac.compiler.ir.operations import Op


def check_stack_limit(function: Function) -> None:
    for node in set().union(*function.loop_forest().values()):
        for index, statement in reversed(list(enumerate(node.body))):
            if isinstance(statement, Effect) and statement.op is Op.PUSH:
                fault = Exit(Via.FAULT, statement.address, statement.address)
                node.body.insert(index + 1, Guard(Op.OVERFLOW(), fault))
                break

"""The calling convention: how a routine's places become arguments and results.

Both policies use it. A routine's function begins by pushing the words that it is
given, and ends by popping those that it leaves. Its caller does the reverse. So inside
each function the stack is just as the machine has it, and the instructions need no
special treatment. `optimizer/stack.py` then turns those pushes and pops into variables.
"""

from collections.abc import Callable
from typing import NamedTuple

from synac.compiler.ir.expressions import Expr, Var
from synac.compiler.ir.lift import Lifter
from synac.compiler.ir.operations import Op
from synac.compiler.ir.signature import REGISTERS, WORDS, Signature

SAME = -1  # stands for the value of a register that a routine was not given


class Stack(NamedTuple):
    push: Op
    pop: Op


MACHINE = Stack(Op.PUSH, Op.POP)
LOCAL = Stack(Op.PUSH_LOCAL, Op.POP_LOCAL)  # see summaries/local_pushes.py


def receive(lifter: Lifter, routine: Signature) -> list[Var]:
    """Begin a routine's function, and give its parameters."""
    given = {r: Var(f"r{r}", routine.entry) for r in routine.arguments}
    lifter.registers = [given.get(register, SAME) for register in REGISTERS]
    names = [f"arg{number + 1}" for number in range(routine.takes)] + ["back"]
    words = [Var(name, routine.entry) for name in names if routine.sees_return]
    for word in words:
        lifter.do(Op.PUSH, word)
    return [*given.values(), *words]


def results(lifter: Lifter, routine: Signature) -> dict[int, Expr]:
    """End a routine's function, and give what it returns, by place."""
    values = {register: lifter.registers[register] for register in routine.results}
    return values | dict(enumerate(pop_words(lifter, routine.leaves), WORDS))


def pop_words(lifter: Lifter, count: int, stack: Stack = MACHINE) -> list[Expr]:
    """Pop words, and return them in the order in which they were pushed."""
    return [*reversed([lifter.let("word", stack.pop()) for _ in range(count)])]


def accept(
    lifter: Lifter,
    callee: Signature,
    result: Callable[[int], Expr],
    stack: Stack = MACHINE,
) -> Var | None:
    """Put a call's results in their places. Give where it returns to, if uncertain."""
    for register in callee.results:
        lifter.set(register, result(register))
    end = WORDS + callee.leaves
    left = [lifter.let("result", result(place)) for place in range(WORDS, end)]
    target = None if callee.is_certain else lifter.let("target", result(end))
    for word in left:
        lifter.do(stack.push, word)
    return target

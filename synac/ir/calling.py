"""What a call means when its routine is a Python function.

The call is a guard: if the routine has to leave compiled code, it raises, and the
guard's exit adds the caller's share of the state. The results follow the guard.
"""

from collections.abc import Sequence

from synac.ir.expressions import Expr, Var, op
from synac.ir.function import Exit, Guard
from synac.ir.region import Signature
from synac.ir.semantics import Builder

SAME = -1  # a memoized routine's name for a register's value that it was not given


def parameters(routine: Signature) -> tuple[list[Var], list[Expr]]:
    """Those of its function, and the registers at its start."""
    given = {r: Var(f"r{r}", routine.entry) for r in routine.arguments}
    row = [Var("row", routine.entry)] * routine.memoized
    return [*row, *given.values()], [given.get(r, SAME) for r in range(8)]


def call(builder: Builder, callee: Signature, room: Expr) -> None:
    """The return address is on the stack, and stays there."""
    way_out = builder.exit("unwind", callee.entry)
    if callee.memoized:
        builder.body.append(Guard(op("ask", *_lookup(builder, callee)), way_out))
        take_results(builder, callee, builder.let("known", op("result")), counted=False)
        return
    arguments = [builder.registers[register] for register in callee.arguments]
    for register in callee.arguments:  # it reports these itself
        way_out.registers.pop(register, None)
    builder.body.append(Guard(op("call", callee.entry, room, *arguments), way_out))
    for register in callee.results:
        builder.set(register, op("result"))


def recall(builder: Builder, callee: Signature) -> Var:
    """A memoized routine's result from outside, or None if it has to run as blocks."""
    builder.count()
    return builder.let(
        "known", op("recall", builder.mode.debug, *_lookup(builder, callee))
    )


def take_results(
    builder: Builder, callee: Signature, known: Var, counted: bool
) -> None:
    """A debugger's results end with the number of instructions that they stand for."""
    size = len(callee.results) + builder.mode.debug
    items = [op("item", known, n, size) if size > 1 else known for n in range(size)]
    for register, value in zip(callee.results, items, strict=False):
        if register in callee.carried:
            value = op("unless_same", value, builder.registers[register])
        builder.set(register, value)
    if builder.mode.debug and not counted:
        builder.do("count", items[-1])


def give_results(builder: Builder, routine: Signature, params: list[Var]) -> Exit:
    builder.count()
    values = [builder.registers[register] for register in routine.results]
    values += [op("steps")] * builder.mode.debug
    result = _packed(values)
    if routine.memoized:
        result = builder.let("known", result)
        given = dict(zip(routine.arguments, params[1:], strict=True))
        builder.do(
            "cache", params[0], _packed([given[r] for r in routine.index]), result
        )
    return Exit("result", result)


def _packed(values: Sequence[Expr]) -> Expr:
    return op("tuple", *values) if values[1:] else values[0] if values else 0


def _lookup(builder: Builder, callee: Signature) -> list[Expr]:
    registers = builder.registers
    others = [registers[r] for r in callee.arguments if r not in callee.index]
    cells = [builder.let("word", op("load", cell)) for cell in callee.cells]
    row = builder.let("row", op("row", callee.entry, *others, *cells))
    index = _packed([registers[r] for r in callee.index])
    return [callee.entry, row, index, *(registers[r] for r in callee.arguments)]

"""Restore several registers in one statement, where size matters more than speed.

    set(2, pop(70)); set(1, pop(72)); set(0, pop(74))     ->     restore(70, 2, 1, 0)

Python compiles a script on every start, and such runs end most routines. The pops are
adjacent instructions, so the runtime can still tell which of them would fault.
"""

from itertools import groupby

from synac.compiler.ir.function import Effect, Function, Statement
from synac.compiler.ir.operations import Apply, Op


def group_restores(function: Function) -> None:
    if function.hot:
        return
    for node in function.nodes():
        body: list[Statement] = []
        for origin, group in groupby(enumerate(node.body), _origin):
            run = [statement for _, statement in group]
            pops = [s for s in run if isinstance(s, Effect) and origin is not None]
            if len(pops) > 1:
                first, registers = pops[0].address, (pop.args[0] for pop in pops)
                run = [Effect(Op.RESTORE, (first, *registers), first)]
            body += run
        node.body = body


def _origin(numbered: tuple[int, Statement]) -> int | None:
    """Return a key that is equal for adjacent two-word `pop` instructions."""
    match numbered:
        case index, Effect(Op.SET, (_, Apply(Op.POP_OR_FAULT, (int(address),)))):
            return address - 2 * index
    return None

"""Restore several registers in one statement, where size matters more than speed.

    set(2, pop(70)); set(1, pop(72)); set(0, pop(74))     ->     restore(70, 2, 1, 0)

Python compiles a script on every start, and such runs end most routines.
"""

from itertools import groupby

from synac.ir.expressions import Op
from synac.ir.function import Effect, Function, Statement

MIN_RUN = 2


def group_restores(function: Function) -> None:
    if function.hot:
        return
    for node in function.nodes():
        body: list[Statement] = []
        for origin, group in groupby(enumerate(node.body), _origin):
            run = [statement for _, statement in group]
            pops = [s for s in run if isinstance(s, Effect) and origin is not None]
            if len(pops) >= MIN_RUN:
                first = pops[0].address
                run = [
                    Effect("restore", (first, *(pop.args[0] for pop in pops)), first)
                ]
            body += run
        node.body = body


def _origin(numbered: tuple[int, Statement]) -> int | None:
    """The same for adjacent `pop` instructions, which are two words long."""
    match numbered:
        case index, Effect("set", (_, Op("pop", (int(address),)))):
            return address - 2 * index
    return None

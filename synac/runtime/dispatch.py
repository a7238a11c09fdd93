"""The loop that runs compiled functions, one after another."""

from __future__ import annotations

from synac.runtime.codemap import FALLBACK
from synac.runtime.fault import STACK_LIMIT, diagnose
from synac.runtime.interpreter import RUNNING, interpret

TYPE_CHECKING = False
if TYPE_CHECKING:
    from synac.runtime.core import Core
    from synac.runtime.jit import Jit

MAX_BURST = 256  # functions that run between two looks at the stack and at the policy


def dispatch(m: Core, jit: Jit, interpreted: dict[int, int]) -> str:
    """Run until the machine stops, or has reached the policy's `outside_limit`.

    `interpreted` counts the interpreter's instructions by the address where it began.
    """
    # Blocks check the stack limit only in their own loops, so it is polled here.
    burst = range(1, min(m.max_stack // MAX_BURST + 1, MAX_BURST) + 1)
    ready, find, kept = m.code.ready.get, jit.find, jit.kept
    invalidated, status = m.code.invalidations, RUNNING
    while status == RUNNING and jit.outside < jit.outside_limit:
        first = last = pc = m.pc
        for functions in burst:
            if (block := ready(pc)) is None:
                if pc == FALLBACK or (block := find(m, pc)) is None:
                    functions -= 1
                    break
            last, pc = pc, block(m)
        if pc != FALLBACK:
            m.pc = pc
        if len(m.stack) > m.max_stack:
            interpret(m, 256, False)  # faults at the next push or call
            raise diagnose(m.memory, m.pc, STACK_LIMIT)
        has_left = pc == FALLBACK or block is None
        ran_kept = (first in kept and first not in invalidated) or (
            last in kept and last not in invalidated
        )
        start, before = m.pc, m.executed
        try:
            status = jit.go_on(m, functions, has_left, ran_kept)
        finally:
            if m.executed > before:
                interpreted[start] = interpreted.get(start, 0) + m.executed - before
    return status

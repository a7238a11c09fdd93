"""The loop that runs compiled functions, and the interpreter where there is none."""

from __future__ import annotations

from synac.runtime.codemap import FALLBACK
from synac.runtime.core import WARM_UP
from synac.runtime.fault import STACK_LIMIT, diagnose
from synac.runtime.interpreter import RUNNING, interpret

TYPE_CHECKING = False
if TYPE_CHECKING:
    from synac.runtime.core import Core
    from synac.runtime.jit import Jit

SLICE = 1000  # instructions interpreted at a time: fewer notice hot code sooner
SIDE_EXIT_HEAT, BURST_HEAT = 20, 192  # the cost of each, in interpreted instructions
LONG_RUN = 25_000  # heat: about 200,000 functions, which take some 40 ms
BRIEF = 6  # functions and traces: a shorter stay does not repay its side exit
MAX_BRIEF = 16  # such stays in a row, after which the interpreter keeps control


def dispatch(m: Core, jit: Jit, interpreted: dict[int, int]) -> str:
    """Run until the machine stops. `interpreted` counts steps by where they began."""
    # Blocks check the stack limit only in their own loops, so it is polled here.
    burst = m.burst = range(min(m.max_stack // 256 + 1, 256))
    ready, find, invalid = m.code.ready.get, jit.find, m.code.invalidations
    status, brief_stays = RUNNING, 0
    while status == RUNNING:
        first = last = pc = m.pc
        m.traces_run = m.stale_exits = 0
        for functions_run in burst:  # noqa: B007
            if (block := ready(pc)) is None:
                if pc == FALLBACK or (block := find(m, pc)) is None:
                    break
            last, pc = pc, block(m)
        m.traces_run += functions_run
        if pc != FALLBACK:
            m.pc = pc
        if len(m.stack) > m.max_stack:
            interpret(m, 256, False)  # faults at the next push or call
            raise diagnose(m.memory, m.pc, STACK_LIMIT)
        start, before = m.pc, m.executed
        try:
            left = pc == FALLBACK or block is None
            exits = m.stale_exits + left
            is_brief = 0 < m.traces_run < BRIEF * exits
            if is_brief and all(
                a not in jit.kept or a in invalid for a in (first, last)
            ):
                brief_stays += exits
            else:  # a function that is kept may have looped for long
                brief_stays = 0
            if brief_stays >= MAX_BRIEF:
                status = interpret(m, SLICE * min(jit.recordings + 1, 8), False)
                brief_stays = MAX_BRIEF - 4
            elif left:
                status = interpret(m, SLICE if before > WARM_UP else WARM_UP)
            else:  # most programs never need compiling again, so the first is put off
                jit.heat += BURST_HEAT if jit.units else BURST_HEAT // 6
            if m.executed > before:
                jit.heat += m.executed - before + SIDE_EXIT_HEAT
            if jit.heat > jit.threshold and status == RUNNING:
                # Unless it rewrites its code, a short run would not repay the start.
                if invalid or jit.recordings or jit.heat > LONG_RUN:
                    status = jit.compile_hot_code(m)
        finally:
            if m.executed > before:
                interpreted[start] = interpreted.get(start, 0) + m.executed - before
    return status

"""The loop that runs compiled functions, and the interpreter where there is none."""

from __future__ import annotations

from time import perf_counter

from synac.runtime.codemap import FALLBACK
from synac.runtime.core import WARM_UP
from synac.runtime.fault import STACK_LIMIT, diagnose
from synac.runtime.interpreter import RUNNING, interpret

TYPE_CHECKING = False
if TYPE_CHECKING:
    from synac.runtime.core import Core
    from synac.runtime.translator import Translator

STINT = 1000  # instructions that the interpreter runs before we look again
CROSSING_HEAT, BURST_HEAT = 20, 192  # the cost of each, in interpreted instructions
BRIEF = 3  # crossings' time: a shorter stay in compiled code does not repay them
MAX_BRIEF = 16  # such stays in a row, after which the interpreter keeps control


def dispatch(m: Core, translator: Translator, stints: dict[int, int]) -> str:
    """Run until the machine stops. `stints` counts interpreted steps by their start."""
    # Blocks check the stack limit only in their own loops, so it is polled here.
    burst = m.burst = range(min(m.max_stack // 256 + 1, 256))
    ready, find = m.code.ready.get, translator.find
    status, brief, handed_back = RUNNING, 0, 0.0
    while status == RUNNING:
        pc = m.pc
        for _ in burst:
            if (block := ready(pc)) is None:
                if pc == FALLBACK or (block := find(m, pc)) is None:
                    break
            pc = block(m)
        if pc != FALLBACK:
            m.pc = pc
        if len(m.stack) > m.max_stack:
            interpret(m, 256, False)  # faults at the next push or call
            raise diagnose(m.memory, m.pc, STACK_LIMIT)
        start, before = m.pc, m.executed
        try:
            if pc == FALLBACK or block is None:
                stay = perf_counter() - handed_back
                brief = brief + 1 if stay < BRIEF * translator.crossing else 0
                if brief < MAX_BRIEF:
                    status = interpret(m, STINT if before > WARM_UP else WARM_UP)
                else:
                    status = interpret(m, STINT * min(translator.studies + 1, 4), False)
                    brief = MAX_BRIEF - 4
                steps = m.executed - before
                translator.heat += steps and steps + CROSSING_HEAT
                # A stint that ran its course is no sign that crossing fails to pay.
                handed_back = perf_counter() if steps != STINT else 0.0
            else:
                # Most programs never need a translation, so the first is put off.
                translator.heat += BURST_HEAT if translator.made else BURST_HEAT // 6
            if translator.heat > translator.due and status == RUNNING:
                status = translator.study(m)
        finally:
            if m.executed != before:
                stints[start] = stints.get(start, 0) + m.executed - before
    return status

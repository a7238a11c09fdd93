"""The runtime's interpreter, with counting put into its loop.

A call to a hook after each instruction would make profiling several times as slow. So
the interpreter's own source is compiled again, with the lines below in place of some of
its own. They use its variables, and `start` for the instruction that has just run.
"""

import inspect
from collections.abc import Callable
from textwrap import indent
from typing import Any

from synac.runtime import interpreter
from synac.runtime.core import Core
from synac.tools.profiler.watcher import Watcher

SLICE = 100_000  # instructions between two looks for Ctrl-C
BEFORE = """\
budget = iter(range(1, steps + 1))
watcher, tally, start = hand_back, hand_back.tally, pc
counts, taken, targets = tally.counts, tally.taken, tally.targets
is_border, printing, weight = tally.is_border, tally.printing, watcher.weight
watcher.begin(memory, stack, value)
"""
AFTER_EACH = """\
counts[start] += weight
if op > 14:
    if op == 17:  # call
        if memory[start + 1] > 32767:
            targets[start].add(pc)
        start = pc = watcher.call(pc, step)
        continue
    if op == 18:  # ret
        watcher.leave(pc, step)
    elif op == 15:  # rmem
        if memory[b] < 256 and memory[start + 2] > 32767:
            printing.last_read[memory[b]] = b
    elif op == 19 and memory[start + 1] > 32767:  # out
        printing.note(value[memory[start + 1]] & 255)
elif 5 < op < 9:
    if op == 6:  # jmp
        if memory[start + 1] > 32767:
            targets[start].add(pc)
            watcher.leave(pc, step)
    elif op == 7 if value[memory[start + 1]] else op == 8:  # a branch that is taken
        taken[start] += weight
        if memory[start + 2] > 32767:
            targets[start].add(pc)
            watcher.arrive(pc, step)
start = pc
if is_border[pc]:
    watcher.arrive(pc, step)
"""
EDITS = {
    "    budget = repeat(None, steps)\n": indent(BEFORE, " " * 4),
    "for _ in budget:": "for step in budget:",
    "guarded[a] and ": "",
    "m.code.invalidate(a)": "watcher.note_change(a)",
    "            if hand_back and pc in entries:\n                break\n": indent(
        AFTER_EACH, " " * 12
    ),
}


def _derived() -> Callable[[Core, int, Watcher], str]:
    """Return `interpret` with the edits. Its last argument is then the watcher."""
    source = inspect.getsource(interpreter.interpret)
    for old, new in EDITS.items():
        assert source.count(old) == 1, old
        source = source.replace(old, new)
    names: dict[str, Any] = dict(vars(interpreter))
    exec(f"from __future__ import annotations\n{source}", names)
    return names["interpret"]  # type: ignore[no-any-return]


_interpret = _derived()


def interpret_counting(m: Core, watcher: Watcher) -> str:
    """Run one slice, and move the watcher's clock on."""
    before = m.executed
    try:
        return _interpret(m, SLICE, watcher)
    finally:
        watcher.began += watcher.weight * (m.executed - before)

"""The state that a program is compiled from: as loaded, or where it first reads.

Nothing can vary before the first input. So a *preboot*, which runs that far at compile
time and keeps the state and the output, gives just what every run would.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from synac.compiler.analysis.framework.emulation import Emulator, Outcome
from synac.files.image import digest, padded

STEP_BUDGET = 5_000_000  # more gets further, and makes the compile slower
SLICE = 10_000  # steps between two copies of the state
# A state that holds more than this would only make the module large.
MAX_KEPT_STACK = 4096
MAX_KEPT_OUTPUT = 65536


@dataclass(frozen=True)
class Start:
    memory: list[int]
    pc: int = 0
    registers: Sequence[int] = (0,) * 8
    stack: Sequence[int] = ()
    output: bytes = b""  # printed on the way here
    origin: str | None = None  # the digest of the program, if memory has moved on


def start_of(words: Sequence[int], preboot: bool) -> Start:
    return boot(words) if preboot else Start(padded(words))


def start_at(memory: list[int], pc: int, stack: Sequence[int], origin: str) -> Start:
    """Return the start for a game in progress.

    Only the stack's top helps to find code.
    """
    return Start(memory[:], pc, stack=stack[-64:], origin=origin)


def boot(words: Sequence[int]) -> Start:
    """Run until the program reads input, is about to stop, or passes a limit."""
    start = Start(padded(words), origin=(origin := digest(words)))
    emulator = Emulator(STEP_BUDGET)
    core, output = emulator.load(start.memory[:], 0, start.registers), emulator.output
    while not emulator.budget.is_spent:
        # An instruction that faults has no effect, and so will fault again.
        stop = emulator.run(SLICE)
        if len(core.stack) > MAX_KEPT_STACK or len(output) > MAX_KEPT_OUTPUT:
            break
        registers, stack = core.get_registers(), core.stack[:]
        start = Start(core.memory[:], core.pc, registers, stack, bytes(output), origin)
        if stop is not Outcome.SPENT:
            break
    return start

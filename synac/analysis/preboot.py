"""The state that a program is compiled from: as loaded, or where it first reads."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from synac.analysis import analyze
from synac.analysis.instructions import open_calls
from synac.analysis.program import Program
from synac.files.image import digest, in_memory, padded
from synac.runtime.codemap import CodeMap
from synac.runtime.core import Core
from synac.runtime.fault import Fault
from synac.runtime.interpreter import RUNNING, interpret
from synac.runtime.machine import MAX_STACK
from synac.symbols import Symbols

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

    def core(self, output: bytearray) -> Core:
        """In this state, for the interpreter alone."""
        core = Core(self.memory[:], CodeMap({}, (), in_memory([])), MAX_STACK)
        core.pc, core.stack, core.put = self.pc, list(self.stack), output.append
        core.set_registers(self.registers)
        return core

    def analyze(self, symbols: Symbols) -> Program:
        # The calls that are open will return, and 0 is where a restart would go.
        hints = [0] if self.origin else []
        hints += sorted(call.next for call in open_calls(self.memory, set(self.stack)))
        return analyze(self.memory, self.pc, symbols.entries, hints)


def start_of(words: Sequence[int], preboot: bool) -> Start:
    return boot(words) if preboot else Start(padded(words))


def start_at(memory: list[int], pc: int, stack: Sequence[int], origin: str) -> Start:
    """For a game in progress, of whose stack only the top helps to find code."""
    return Start(memory[:], pc, stack=stack[-64:], origin=origin)


def boot(words: Sequence[int]) -> Start:
    """Run until the program reads input, is about to stop, or passes a limit."""
    start = Start(padded(words), origin=(origin := digest(words)))
    core = start.core(output := bytearray())
    for _ in range(STEP_BUDGET // SLICE):
        try:
            running = interpret(core, SLICE, hand_back=False) == RUNNING
        except Fault:
            running = False  # the instruction had no effect, and will fault again
        if len(core.stack) > MAX_KEPT_STACK or len(output) > MAX_KEPT_OUTPUT:
            break
        registers, stack = core.get_registers(), core.stack[:]
        start = Start(core.memory[:], core.pc, registers, stack, bytes(output), origin)
        if not running:
            break
    return start

"""Calls that are followed by data, which the routine reads and then returns past."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from synac.analysis.instructions import Instruction, decode
from synac.runtime.codemap import CodeMap
from synac.runtime.core import Core
from synac.runtime.fault import Fault
from synac.runtime.interpreter import RUNNING, interpret
from synac.runtime.opcodes import R0

# Larger limits find longer data and stranger routines, and take longer for each call.
MAX_DATA = 2000  # words
MAX_STEPS = 12_000
LOOKAHEAD = 40  # instructions
ARGUMENTS = [1] * 16  # for a routine that takes some from the stack as well


class Landings:
    def __init__(self, memory: list[int]) -> None:
        self.memory = memory
        self._reads_on: dict[int, bool] = {}  # by routine
        self._core: Core | None = None

    def with_data(self, call: Instruction) -> Instruction:
        """A call with the length of its data, which is found by making the call."""
        if call.name != "call" or (entry := call.target) is None:
            return call
        if entry not in self._reads_on:
            self._reads_on[entry] = self._computes_with_return(entry)
        if self._reads_on[entry]:
            with suppress(Fault):
                return replace(call, data=self._skipped(entry, call.next))
        return call

    def _computes_with_return(self, entry: int) -> bool:
        depth, holders = 0, set[int]()  # the registers and words that have the address
        for i in islice(self._straight_on(entry), LOOKAHEAD):
            if i.name == "pop" and depth == 0 and not holders:
                holders.add(i.operands[0])
            elif i.name == "add" and holders.intersection(i.operands[1:]):
                return True
            elif i.name in ("set", "wmem", "rmem") and i.operands[1] in holders:
                holders.add(i.operands[0])
            elif i.roles.startswith("w"):
                holders.discard(i.operands[0])
            depth += (i.name == "push") - (i.name == "pop")
        return False

    def _straight_on(self, address: int | None) -> Iterator[Instruction]:
        while address is not None and (instruction := decode(self.memory, address)):
            yield instruction
            address = (
                instruction.next if instruction.falls_through else instruction.target
            )

    def _skipped(self, entry: int, back: int) -> int:
        core = self._core or Core([], CodeMap({}, (), memoryview(b"")), MAX_STEPS)
        self._core, core.memory, core.put = core, self.memory[:], bool
        core.pc, core.stack = entry, [*ARGUMENTS, back]
        core.set_registers([0] * 8)
        inner = set()  # where its own calls return to
        for _ in range(MAX_STEPS):
            instruction = decode(core.memory, core.pc)
            if interpret(core, 1, hand_back=False) != RUNNING or not instruction:
                break
            computed = instruction.jumps and instruction.operands[-1] >= R0
            if instruction.name == "call":
                inner.add(instruction.next)
            elif instruction.name == "ret" or (
                computed and core.pc != instruction.next
            ):
                if core.pc not in inner and 0 <= core.pc - back <= MAX_DATA:
                    return core.pc - back
        return 0

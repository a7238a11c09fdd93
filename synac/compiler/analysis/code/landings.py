"""Calls that are followed by data, which the routine reads and then returns past.

Where such a call *lands* has to be known before the code after it can be found. The
first instructions of each callee show whether it adds to its return address at all. If
it does, the call is made once in the emulator, to see where it comes back.

The result is assumed: another run may land elsewhere. Compiled code tests each such
return, and the decompiler has to show that the landing is certain.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from synac.compiler.analysis.framework.emulation import Emulator, Outcome, Overlay
from synac.compiler.analysis.framework.origins import (
    DERIVED,
    ON_ENTRY,
    OriginMachine,
    return_offset,
)
from synac.compiler.analysis.instructions import Instruction, Opcode, decode

# Larger limits find longer data and stranger routines, and take longer.
MAX_DATA = 2000  # words
CALL_STEPS = 12_000
ALL_STEPS = 1_500_000
RESERVE = 1_200_000  # of those, for routines whose opening gives no length to go by
LOOKAHEAD = 40  # instructions
ARGUMENTS = [1] * 16  # for a routine that takes some from the stack as well


class Opening(NamedTuple):
    """What a routine does if none of its first branches is taken."""

    adds_to_return: bool
    skips: int | None = None  # words that it then returns past, if that is a constant


class Landings:
    def __init__(self, memory: list[int]) -> None:
        self.memory = memory
        self.untried: set[int] = set()  # calls that ran out of steps
        self._lengths: dict[int, int | None] = {}  # of the data, by call
        self._openings: dict[int, Opening] = {}  # by routine

    def with_data(self, call: Instruction) -> Instruction:
        """Return a call with the length of its data.

        Any other instruction stays as it is.
        """
        if call.opcode is not Opcode.CALL or (entry := call.target) is None:
            return call
        if entry not in self._openings:
            self._openings[entry] = self._opening(entry)
        adds_to_return, skips = self._openings[entry]
        if not adds_to_return:
            return call
        if call.address not in self._lengths:
            reserve = 0 if skips is None else RESERVE
            may_try = self._emulator.budget.left > reserve
            length = self._skipped(entry, call.next) if may_try else None
            self._lengths[call.address] = length
        length = self._lengths[call.address]
        if length is None and skips is not None and skips <= MAX_DATA:
            length = skips
        if length is None:
            self.untried.add(call.address)
        return replace(call, data=length or 0)

    def _opening(self, entry: int) -> Opening:
        machine, adds = OriginMachine(), False
        machine.resume(ON_ENTRY)
        for instruction in islice(self._straight_on(entry), LOOKAHEAD):
            target = machine.run([instruction])
            if instruction.opcode is Opcode.ADD:
                result = machine.registers[instruction.destination or 0]
                adds |= any(origin.kind in DERIVED for origin in result)
            elif (skips := return_offset(target)) is not None:
                return Opening(adds, skips)
        return Opening(adds)

    def _straight_on(self, address: int | None) -> Iterator[Instruction]:
        while address is not None and (instruction := decode(self.memory, address)):
            yield instruction
            falls_through = instruction.falls_through
            address = instruction.next if falls_through else instruction.target

    def _skipped(self, entry: int, back: int) -> int | None:
        """Run up to the first computed jump that lands just past the call.

        Give None if the steps run out first.
        """
        emulator, memory = self._emulator, Overlay(self.memory)
        core = emulator.load(memory, entry, [0] * 8, [*ARGUMENTS, back])
        inner = set()  # where the routine's own calls return to
        end = core.executed + CALL_STEPS
        while core.executed < end:
            if not (instruction := self._turns.get(core.pc)):
                outcome = emulator.run(end - core.executed, self._stops)
                if outcome is not Outcome.ARRIVED:
                    break
                continue
            if emulator.run(1) is not Outcome.SPENT or emulator.budget.is_spent:
                break
            if instruction.opcode is Opcode.CALL:
                inner.add(instruction.next)
            elif core.pc != instruction.next or instruction.opcode is Opcode.RET:
                if core.pc not in inner and 0 <= core.pc - back <= MAX_DATA:
                    return core.pc - back
        return None if core.executed >= end or emulator.budget.is_spent else 0

    @cached_property
    def _emulator(self) -> Emulator:
        return Emulator(ALL_STEPS)

    @cached_property
    def _turns(self) -> dict[int, Instruction]:
        """Return all that decodes as a call, a return or a computed jump."""
        opcodes = {opcode for opcode in Opcode if opcode.jumps} | {Opcode.RET}
        places = (place for place, word in enumerate(self.memory) if word in opcodes)
        code = filter(None, (decode(self.memory, place) for place in places))
        return {
            i.address: i for i in code if i.opcode is Opcode.CALL or i.target is None
        }

    @cached_property
    def _stops(self) -> set[int]:
        return set(self._turns)

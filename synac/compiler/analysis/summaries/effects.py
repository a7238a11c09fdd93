"""The origin machine, with a record of all that a routine's instructions touch.

A value is *used* if anything is done with it but to copy it. An operand that the
program writes to can come to name any register, and so it uses them all.
"""

from collections import defaultdict
from collections.abc import Iterable

from synac.compiler.analysis.basis import Basis
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.framework.origins import (
    COMPUTED,
    ON_ENTRY,
    OriginMachine,
    Origins,
    Root,
    State,
    ValueOrigin,
    return_offset,
)
from synac.compiler.analysis.instructions import Instruction, Opcode
from synac.compiler.analysis.summaries.summary import Assumptions, Effect, Summary
from synac.runtime.opcodes import R0

COPIES = frozenset({Opcode.SET, Opcode.PUSH})
EFFECTS = {Opcode.IN: Effect.IN, Opcode.OUT: Effect.OUT, Opcode.WMEM: Effect.STORE}


class Flaw(Exception):
    """Why a routine has no fixed stack effect."""


class EffectMachine(OriginMachine):
    def __init__(self, program: Program, assumed: Assumptions) -> None:
        super().__init__()
        self.program, self.written, self.assumed = program, program.written, assumed
        self.used: set[ValueOrigin] = set()
        self.touched: set[int] = set()
        self.effects: set[Effect] = set()
        self.cells: set[int] = set()
        self.stores = 0
        self.assumes = False
        self.lowest = len(ON_ENTRY.stack)  # the least length that the stack has had
        self._addresses = defaultdict[int, set[ValueOrigin]](set)  # by load or store

    def data_accesses(self) -> dict[int, int]:
        """Return the offsets of loads and stores from the return address."""
        addresses = self._addresses.items()
        offsets = {at: return_offset(frozenset(each)) for at, each in addresses}
        return {at: offset for at, offset in offsets.items() if offset is not None}

    def operands(self, instruction: Instruction) -> list[Origins]:
        opcode, values = instruction.opcode, super().operands(instruction)
        for word in instruction.operands:
            if word >= R0:
                self.touched.add(word - R0)
        if opcode in EFFECTS:
            self.effects.add(EFFECTS[opcode])
        if not self.written.isdisjoint(instruction.words[1:]):
            self._forget_patched(instruction, values)
        if opcode not in COPIES and opcode is not Opcode.CALL:
            self.used.update(*values)
        if self.program.is_switched(instruction):
            self.cells.add(instruction.address)
            return [COMPUTED, COMPUTED]
        return values

    def _forget_patched(self, instruction: Instruction, values: list[Origins]) -> None:
        if instruction.opcode.writes and instruction.address + 1 in self.written:
            raise Flaw(f"the destination of {instruction.address} is rewritten")
        if instruction.opcode is Opcode.RMEM:
            self.effects.add(Effect.LOAD)
        self.touched.update(range(8))
        self.used.update(*self.registers)
        for index, word in enumerate(instruction.source_words):
            if word in self.written:
                self.cells.add(word)
                values[index] = COMPUTED

    def literal(self, instruction: Instruction, word: int) -> Origins:
        if word in self.assumed.callbacks and instruction.opcode in COPIES:
            return frozenset({ValueOrigin(Root.CALLBACK, word)})
        return COMPUTED

    def load(self, instruction: Instruction, address: Origins) -> Origins:
        if (word := instruction.cell) is None:
            self.effects.add(Effect.LOAD)
            self._addresses[instruction.address].update(address)
        else:
            self.cells.add(word)
        return super().load(instruction, address)

    def store(self, instruction: Instruction, address: Origins, value: Origins) -> None:
        if (word := instruction.cell) is None:
            self._addresses[instruction.address].update(address)
        else:
            self.stores |= 1 << word
        super().store(instruction, address, value)

    def push(self, instruction: Instruction, value: Origins) -> None:
        if instruction.address in self.assumed.local_pushes:
            self.assumes = True
            self.used.update(value)
        else:
            self.stack.append(value)

    def pop(self, instruction: Instruction) -> Origins:
        if instruction.address in self.assumed.local_pushes:
            return COMPUTED
        # The usual return does not count as looking at the return address.
        is_usual = len(self.stack) == self.lowest == len(ON_ENTRY.stack)
        if not (is_usual and instruction.opcode is Opcode.RET):
            self._reach(len(self.stack) - 1, instruction)
        return self.stack.pop()

    def apply(self, callee: Summary, call: Instruction, before: State) -> State | None:
        """Add all that a callee does. Give the state after it, if it ever returns."""

        # In a stretch of local pushes, its words come from those and go to those.
        is_local = call.address in self.assumed.local_pushes

        def passed(origin: ValueOrigin) -> Origins:
            match origin.kind:
                case Root.REGISTER:
                    return before.registers[origin.number]
                case Root.ARGUMENT if not is_local:
                    return before.stack[-origin.number]
                case Root.CALLBACK:
                    return frozenset({origin})
            return COMPUTED

        def here(origins: Iterable[ValueOrigin]) -> Origins:
            first, *others = map(passed, origins)
            return first.union(*others) if others else first

        self._reach(kept := len(before.stack) - callee.takes * (not is_local), call)
        self.used.update(*map(passed, callee.used))
        moved = set(callee.inputs) - callee.called
        self.used.update(*(before.registers[register] for register in moved))
        self.touched |= callee.touched
        self.effects |= callee.effects
        self.cells |= callee.cells
        self.stores |= callee.stores
        self.assumes |= callee.basis is Basis.ASSUMED or not callee.is_certain
        if callee.final is None:
            return None
        left = tuple(map(here, callee.final.stack))
        if is_local:
            self.used.update(*left)
        return State(
            tuple(map(here, callee.final.registers)),
            before.stack[:kept] + (() if is_local else left),
            {w: held for w, held in before.saved.items() if not callee.stores >> w & 1},
        )

    def _reach(self, length: int, at: Instruction) -> None:
        """Note that the stack is popped down to this length."""
        if length < 0:
            raise Flaw(f"it pops at {at.address} what it did not push")
        self.lowest = min(self.lowest, length)

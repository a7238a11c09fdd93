"""Breakpoints, watchpoints and catchpoints, and what sets each off."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from synac.compiler.analysis.instructions import ACCESSES, Instruction, Opcode
from synac.runtime.core import Core
from synac.runtime.opcodes import MEMORY_SIZE, R0, RMEM, WMEM
from synac.tools.console.conditions import Term


class TrapKind(Enum):
    ADDRESS = "address"  # these two stop before an instruction
    OPCODE = "opcode"
    WORDS = "words"  # and these two after it
    REGISTER = "register"


TITLES = {TrapKind.ADDRESS: "Breakpoint", TrapKind.OPCODE: "Catchpoint"}


class Before(NamedTuple):
    """What a watch has to know of the state before an instruction."""

    registers: list[int]
    address: int  # that it reads or writes, or -1
    word: int  # at that address

    @classmethod
    def of(cls, core: Core, instruction: Instruction | None) -> Before:
        registers = core.get_registers()
        if instruction and instruction.opcode in ACCESSES:
            operand = instruction.sources[0]
            address = operand if operand < R0 else registers[operand - R0]
            if address < MEMORY_SIZE:
                return cls(registers, address, core.memory[address])
        return cls(registers, -1, 0)


@dataclass(eq=False)
class Trap:
    number: int
    kind: TrapKind
    targets: Sequence[int]  # addresses, an opcode, or a register's number
    access: str = ""  # of a watch: r, w or rw
    condition: Term | None = None
    description: str = ""
    command: tuple[str, str] = "", ""  # that made it, and its arguments
    is_temporary: bool = False
    is_enabled: bool = True
    hits: int = 0
    ignore: int = 0  # hits to come that do not stop

    @property
    def title(self) -> str:
        title = f"{TITLES.get(self.kind, 'Watchpoint')} {self.number}"
        return f"Temporary {title.lower()}" if self.is_temporary else title

    def stands_at(self, core: Core) -> bool:
        """Return whether the trap stops before the next instruction."""
        if self.kind is TrapKind.OPCODE:
            return core.pc < MEMORY_SIZE and core.memory[core.pc] in self.targets
        return self.kind is TrapKind.ADDRESS and core.pc in self.targets

    def access_by(self, ran: Instruction, before: Before, core: Core) -> str:
        """Return what an instruction did that this watches for, if anything."""
        if self.kind is TrapKind.REGISTER:
            return self._register_access(ran, before, core)
        if self.kind is not TrapKind.WORDS or before.address not in self.targets:
            return ""
        address, old, new = before.address, before.word, core.memory[before.address]
        if "r" in self.access and ran.opcode is Opcode.RMEM:
            return f"word {address} read, as {old},"
        if "w" in self.access and old != new:
            return f"word {address} changed from {old} to {new}"
        if self.access == "rw" and ran.opcode is Opcode.WMEM:
            return f"word {address} written, still {old},"
        return ""

    def _register_access(self, ran: Instruction, before: Before, core: Core) -> str:
        register = self.targets[0]
        old, new = before.registers[register], core.get_registers()[register]
        if ran.destination == register and "w" in self.access:
            return f"r{register} written, {old} to {new},"
        if R0 + register in ran.sources and "r" in self.access:
            return f"r{register} read, as {old},"
        return ""

    def may_fire_in(self, first: int, words: Sequence[int]) -> bool:
        """Return whether compiled code for these words could miss a hit.

        It never misses a change, since watched words are guarded. But a write that
        changes nothing passes a guard.
        """
        target = self.targets[0]
        match self.kind:
            case TrapKind.ADDRESS:
                return any(first <= each < first + len(words) for each in self.targets)
            case TrapKind.OPCODE:
                return target in words
            case TrapKind.REGISTER:
                return R0 + target in words
        padded = [*words, R0, R0]  # a patched operand ends them, and may be anything
        addresses = [padded[n + 2] for n, word in enumerate(words) if word == RMEM]
        if self.access == "rw":
            addresses += (padded[n + 1] for n, word in enumerate(words) if word == WMEM)
        is_near = any(each >= R0 or each in self.targets for each in addresses)
        return "r" in self.access and is_near


def breakpoint_at(address: int, condition: Term | None = None) -> Trap:
    """Return a breakpoint for the debugger's own use."""
    return Trap(0, TrapKind.ADDRESS, range(address, address + 1), condition=condition)

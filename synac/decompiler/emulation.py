"""Emulation: what is learnt by running a little of a program on the interpreter."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NoReturn

from synac.analysis.pointers import follow_pointers
from synac.analysis.preboot import Start
from synac.analysis.program import Block, Program
from synac.runtime.core import Core
from synac.runtime.fault import Fault
from synac.runtime.interpreter import HALTED, interpret
from synac.runtime.opcodes import R0

# More steps find more, and slow down each command that lists a program.
PROGRAM_STEPS = 1_000_000  # to see which code it changes
CALL_STEPS = 200_000
ALL_CALLS_STEPS = 6_000_000
CALL_COST = 200  # steps that setting a call up is counted as
MAX_MESSAGE = 4000
TEXT = bytes([9, 10, 13, *range(32, 127)])


class NotConstant(TypeError):
    pass


class Unknown:
    """Stands in for a word. It can be moved about, but nothing can depend on it."""

    def _refuse(self, *_: object) -> NoReturn:
        raise NotConstant

    __bool__ = __eq__ = __ne__ = _refuse


UNKNOWN: Any = Unknown()


def changed_code(program: Program, start: Start) -> set[int]:
    """The words of code that the program changes before it needs input."""
    core, changed = start.core(bytearray()), set[int]()
    vars(core.code)["invalidate"] = changed.add
    for word in program.code:
        core.guarded[word] = True
    with suppress(Fault):
        interpret(core, PROGRAM_STEPS, hand_back=False)
    return changed


def messages(program: Program) -> dict[int, bytes]:
    """What each call with constant arguments prints, by the address of the call."""
    return dict(Caller(program).messages())


class Caller:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.core = Start([]).core(bytearray())
        self.memory = program.memory[:]
        for word in program.written | follow_pointers(program.blocks).buffers:
            self.memory[word] = UNKNOWN
        self.spent = 0
        self.known: dict[tuple[object, ...], bytes] = {}

    def messages(self) -> Iterator[tuple[int, bytes]]:
        for block in self.program.blocks.values():
            if block.last.name == "call" and self.spent < ALL_CALLS_STEPS:
                registers, stack = self._arguments(block)
                target: Any = block.last.operands[0]
                target = registers[target - R0] if target >= R0 else target
                if target is UNKNOWN or all(v is UNKNOWN for v in registers + stack):
                    continue
                text = self._output(block, target, registers, stack)
                # What it prints without its arguments is the routine's own text.
                if text and not self._output(block, target, [UNKNOWN] * 8, []):
                    yield block.last.address, text

    def _arguments(self, block: Block) -> tuple[list[int], list[int]]:
        """The registers and the pushes that a block has set up for its call."""
        core = self._ready([UNKNOWN] * 8, [])
        for instruction in block.instructions[:-1]:
            core.pc = instruction.address
            try:
                if instruction.name in ("in", "rmem"):
                    raise NotConstant
                interpret(core, 1)
            except (TypeError, Fault):
                if instruction.roles.startswith("w"):
                    setattr(core, f"r{instruction.operands[0] - R0}", UNKNOWN)
        return core.get_registers(), core.stack

    def _output(
        self, block: Block, target: int, registers: list[int], stack: list[int]
    ) -> bytes:
        """All that the call prints, if that is text and depends on nothing unknown."""
        key = (target, *(None if v is UNKNOWN else v for v in registers + stack))
        if key not in self.known:
            back = block.last.next
            core, output = self._ready(registers, [*stack, back]), bytearray()
            core.pc, core.put, core.code.entries = target, output.append, {back}
            before = core.executed
            try:
                stopped = interpret(core, CALL_STEPS) == HALTED or core.pc == back
            except (TypeError, Fault):
                stopped = False
            self.spent += core.executed - before
            is_text = len(output) <= MAX_MESSAGE and not output.translate(None, TEXT)
            self.known[key] = bytes(output) if stopped and is_text else b""
        return self.known[key]

    def _ready(self, registers: list[int], stack: list[int]) -> Core:
        core = self.core
        core.memory, core.stack, core.put = self.memory[:], stack, bytearray().append
        core.set_registers(registers)
        self.spent += CALL_COST
        return core

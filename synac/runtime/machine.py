"""The machine as its users see it, and the loop that runs its blocks."""

from __future__ import annotations

import sys

from synac.runtime.codemap import FALLBACK, CodeMap
from synac.runtime.core import WARM_UP, Core
from synac.runtime.fault import STACK_LIMIT, Fault, diagnose
from synac.runtime.interpreter import HALTED, RUNNING, interpret
from synac.runtime.opcodes import MEMORY_SIZE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any, Self

MAX_STACK = 16_777_216


def unpack_image(segments: dict[int, str]) -> memoryview:
    """All of memory, from hexadecimal words by their first address."""
    data = bytearray(2 * MEMORY_SIZE)
    for address, text in segments.items():
        words = bytes.fromhex(text)
        data[2 * address : 2 * address + len(words)] = words
    if sys.byteorder == "little":
        data[::2], data[1::2] = data[1::2], data[::2]
    return memoryview(data).cast("H")


class Register:
    """`machine.r7` is `machine.registers[7]`."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.index = int(name[1])

    def __get__(self, machine: BaseMachine, owner: type) -> int:
        return machine.registers[self.index] if machine else self  # type: ignore[return-value]

    def __set__(self, machine: BaseMachine, value: int) -> None:
        machine.registers[self.index] = value


class BaseMachine:
    """A Synacor machine. Its state may be read and changed between runs."""

    Fault = Fault
    origin: str | None = None  # if prebooted, the digest of the program as it was given
    r0, r1, r2, r3 = Register(), Register(), Register(), Register()
    r4, r5, r6, r7 = Register(), Register(), Register(), Register()

    def __init__(self, image: memoryview, max_stack: int = MAX_STACK) -> None:
        self.registers = [0] * 8
        self.stack: list[int] = []
        self.pc = 0
        self.halted = False
        self.max_stack = max_stack
        self.interpreted = 0  # instructions that the interpreter has run
        self._image = image
        self._core = self._new_core(image.tolist())
        self._backlog = b""  # output that a preboot produced and no run has delivered
        self._exposed = False  # has a caller had the chance to edit memory?
        self._stints: dict[int, int] = {}  # where the interpreter started -> its steps

    def _new_core(self, memory: list[int]) -> Core:
        return Core(memory, CodeMap({}), self.max_stack)

    @property
    def memory(self) -> list[int]:
        self._exposed = True
        return self._core.memory

    @memory.setter
    def memory(self, words: Iterable[int]) -> None:
        self.memory[:] = words

    def run(self, data: bytes = b"") -> bytes:
        """Give the program input, and return its output once it halts or needs more."""
        output = bytearray()
        try:
            self._run(data, output.append, output.extend)
        except Fault as fault:
            fault.output = bytes(output)
            raise
        return bytes(output)

    def send(self, line: str) -> str:
        """Type one line, and return what the program printed."""
        data = line.removesuffix("\n").encode() + b"\n"
        return self.run(data).decode(errors="replace")

    def copy(self) -> Self:
        """An independent machine in the same state."""
        core = self._core
        core.code.shared = True
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _stints=dict(self._stints))
        twin.registers, twin.stack = list(self.registers), list(self.stack)
        twin._core = Core(core.memory[:], core.code, self.max_stack)
        twin._core.input += core.input
        twin._core.memo = core.memo and type(core.memo)(core.memo.results)
        return twin

    __copy__ = copy

    def __deepcopy__(self, _: object) -> Self:
        return self.copy()

    def __getstate__(self) -> dict[str, Any]:
        core = self._core.memory, self._core.input
        return {**vars(self), "_image": bytes(self._image), "_core": core}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _exposed=True)
        self._image = memoryview(state["_image"]).cast("H")
        self._core = self._new_core(state["_core"][0])
        self._core.input += state["_core"][1]

    def _run(
        self,
        data: bytes,
        put: Callable[[int], object],
        write: Callable[[bytes], object],
    ) -> None:
        core = self._enter(data, put, write)
        try:
            self.halted = self._dispatch(core) == HALTED
        except Fault as fault:
            core.pc = fault.address
            raise
        finally:
            self._leave()

    def _enter(
        self,
        data: bytes,
        put: Callable[[int], object],
        write: Callable[[bytes], object],
    ) -> Core:
        """Take over whatever the caller changed since the last run."""
        core = self._core
        if len(self.registers) != 8 or len(core.memory) != MEMORY_SIZE:
            raise ValueError(f"a machine has 8 registers and {MEMORY_SIZE} words")
        if not all(0 <= word <= 65535 for word in (self.pc, *self.registers)):
            raise ValueError("pc and the registers must hold 0 to 65535")
        if self._exposed:
            core.use(core.code.checked(core.memory, self._image))
        core.input[:0] = bytes(memoryview(data))[::-1]
        core.set_registers(self.registers)
        core.stack, core.pc, core.max_stack = self.stack, self.pc, self.max_stack
        core.put, core.write = put, write
        if core.memo:
            core.memo.abandon()
        write(self._backlog)
        self._backlog, self.halted = b"", False
        return core

    def _leave(self) -> None:
        self.registers[:] = self._core.get_registers()
        self.pc = self._core.pc

    def _dispatch(self, core: Core) -> str:
        # Blocks check the stack limit only in their own loops, so it is polled here.
        burst = range(min(core.max_stack // 256 + 1, 256))
        status = RUNNING
        while status == RUNNING:
            blocks, end, pc = core.code.blocks, len(core.code.blocks), core.pc
            for _ in burst:
                if pc >= end or (block := blocks[pc]) is None:
                    break
                pc = block(core)
            if pc != FALLBACK:
                core.pc = pc
            if len(core.stack) > core.max_stack:
                interpret(core, 256, False)  # faults at the next push or call
                raise diagnose(core.memory, core.pc, STACK_LIMIT)
            if pc >= end or blocks[pc] is None:
                status = self._interpret(core)
        return status

    def _interpret(self, core: Core) -> str:
        start, before = core.pc, core.executed
        try:
            steps = WARM_UP if self.interpreted < WARM_UP else 1 << 29
            return interpret(core, steps, bool(core.code.functions))
        finally:
            if steps := core.executed - before:
                self.interpreted += steps
                self._stints[start] = self._stints.get(start, 0) + steps

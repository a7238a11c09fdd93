"""The machine as its users see it."""

from __future__ import annotations

from synac.runtime.codemap import CodeMap
from synac.runtime.core import WARM_UP, Core
from synac.runtime.dispatch import dispatch
from synac.runtime.fault import Fault, diagnose
from synac.runtime.interpreter import HALTED, RUNNING, interpret
from synac.runtime.opcodes import MAX_STACK, MEMORY_SIZE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any, Self

    from synac.runtime.jit import Jit

NOWHERE = 65533  # where call() has its routine return to, which faults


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
    _jit: Jit | None = None  # without one, all is interpreted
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
        self._interpreted_from: dict[int, int] = {}  # the same, by where it began

    def _new_core(self, memory: list[int]) -> Core:
        return Core(memory, CodeMap({}, (), self._image), self.max_stack)

    @property
    def memory(self) -> list[int]:
        self._exposed = True
        return self._core.memory

    @memory.setter
    def memory(self, words: Iterable[int]) -> None:
        self.memory[:] = words

    def run(self, data: bytes = b"") -> bytes:
        """Give the program input, and return its output once it halts or needs more."""
        if isinstance(data, str):
            raise TypeError("run() takes bytes; send() takes a line of text")
        return self._gather(self._run, data)

    def send(self, line: str) -> str:
        """Type one line, and return what the program printed."""
        data = line.removesuffix("\n").encode() + b"\n"
        return self.run(data).decode(errors="replace")

    def call(self, address: int, **registers: int) -> bytes:
        """Run one routine until it returns, and give its output.

        `call(6027, r0=4)` sets r0 first. The results are left in the registers, and
        `pc` and the stack are as before. A halt or a wait for input raises a Fault.
        """
        if isinstance(address, str):
            way = f"synac.read_symbols(path).labels[{address!r}]"
            raise ValueError(f"call takes an address, such as {way}")
        for name in registers:
            if not isinstance(getattr(BaseMachine, name, None), Register):
                raise TypeError(f"{name!r} is not a register; they are r0 to r7")
        for name, value in registers.items():
            setattr(self, name, value)
        return self._gather(self._call, address)

    def copy(self) -> Self:
        """Return an independent machine in the same state."""
        core = self._core
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        twin._interpreted_from = dict(self._interpreted_from)
        twin.registers, twin.stack = list(self.registers), list(self.stack)
        twin._core = Core(core.memory[:], core.code.copy(), self.max_stack)
        twin._core.input += core.input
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
        before = core.executed
        try:
            self.halted = self._dispatch(core) == HALTED
        except Fault as fault:
            core.pc = fault.address
            raise
        finally:
            self.interpreted += core.executed - before
            self._leave()

    def _call(
        self,
        address: int,
        put: Callable[[int], object],
        write: Callable[[bytes], object],
    ) -> None:
        if not 0 <= address < MEMORY_SIZE:
            raise ValueError(f"{address} is not an address from 0 to {MEMORY_SIZE - 1}")
        before = self.pc, self.stack, self.halted, self._backlog
        self.pc, self.stack, self._backlog = address, [*self.stack, NOWHERE], b""
        try:
            self._run(b"", put, write)
            how = "halted" if self.halted else "wants input"
            raise diagnose(self._core.memory, self.pc, f"the routine {how}")
        except Fault as fault:
            if fault.address != NOWHERE:
                raise
        finally:
            self.pc, self.stack, self.halted, self._backlog = before
            self._core.pc = self.pc

    def _gather(self, job: Callable[..., None], argument: object) -> bytes:
        output = bytearray()
        try:
            job(argument, output.append, output.extend)
        except Fault as fault:
            fault.output = bytes(output)
            raise
        return bytes(output)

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
            core.code.revalidate(core.memory)
        core.input[:0] = bytes(memoryview(data))[::-1]
        core.set_registers(self.registers)
        core.stack, core.pc, core.max_stack = self.stack, self.pc, self.max_stack
        core.put, core.write, core.headroom = put, write, -1
        write(self._backlog)
        self._backlog, self.halted = b"", False
        return core

    def _leave(self) -> None:
        self.registers[:] = self._core.get_registers()
        self.pc = self._core.pc

    def _dispatch(self, core: Core) -> str:
        if self._jit:
            return dispatch(core, self._jit, self._interpreted_from)
        status = RUNNING
        while status == RUNNING:
            steps = WARM_UP if core.executed < WARM_UP else 1 << 29
            status = interpret(core, steps, False)
        return status

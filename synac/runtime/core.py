"""The state that blocks and the interpreter work on."""

from __future__ import annotations

from synac.runtime.codemap import FALLBACK, CodeMap
from synac.runtime.fault import diagnose
from synac.runtime.opcodes import OPERATIONS, R0, REGISTERS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

WARM_UP = 256  # instructions to interpret before a table of operands pays for itself
LITERALS: list[int] = []  # filled when first needed


class Operands(dict[int, int]):
    """A slow stand-in for that table, which costs nothing to make."""

    def __missing__(self, word: int) -> int:
        if word >= R0:
            raise IndexError(word)
        return word

    def __setitem__(self, word: int, value: int) -> None:
        if word not in self:
            raise IndexError(word)
        super().__setitem__(word, value)


class Core:
    """What a block receives as `m`."""

    __slots__ = (
        *("r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7"),
        *("memory", "stack", "pc", "max_stack", "input", "put", "write"),
        *("code", "guarded", "backoffs", "headroom", "traced", "overhead"),
        *("executed", "deadline", "horizon", "wild_jump", "_values"),
    )

    put: Callable[[int], object]  # outputs one byte
    write: Callable[[bytes], object]  # outputs several

    def __init__(self, memory: list[int], code: CodeMap, max_stack: int) -> None:
        self.set_registers([0] * 8)
        self.memory = memory
        self.stack: list[int] = []
        self.pc = 0
        self.max_stack = max_stack
        self.input = bytearray()  # reversed, so that pop() gives the next byte
        self.backoffs: dict[int, list[int]] = {}  # calls to skip, now and next time
        self.headroom = -1  # Python frames that routines may use; found when needed
        self.traced = self.overhead = 0  # what traces report to the policy in jit.py
        self.executed = 0  # by the interpreter, and by blocks built for debugging
        self.deadline = float("inf")  # the count at which those blocks stop
        self.horizon = float("inf")  # the count that no cached call may skip past
        self.wild_jump = 0, 0  # the address and the target of a jump out of memory
        self._values: list[int] = []
        self.code, self.guarded = code, code.guarded

    def get_registers(self) -> list[int]:
        return [self.r0, self.r1, self.r2, self.r3, self.r4, self.r5, self.r6, self.r7]

    def set_registers(self, values: Sequence[int]) -> None:
        self.r0, self.r1, self.r2, self.r3, self.r4, self.r5, self.r6, self.r7 = values

    def operand_values(self, steps: int) -> list[int] | Operands:
        """Return each valid operand word's value: the literals, then the registers."""
        if not self._values:
            if max(steps, self.executed) <= WARM_UP:
                return Operands(zip(REGISTERS, self.get_registers()))
            if not LITERALS:
                LITERALS[:] = range(R0)
            self._values = LITERALS[:]
        self._values[R0:] = self.get_registers()
        return self._values

    def fallback(self, address: int, push: Sequence[int] = (), **registers: int) -> int:
        """Leave an instruction to the interpreter, with the state a block held back."""
        self.pc = address
        self.stack += push
        for name, value in registers.items():
            setattr(self, name, value)
        return FALLBACK

    halt = wait = fallback  # only the interpreter stops the machine

    def call(self, target: int, back: int) -> int:
        self.stack.append(back)
        return target

    def ret(self, address: int) -> int:
        return self.stack.pop() if self.stack else self.halt(address)

    def pop_one(self, address: int) -> int:
        return self.stack.pop() if self.stack else self.fault(address)

    def pop(self, address: int, count: int) -> list[int]:
        """Return what a run of `pop` instructions at this address gives."""
        stack = self.stack
        if len(stack) < count:
            self.fault(address + 2 * len(stack))
        words = stack[: -count - 1 : -1]
        del stack[-count:]
        return words

    def put_run(self, address: int, count: int) -> None:
        words = self.memory[address : address + count]
        try:
            data = bytes(words)
        except ValueError:
            data = bytes([word & 255 for word in words])
        self.write(data)

    def operand(self, address: int, word: int, *registers: int) -> int:
        """Return the value of an operand that was patched to a non-literal."""
        return registers[word - R0] if word < R0 + 8 else self.fault(address)

    def operate(self, opcode: int, b: int, c: int) -> int:
        """Compute an instruction whose opcode is switched. The caller tests its use."""
        return OPERATIONS[opcode](b, c) if opcode in OPERATIONS else 0

    def fault(self, address: int) -> int:
        raise diagnose(self.memory, address)

"""Decoding."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from synac.runtime.opcodes import OPCODES, R0, flaw, instruction_at, operand_text


@dataclass(frozen=True, slots=True)
class Instruction:
    address: int
    name: str
    roles: str  # a letter for each operand, as in OPCODES
    operands: tuple[int, ...]
    data: int = 0  # the words after a call that its routine returns past

    def __str__(self) -> str:
        return " ".join([self.name, *map(operand_text, self.operands)])

    @property
    def next(self) -> int:
        return self.address + 1 + len(self.operands)

    @property
    def onward(self) -> int:
        """Where control goes on, if it falls through."""
        return self.next + self.data

    @property
    def words(self) -> range:
        return range(self.address, self.next)

    @property
    def jumps(self) -> bool:
        """Whether the last operand says where control may go."""
        return self.roles.endswith("t")

    @property
    def target(self) -> int | None:
        """Where it jumps or calls, if that is a literal."""
        return self.operands[-1] if self.jumps and self.operands[-1] < R0 else None

    @property
    def cell(self) -> int | None:
        """The word that it reads or writes, if that is given by a literal."""
        is_access = self.name in ("rmem", "wmem")
        return self.literal(self.roles.index("v")) if is_access else None

    @property
    def falls_through(self) -> bool:
        """Whether the next instruction may follow, be it after a call has returned."""
        return self.name not in ("halt", "jmp", "ret")

    @property
    def ends_block(self) -> bool:
        return self.jumps or not self.falls_through

    @property
    def character(self) -> int | None:
        """The byte that it prints, if it is an `out` of a literal byte."""
        is_text = self.name == "out" and self.operands[0] < 256
        return self.operands[0] if is_text else None

    def literal(self, index: int) -> int | None:
        return self.operands[index] if self.operands[index] < R0 else None


def decode(memory: list[int], address: int) -> Instruction | None:
    """The instruction at an address, or None if running that address would fault."""
    if flaw(memory, address):
        return None
    name, roles = OPCODES[memory[address]]
    operands = instruction_at(memory, address)[1:]
    return Instruction(address, name, roles, tuple(operands))


def open_calls(memory: list[int], stack: Iterable[int]) -> Iterator[Instruction]:
    """The stack has no frames, so each word that follows a `call` is taken for one."""
    for word in stack:
        if word >= 2 and (call := decode(memory, word - 2)) and call.name == "call":
            yield call

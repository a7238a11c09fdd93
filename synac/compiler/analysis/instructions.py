"""Decoding words into instructions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum

from synac.runtime.opcodes import OPCODES, R0, flaw, operand_text


class Opcode(IntEnum):
    """The rows of the runtime's table of opcodes, by name."""

    HALT = 0
    SET = 1
    PUSH = 2
    POP = 3
    EQ = 4
    GT = 5
    JMP = 6
    JT = 7
    JF = 8
    ADD = 9
    MULT = 10
    MOD = 11
    AND = 12
    OR = 13
    NOT = 14
    RMEM = 15
    WMEM = 16
    CALL = 17
    RET = 18
    OUT = 19
    IN = 20
    NOOP = 21

    def __init__(self, number: int) -> None:
        self.mnemonic, roles = OPCODES[number]
        self.size = 1 + len(roles)  # in words
        self.writes = roles.startswith("w")  # its first operand takes a result
        self.jumps = roles.endswith("t")  # its last operand says where control may go


BY_NUMBER = tuple(Opcode)
BRANCHES = frozenset({Opcode.JT, Opcode.JF})
ACCESSES = frozenset({Opcode.RMEM, Opcode.WMEM})
NO_FALL_THROUGH = frozenset({Opcode.HALT, Opcode.JMP, Opcode.RET})


@dataclass(frozen=True, slots=True)
class Instruction:
    address: int
    opcode: Opcode
    operands: tuple[int, ...]
    data: int = 0  # the words after a call that its routine returns past

    def __str__(self) -> str:
        return " ".join([self.opcode.mnemonic, *map(operand_text, self.operands)])

    @property
    def next(self) -> int:
        return self.address + self.opcode.size

    @property
    def onward(self) -> int:
        """Return where control goes on, if it falls through."""
        return self.address + self.opcode.size + self.data

    @property
    def words(self) -> range:
        return range(self.address, self.address + self.opcode.size)

    @property
    def destination(self) -> int | None:
        """Return the number of the register that it writes."""
        return self.operands[0] - R0 if self.opcode.writes else None

    @property
    def sources(self) -> tuple[int, ...]:
        """Return the operands that the instruction reads."""
        return self.operands[1:] if self.opcode.writes else self.operands

    @property
    def source_words(self) -> range:
        """Return the addresses of the operands that the instruction reads."""
        return self.words[2:] if self.opcode.writes else self.words[1:]

    @property
    def jumps(self) -> bool:
        return self.opcode.jumps

    @property
    def target(self) -> int | None:
        """Return where the instruction jumps or calls, if that is a literal."""
        is_direct = self.opcode.jumps and self.operands[-1] < R0
        return self.operands[-1] if is_direct else None

    @property
    def cell(self) -> int | None:
        """Return the word that it reads or writes, if that is given by a literal."""
        is_direct = self.opcode in ACCESSES and self.sources[0] < R0
        return self.sources[0] if is_direct else None

    @property
    def falls_through(self) -> bool:
        """Return whether the next instruction may follow, as it does after a call."""
        return self.opcode not in NO_FALL_THROUGH

    @property
    def ends_block(self) -> bool:
        return self.opcode.jumps or self.opcode in NO_FALL_THROUGH

    @property
    def character(self) -> int | None:
        """Return the byte that it prints, if it is an `out` of a literal byte."""
        is_text = self.opcode is Opcode.OUT and self.operands[0] < 256
        return self.operands[0] if is_text else None


def decode(memory: list[int], address: int) -> Instruction | None:
    """Return the instruction at an address, or None if it would fault."""
    if flaw(memory, address):
        return None
    opcode = BY_NUMBER[memory[address]]
    operands = tuple(memory[address + 1 : address + opcode.size])
    return Instruction(address, opcode, operands)


def open_calls(memory: list[int], stack: Iterable[int]) -> Iterator[Instruction]:
    """Yield the calls whose return addresses seem to be on the stack.

    The stack has no frames, so each word that follows a `call` is taken for one.
    """
    for word in stack:
        call = decode(memory, word - 2) if word >= 2 else None
        if call and call.opcode is Opcode.CALL:
            yield call

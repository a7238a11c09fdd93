"""The instruction set, described once."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

MEMORY_SIZE = 32768
MAX_STACK = 16_777_216  # words, unless the user allows more
R0 = 32768  # the operand word for r0; r1 to r7 follow it
REGISTERS = range(R0, R0 + 8)

# Each opcode's name, and a letter for each operand: a register that is written (w),
# a value that is read (v), or a value that is the target of a jump (t).
OPCODES = (
    ("halt", ""),
    ("set", "wv"),
    ("push", "v"),
    ("pop", "w"),
    ("eq", "wvv"),
    ("gt", "wvv"),
    ("jmp", "t"),
    ("jt", "vt"),
    ("jf", "vt"),
    ("add", "wvv"),
    ("mult", "wvv"),
    ("mod", "wvv"),
    ("and", "wvv"),
    ("or", "wvv"),
    ("not", "wv"),
    ("rmem", "wv"),
    ("wmem", "vv"),
    ("call", "t"),
    ("ret", ""),
    ("out", "v"),
    ("in", "w"),
    ("noop", ""),
)
HALT, SET, PUSH, POP, EQ, GT, JMP, JT, JF, ADD, MULT = range(11)
MOD, AND, OR, NOT, RMEM, WMEM, CALL, RET, OUT, IN, NOOP = range(11, len(OPCODES))
# The opcodes that compute a register from two values, so that one can replace another.
OPERATIONS: dict[int, Callable[[int, int], int]] = {
    EQ: lambda b, c: int(b == c),
    GT: lambda b, c: int(b > c),
    ADD: lambda b, c: (b + c) & 32767,
    MULT: lambda b, c: (b * c) & 32767,
    MOD: lambda b, c: c and b % c,
    AND: lambda b, c: b & c,
    OR: lambda b, c: b | c,
}


def operand_text(word: int) -> str:
    return f"r{word - R0}" if R0 <= word < R0 + 8 else str(word)


def instruction_at(memory: list[int], address: int) -> list[int]:
    """Return the opcode, which must be valid, and its operands."""
    return memory[address : address + 1 + len(OPCODES[memory[address]][1])]


def instruction_text(memory: list[int], address: int) -> str:
    """Return the instruction at an address, valid or not."""
    opcode = memory[address]
    if opcode >= len(OPCODES):
        return f".word {opcode}"
    operands = instruction_at(memory, address)[1:]
    return " ".join([OPCODES[opcode][0], *map(operand_text, operands)])


def flaw(memory: list[int], address: int) -> str | None:
    """Return why an address holds no valid instruction, or None if it does."""
    if address >= MEMORY_SIZE:
        return "control left memory"
    if memory[address] >= len(OPCODES):
        return "invalid opcode"
    roles = OPCODES[memory[address]][1]
    if address + len(roles) >= MEMORY_SIZE:
        return "instruction cut off by the end of memory"
    for offset, role in enumerate(roles, 1):
        if memory[address + offset] >= R0 + 8:
            return "invalid operand"
        if role == "w" and memory[address + offset] < R0:
            return "destination is not a register"
    return None

"""Faults, and how their cause is worked out."""

from __future__ import annotations

from synac.runtime.opcodes import MEMORY_SIZE, OPCODES, flaw, instruction_text

STACK_LIMIT = "stack limit exceeded"

# A well-formed instruction has at most one way to fail, so its name tells the cause.
CAUSES = {
    "pop": "pop from an empty stack",
    "mod": "division by zero",
    "rmem": "read outside memory",
    "wmem": "write outside memory",
}


class Fault(Exception):
    """The program did something that the machine forbids."""

    def __init__(self, address: int, instruction: str, cause: str) -> None:
        super().__init__(address, instruction, cause)
        self.address = address
        self.instruction = instruction
        self.cause = cause
        self.output = b""  # what the call to run() had produced

    def __str__(self) -> str:
        instruction = f" ({self.instruction})" if self.instruction else ""
        hint = "; --max-stack raises it" if self.cause == STACK_LIMIT else ""
        return f"fault at {self.address}{instruction}: {self.cause}{hint}"


def diagnose(memory: list[int], address: int, cause: str | None = None) -> Fault:
    """Return the fault of an instruction that is known to have failed."""
    cause = cause or flaw(memory, address)
    cause = cause or CAUSES.get(OPCODES[memory[address]][0], STACK_LIMIT)
    text = instruction_text(memory, address) if address < MEMORY_SIZE else ""
    return Fault(address, text, cause)

"""From what a user calls a place in the code to its instruction."""

from collections.abc import Mapping

from synac.compiler.analysis.code.program import Program
from synac.errors import SynacError
from synac.text.numbers import address


def code_address(text: str, program: Program, names: Mapping[str, int]) -> int:
    """Return the instruction that holds an address, which may be given by a name."""
    word = address(text, lambda: names)
    if instruction := program.instruction_at(word):
        return instruction.address
    raise SynacError(f"no code was found at {word}; `entries` in --symbols can add it")

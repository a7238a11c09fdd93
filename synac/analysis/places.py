"""From what a user calls a place in the code to its instruction."""

import re

from synac.analysis.program import Program
from synac.errors import SynacError
from synac.symbols import Symbols
from synac.text.numbers import address


def code_address(text: str, program: Program, symbols: Symbols) -> int:
    """The instruction that holds an address, which may be given by a name."""
    ours = re.fullmatch(r"(?:routine|block|loc)_([0-9]{1,5})(?:_\w+)?", text)
    text = ours[1] if ours and text not in symbols.labels else text
    word = address(text, lambda: symbols.labels)
    if instruction := program.instruction_at(word):
        return instruction.address
    raise SynacError(f"no code was found at {word}; `entries` in --symbols can add it")

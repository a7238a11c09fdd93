"""Spellings from other assemblers, and what to tell their authors."""

import re

from synac.compiler.asm.tokens import ESCAPES, Token
from synac.text.numbers import ambiguity

# Instructions that other machines have, and how this one does the same.
INSTEAD = {
    "lt": "write gt with its last two operands swapped",
    "le": "write gt, and then jf in place of jt",
    "ge": "write gt with its last two operands swapped, and then jf in place of jt",
    "ne": "write eq, and then jf in place of jt",
    "sub": "add a negative number, or multiply by -1 and add",
    "neg": "multiply by -1",
    "inc": "add 1",
    "dec": "add -1",
    "mov": "write set",
    "shl": "multiply by a power of 2",
    **dict.fromkeys(("div", "shr"), "divide in a loop"),
    "xor": "work out (a or b) and not (a and b)",
}


def absent_instruction(name: str) -> str:
    """Return advice on what to use in place of a missing instruction, if any."""
    return f"; the machine has none, so {INSTEAD[name]}" if name in INSTEAD else ""


def ambiguity_in(token: Token) -> str | None:
    """Return a warning, if another assembler would give the token other bytes."""
    if token.kind == "number":
        return ambiguity(token.text)
    text = token.text if token.kind == "string" else ""
    escapes = re.findall(r"\\(?:0([0-9]{1,2})|.)", text)
    for digits in filter(None, escapes):
        readings = {"decimal": int(digits)}
        if not {*digits} & {*"89"}:
            readings = {"octal": int(digits, 8)} | readings
        ways = "".join(f"{_escape(n)} for {base}, " for base, n in readings.items())
        return (
            f"\\0{digits} is read as a NUL and then '{digits}'; "
            f"write {ways}or \\x00{digits} for what it is now"
        )
    return None


def misplaced_colon(colon: Token) -> str:
    before, after = colon.line.text[: colon.column], colon.line.text[colon.column + 1 :]
    if match := re.search(r"[^\W\d]\w*(-\w+)+$", before):
        return _without_hyphens(match[0])
    if name := re.match(r"[^\W\d][\w.]*", after):
        label = name[0]
        return (
            f"a label is defined as '{label}:' and used as '{label}', with no ':' first"
        )
    return "unexpected ':'; it follows a label or an address, at the start of a line"


def hyphenated(name: Token) -> str | None:
    """Return advice if an undefined name is part of one such as `my-label`."""
    for match in re.finditer(r"[^\W\d]\w*(-[^\W\d]\w*)+", name.line.text):
        if match.start() <= name.column < match.end():
            return _without_hyphens(match[0])
    return None


def lettered_register(token: Token) -> str:
    """Return advice for the register names a to h, which other assemblers use."""
    if not re.fullmatch("[a-hA-H]", token.text):
        return ""
    number = "abcdefgh".index(token.text.lower())
    return f"; write r{number} for register '{token.text}'"


def _without_hyphens(name: str) -> str:
    return f"'-' subtracts, and cannot be in a name; write '{name.replace('-', '_')}'"


def _escape(byte: int) -> str:
    letters = {value: letter for letter, value in ESCAPES.items() if letter.isalpha()}
    return f"\\{letters[byte]}" if byte in letters else f"\\x{byte:02x}"

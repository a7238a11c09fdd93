"""Numbers as people type them."""

import re

NUMBER = r"(?ai)0x[0-9a-f]{1,16}|0b[01]{1,64}|[0-9]{1,20}"
REGISTER = r"(?ai)(?:r|reg|\$r?)([0-7])"


def parse_number(text: str) -> int | None:
    """Decimal, 0x hexadecimal or 0b binary. Leading zeros do not mean octal."""
    if not re.fullmatch(NUMBER, text):
        return None
    return int(text, 10 if text.isdigit() else 0)


def parse_register(text: str) -> int | None:
    match = re.fullmatch(REGISTER, text)
    return int(match[1]) if match else None


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")

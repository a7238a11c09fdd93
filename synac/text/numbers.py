"""Numbers as people type them."""

import re

NUMBER = r"(?ai)0x[0-9a-f]{1,16}|0b[01]{1,64}|[0-9]{1,20}"
REGISTER = r"(?ai)(?:r|reg|\$r?)([0-7])"


def parse_number(text: str) -> int | None:
    """Decimal, 0x hexadecimal or 0b binary. Leading zeros do not mean octal."""
    text = (
        re.sub(r"(?ai)(?<=[0-9a-fx])_(?=[0-9a-f])", "", text) if "_" in text else text
    )
    if not re.fullmatch(NUMBER, text):
        return None
    return int(text, 10 if text.isdigit() else 0)


def doubt_about(text: str) -> str | None:
    """What to tell the author of a number that other tools would read otherwise."""
    digits = text.replace("_", "")
    if not re.fullmatch("0+[1-9][0-9]{1,19}", digits):
        return None
    octal = "" if {*digits} & {*"89"} else f", {int(digits, 8)} for octal"
    return (
        f"{text} and all like it are read as decimal; "
        f"write {int(digits)} for that{octal}, or 0x{digits} for hexadecimal"
    )


def parse_register(text: str) -> int | None:
    match = re.fullmatch(REGISTER, text)
    return int(match[1]) if match else None


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")

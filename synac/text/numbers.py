"""Numbers as people type them."""

import re
from collections.abc import Callable, Mapping, Set

from synac.errors import SynacError, suggestion
from synac.runtime.opcodes import MEMORY_SIZE

Labels = Callable[[], Mapping[str, int]]

NUMBER = r"(?ai)0x[0-9a-f]{1,16}|0b[01]{1,64}|[0-9]{1,20}"
KINDS = "routine|block|uncached|call|loc|word|table|text|data"
MADE_UP = rf"(?:data\.|at\.)?(?:{KINDS})_([0-9]{{1,5}})(?:_\w*)?"  # as in routine_21
REGISTER = r"(?ai)(?:r|reg|\$r?)([0-7])"


def parse_number(text: str) -> int | None:
    """Parse decimal, 0x hexadecimal or 0b binary. Leading zeros do not mean octal."""
    if "_" in text:
        text = re.sub(r"(?ai)(?<=[0-9a-fx])_(?=[0-9a-f])", "", text)
    if not re.fullmatch(NUMBER, text):
        return None
    return int(text, 10 if text.isdigit() else 0)


def ambiguity(text: str) -> str | None:
    """Return a warning for a number that other tools would read differently."""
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


def dollar_hint(text: str) -> str:
    """Return the end of a message, for hexadecimal as other assemblers write it."""
    is_hexadecimal = re.fullmatch(r"(?ai)\$[0-9a-f]{1,4}", text)
    return f"; for hexadecimal, write 0x{text[1:]}" if is_hexadecimal else ""


def named(text: str, known: Mapping[str, int]) -> int | None:
    """Return the value of a known name, or of one that synac generates."""
    try:
        return known[text]
    except KeyError:
        ours = re.fullmatch(MADE_UP, text)
        return int(ours[1]) if ours else None


def number(text: str, labels: Labels = dict, maximum: int = 65535) -> int:
    """Parse a number, or a name with an optional offset."""
    value = parse_number(text)
    if value is None:
        known = labels()
        value = named(text, known)
        parts = re.fullmatch(r"(.+)([-+])(\w+)", text)
        if value is None and parts:
            base, offset = named(parts[1], known), parse_number(parts[3])
            if base is not None and offset is not None:
                value = base + (offset if parts[2] == "+" else -offset)
        if value is None:
            kind = "or a known name" if known else f"from 0 to {maximum}"
            hint = dollar_hint(text) or suggestion(text, list(known))
            raise SynacError(f"{text!r} is not a number {kind}{hint}")
    if not 0 <= value <= maximum:
        raise SynacError(f"{value} is not from 0 to {maximum}")
    return value


def address(text: str, labels: Labels) -> int:
    return number(text, labels, MEMORY_SIZE - 1)


def abridged(items: list[str], most: int, more: str = "and {:,} more") -> list[str]:
    """Return the first few items, and then one that says how many are left out."""
    return [*items[:most], more.format(len(items) - most)] if items[most:] else items


def spans(words: Set[int]) -> list[tuple[int, int]]:
    """Return the first and the last word of each run of adjacent words."""
    firsts = sorted(word for word in words if word - 1 not in words)
    lasts = sorted(word for word in words if word + 1 not in words)
    return list(zip(firsts, lasts, strict=True))


def compact(count: int, digits: int = 15) -> str:
    """Write a count exactly, unless it has more than so many digits."""
    if count < 10**digits:
        return f"{count:,}"
    from decimal import Decimal  # slow to import; a float would overflow

    return f"{Decimal(count):.2e}"


def percent(part: int, whole: int) -> str:
    return f"{part / (whole or 1):.1%}"


def inclusive_range(text: str, value: Callable[[str], int]) -> range:
    """Parse `FIRST..LAST`, or one value alone."""
    low, dots, high = (part.strip() for part in text.partition(".."))
    first, last = value(low), value(high if dots else low)
    if last < first:
        raise SynacError(f"the range {text} is empty; the lower end comes first")
    return range(first, last + 1)

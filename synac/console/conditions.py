"""Conditions on breakpoints, such as `r0 == 4 and [2732] != 0`."""

import operator
import re
from collections.abc import Callable

from synac.errors import SynacError
from synac.runtime.core import Core
from synac.runtime.opcodes import MEMORY_SIZE
from synac.text.numbers import Labels, number, parse_register

RELATIONS: dict[str, Callable[[int, int], bool]] = {
    "==": operator.eq,
    "=": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
Term = Callable[[Core], int]


def parse_condition(text: str, labels: Labels) -> Term:
    """Comparisons, joined by `and` and `or`."""
    alternatives = [
        [_comparison(part, labels) for part in re.split(r"&&|(?i:\band\b)", clause)]
        for clause in re.split(r"\|\||(?i:\bor\b)", text)
    ]
    return lambda core: any(all(test(core) for test in tests) for tests in alternatives)


def parse_term(text: str, labels: Labels) -> Term:
    """A register, `pc`, a number, a name, or `[one of those]` for a word of memory."""
    text = text.strip()
    if not text:
        raise SynacError("a value is missing; a condition looks like r0 == 4")
    if match := re.fullmatch(r"(?:mem|memory)?\[([^\[\]]*)\]|\*([^*]+)", text):
        place = parse_term(match[1] or match[2] or "", labels)
        return lambda core: core.memory[place(core) % MEMORY_SIZE]
    if (register := parse_register(text)) is not None:
        return operator.attrgetter(f"r{register}")
    if text.lower().removeprefix("$") == "pc":
        return operator.attrgetter("pc")
    value = number(text, labels)
    return lambda _: value


def _comparison(text: str, labels: Labels) -> Term:
    first, *rest = re.split(f"({'|'.join(RELATIONS)})", text, maxsplit=1)
    left = parse_term(first, labels)
    if not rest:
        return left
    relation, right = RELATIONS[rest[0]], parse_term(rest[1], labels)
    return lambda core: relation(left(core), right(core))

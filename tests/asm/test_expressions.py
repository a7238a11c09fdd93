"""Operators, and `.assert`."""

import pytest
from support.engines import assemble

from synac import SynacError


@pytest.mark.parametrize(
    "text, words",
    [
        ("17 / 5, 17 % 5, 1 << 4, 96 >> 5, 12 & 10, 12 | 10", [3, 2, 16, 3, 8, 14]),
        ("1 + 2 << 3 & 28 | 1", [25]),
        ("100 / 10 / 5, 7 * 3 % 4", [2, 1]),
        ("8 / 2 // the rest is a comment", [4]),
        ("8 -2 / 2", [8, 32767]),
        ("(end - 0) / 2, end & 1, (3 > 2)", [1, 1, 1]),
    ],
)
def test_operators(text, words):
    assert assemble(f".word {text}\nend:") == words


def test_an_assertion_may_use_later_names_and_makes_no_words():
    source = ".assert end - start == 2 and N\nstart: out N\nend:\nN = 1\n.assert = 4"
    assert assemble(source) == [19, 1]


@pytest.mark.parametrize(
    "source, message",
    [
        (".word 1 / 0", ":1:9: this divides by zero"),
        (".word 1 << 99", "a shift is by 0 to 64 bits"),
        ("out r0 & 1", "a register or a string cannot be in an expression"),
        ("noop\n.assert end > 5\nend:", ":2:1: this assertion is false"),
        ('.assert 0, "too long"', ":1:1: too long"),
        (".assert", ".assert needs a value"),
        (".assert 1 2", "unexpected '2'"),
        ("out $30", "for hexadecimal, write 0x30"),
        ("out $ff", "for hexadecimal, write 0xff"),
        ("lt r0 r1 r2", "write gt with its last two operands swapped"),
    ],
)
def test_mistakes(source, message):
    with pytest.raises(SynacError, match=message):
        assemble(source)

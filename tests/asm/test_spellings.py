"""Source that was written for other assemblers."""

import warnings

import pytest
from support.commands import synac as command
from support.engines import assemble

import synac


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("0: out 65\n2: jmp 6\n6: halt", [19, 65, 6, 6, 0, 0, 0]),
        ("jmp a\na:\n0x4: b: jmp b", [6, 4, 0, 0, 6, 4]),
        ("jnz r0 0\njz 1 0b100_0001\nHLT", [7, 32768, 0, 8, 1, 65, 0]),
        ("hlt: .word 1_000, 0x_ff, hlt, 007, 0", [1000, 255, 0, 7, 0]),
        ('a: .string "\\\\033\\0", a-a', [*b"\\033\0", 0]),
    ],
)
def test_accepted_without_a_warning(source, words):
    with warnings.catch_warnings(action="error"):
        assert assemble(source) == words


@pytest.mark.parametrize(
    ("name", "text", "words", "advice"),
    [
        ("p.asm", '.string "\\033", "\\033"', [0, 51, 51] * 2, "\\e for octal"),
        ("p.asm", '.string "\\010"', [0, 49, 48], "\\x08 for octal, \\n for decimal"),
        ("p.asm", "out 0101\nout 0102", [19, 101, 19, 102], "65 for octal"),
        ("p.asm", "push 010", [2, 10], "write 10 for that"),
        ("p.txt", "0015 0013\n0072", [15, 13, 72], "0x0015 for hexadecimal"),
    ],
)
def test_an_ambiguous_spelling_keeps_its_bytes(here, name, text, words, advice):
    (here / name).write_text(text)
    [warning] = command("asm", name).err.splitlines()
    assert warning.startswith(f"{name}:1:") and advice in warning
    assert synac.read_program("p.bin") == words
    with pytest.warns(UserWarning, match="warning"):
        assert synac.read_program(name) == words


def test_a_symbol_file_warns_too(here):
    (here / "s.toml").write_text('[names]\n0101 = "a"')
    with pytest.warns(UserWarning, match="read as decimal"):
        assert synac.read_symbols("s.toml").labels == {"a": 101}


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (":go", "defined as 'go:'"),
        ("go: jmp :go", "used as 'go'"),
        ("my-end: halt", "write 'my_end'"),
        ("jmp my-end", "write 'my_end'"),
        ("set a 1", "write r0 for register 'a'"),
        ("out h", "write r7 for register 'h'"),
        ("12 out 65", "an address has a colon after it"),
        ("00a5: halt", "hexadecimal starts with 0x"),
        ("0: out 65\n1: halt", "address 1 is already filled"),
        ("halt\nout 65 ; \0", "test.asm:2: holds a NUL"),
    ],
)
def test_our_spelling_is_named(source, message):
    with pytest.raises(synac.SynacError) as caught:
        assemble(source)
    assert message in str(caught.value)


def test_errors_stop_after_twenty(here):
    (here / "p.asm").write_text("frob\n" * 5000)
    lines = command("asm", "p.asm", status=2).err.splitlines()
    assert (len(lines), lines[-1]) == (61, "... and 4,980 more errors")


@pytest.mark.parametrize("name", ["asm", "run"])
def test_a_listing_that_is_named_txt(here, name):
    (here / "p.txt").write_text("0: out 65\n2: halt\n")
    assert "like a listing; name it .asm" in command(name, "p.txt", status=2).err

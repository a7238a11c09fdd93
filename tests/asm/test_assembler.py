import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.commands import synac as command
from support.commands import write_binary
from support.engines import EXAMPLES, analysis_of, assemble
from support.generate import generate

import synac
from synac.symbols import Symbols
from synac.tools.listings.disassembler import disassemble

R0 = 32768


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("ADD R0, reg1, $2 # sum", [9, R0, R0 + 1, R0 + 2]),
        ("nop\nMul r0 0x10 0b11 ; alias", [21, 10, R0, 16, 3]),
        ("add r0 r1 -1", [9, R0, R0 + 1, 32767]),
        (
            "a: wmem a -1\nwmem a - 1, a-1\npush a + 2*(3 -1)",
            [16, 0, 32767, 16, 32767, 32767, 2, 4],
        ),
        ("push ';'\npush '\\''\npush -'0'\npush 0_9", [2, 59, 2, 39, 2, 32720, 2, 9]),
        ('out "a#\\n", r0, 7', [19, 97, 19, 35, 19, 10, 19, R0, 19, 7]),
        ("a: .x: jmp .x\nb: .x: jmp .x\njmp a.x", [6, 0, 6, 2, 6, 0]),
        ("push B\nB = A + 1\n.equ A, end\nend:", [2, 3]),
        ('.word 65535, r7, "é", -2', [65535, R0 + 7, 0xC3, 0xA9, 32766]),
        (
            '.string "a\\x80", 0\n.pstring "hi"\n.pstring ""',
            [97, 128, 0, 2, 104, 105, 0],
        ),
        (".org 2\nnoop\n.space 2\n.space 1, 7\n.org 0\nret", [18, 0, 21, 0, 0, 7]),
        ("", []),
    ],
)
def test_source(source, words):
    assert assemble(source) == words


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (
            "  jpm 5",
            "1:3: unknown instruction 'jpm'; did you mean 'jmp'?\n      jpm 5\n      ^",
        ),
        ("loop: jmp lopo", "1:11: 'lopo' is not defined; did you mean 'loop'?"),
        ("add r0 r1", "1:1: add takes 3 operands, not 2"),
        ("set 5 1", "1:5: set writes here, so this must be a register"),
        ("push r8", "1:6: there is no register 'r8'"),
        ("push 32769", "1:6: 32769 is larger than 32767; write r1"),
        ("push r0+1", "1:6: a register or a string cannot be in an expression"),
        ("a:\na:", "2:1: 'a' is already defined at"),
        ("r0:", "1:1: 'r0' is a register"),
        ('out "abc', "1:5: this quote is never closed"),
        ('out "a\\q"', "1:7: unknown escape '\\q'"),
        ("out \u201ca\u201d", "use straight quotes"),
        ("push 12ab", "1:6: '12ab' is not a number"),
        ("A = B\nB = A", "is defined through itself"),
        (".space N\nN = 1", "1:8: 'N' has to be defined before this line"),
        ("noop\n.org 0\nnoop", "3:1: address 0 is already filled"),
        (".space 32768\nnoop", "2:1: the program is longer than memory"),
        ('.include "test.asm"', "1:10: include cycle"),
        ('.include "gone.asm"', "1:10: cannot read"),
    ],
)
def test_error(source, message):
    with pytest.raises(synac.SynacError) as caught:
        assemble(source)
    assert message in str(caught.value)


def test_all_errors_are_reported_in_order_and_nothing_is_written(here):
    (here / "lib").mkdir()
    (here / "lib" / "b.asm").write_text("\nbad\n")
    (here / "a.asm").write_text('jmp x\ny: out "\n.include "lib/b.asm"\njmp y\npop 1\n')
    done = command("asm", "a.asm", "-o", "a.bin", status=2)
    places = [line.split(": ")[0] for line in done.err.splitlines() if line[0] != " "]
    assert places == ["a.asm:1:5", "a.asm:2:8", "lib/b.asm:2:1", "a.asm:5:5"]
    assert not (here / "a.bin").exists()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(here, encoding, newline):
    (here / "a.asm").write_bytes(f'noop ; café{newline}.string "€"'.encode(encoding))
    assert synac.read_program("a.asm") == [21, *"€".encode()]


def round_trip(words, symbols=None):
    symbols = symbols or Symbols()
    assert assemble(disassemble(analysis_of(words), len(words), symbols)) == words


WORDS = st.one_of(
    st.integers(0, 24),
    st.integers(32, 126),
    st.integers(32768, 32777),
    st.integers(0, 65535),
)
TEXT = st.text(st.characters(min_codepoint=32, max_codepoint=126), max_size=80)
PIECES = st.one_of(
    st.lists(WORDS, max_size=12),
    TEXT.map(lambda text: [len(text), *text.encode()]),
    st.just([0] * 9),
)


@given(
    st.lists(PIECES),
    st.dictionaries(
        st.text(max_size=4) | st.sampled_from(["r0", "loc_2", "equ"]),
        st.integers(0, 30),
    ),
)
def test_any_image_survives_the_round_trip_with_any_symbols(pieces, labels):
    comments = {address + 1: name for name, address in labels.items()}
    round_trip([word for piece in pieces for word in piece], Symbols(labels, comments))


@given(st.randoms(use_true_random=True))
def test_programs_survive_the_round_trip(random):
    round_trip(assemble(generate(random)))


def test_a_full_memory_of_noise_survives_the_round_trip():
    choices = [*range(22), *range(32768, 32776), 100, 40000]
    round_trip(random.Random(2).choices(choices, k=32768))


def test_the_listing(here):
    write_binary(here / "a.bin", synac.read_program(EXAMPLES / "adventure.asm"))
    lines = [
        " ".join(line.split()) for line in command("disasm", "a.bin").out.splitlines()
    ]
    assert lines[0] == "routine_0:"
    assert "; Called by routine_0" in lines
    assert any(line.startswith('out "Taken.\\n" ; ') for line in lines)
    assert any(line.startswith('.pstring "Lantern Room" ; ') for line in lines)
    assert "call print " in command("disasm", EXAMPLES / "adventure.asm").out


@pytest.mark.parametrize("last", ["0", "nowhere", "C0"])
def test_a_long_chain_of_constants(here, last):
    chain = "".join(f"C{n} = C{n + 1} + 1\n" for n in range(3000))
    (here / "p.asm").write_text(f".word C0\n{chain}C3000 = {last}")
    if last == "0":
        assert synac.read_program("p.asm") == [3000]
    else:
        with pytest.raises(
            synac.SynacError, match=r"not defined|through itself"
        ) as error:
            synac.read_program("p.asm")
        assert str(error.value).count("p.asm:") == 1


def test_each_limit_on_includes_is_named(here):
    for number in range(60):
        (here / f"{number}.asm").write_text(f'.include "{number + 1}.asm"')
    (here / "empty.asm").touch()
    (here / "many.asm").write_text('.include "empty.asm"\n' * 1001)
    for name, cause in ("0.asm", "nest only 50 deep"), ("many.asm", "1000 includes"):
        with pytest.raises(synac.SynacError, match=cause):
            synac.read_program(name)


def test_reading_ends_where_memory_does(here):
    (here / "p.asm").write_text("jmp end\n.space 32768\nunread\nend:")
    with pytest.raises(synac.SynacError, match="longer than memory") as error:
        synac.read_program("p.asm")
    assert str(error.value).count("p.asm:") == 1

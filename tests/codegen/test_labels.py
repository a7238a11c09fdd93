"""The module of an assembly source, which names its places by label."""

import pickle
from difflib import unified_diff

import pytest
from hypothesis import assume, given, note
from hypothesis import strategies as st
from shapes import source as source_of
from support.commands import synac as command
from support.engines import EXAMPLES, OPTIONS, assemble, labelled, load
from support.engines import outcome as outcome_of
from support.formatting import is_as_black_leaves_it
from support.generate import generate
from support.model import Model

import synac
from synac.compiler.ir.origins import Addresses

ADVENTURE = (EXAMPLES / "adventure.asm").read_text()
WIDE, LONG = "字" * 40, "long" * 25
ROUTINE = "spare: push r1\nout r1\npop r1\nret\n"


def changed_lines(old, new):
    lines = [*unified_diff(labelled(old).split("\n"), labelled(new).split("\n"), n=0)]
    return [line for line in lines[2:] if line[0] in "+-" and "checksum" not in line]


@given(st.randoms(use_true_random=True), st.sampled_from(list(OPTIONS.values())))
def test_labels_change_nothing_that_a_module_does(random, options):
    source, data = generate(random), random.randbytes(20)
    note(source)
    words = assemble(source)
    assume(Model(words).run(data, 20_000)[1])
    module = load(labelled(source, format=False, **options))
    assert outcome_of(module["Machine"](), data) == outcome_of(
        synac.Interpreter(words), data
    )
    numeric = load(synac.transpile(words, format=False, **options))
    assert words_by_block(module) == words_by_block(numeric)


def words_by_block(module):
    return {
        start: {word for first, last in spans for word in range(first, last + 1)}
        for start, (_, spans) in module["BLOCKS"].items()
    }


@pytest.mark.parametrize(
    "source",
    [
        "jmp far\n.org 500\nfar: out 'a'\njmp near\n.org 700\nnear: out 'b'",
        "a: b: wmem c+1 'z'\nc: out 'y'\nend:",
        "set r0 end-text\nadd r0 r0 '0'\nout r0\nhalt\ntext: .string \"abc\"\nend:",
        "def: call if\nhalt\nif: out 'k'\nret",
        f"{WIDE}: wmem {WIDE}+1 {LONG}\n{LONG}: jmp .a\n.a: halt\n.word {WIDE}, {LONG}",
        "é: jmp e\nè: out 'x'\ne: out 'y'",
        ".word 19, 65, 6, on\non: .word 19\n.word 66",
    ],
)
def test_awkward_sources(source):
    text = labelled(source)
    expected = outcome_of(synac.Interpreter(assemble(source)))
    assert outcome_of(load(text)["Machine"]()) == expected
    assert is_as_black_leaves_it(text)


def test_black_leaves_it_alone_and_it_shows_the_source():
    text = labelled(ADVENTURE, preboot=True)
    assert is_as_black_leaves_it(text)
    text = labelled('N = 3\n; twice\nmain: add r0 r0 N ; """ step\nout r0')
    assert '    # ; twice\n    # add r0 r0 N  ; """ step\n' in text


@pytest.mark.parametrize(
    "old, new",
    [
        ("main:", 'main: out "? "\n'),
        ("cannot go that", "cannot go thaat"),
        ("Nets hang", "Ropes hang"),
        ("or r0 r0 32", "or r0 r0 32\nnoop"),
    ],
)
def test_an_edit_that_moves_the_rest_changes_few_lines(old, new):
    assert 0 < len(changed_lines(ADVENTURE, ADVENTURE.replace(old, new, 1))) <= 20


def test_an_inserted_routine_adds_its_own_code_and_removes_nothing():
    lines = changed_lines(ADVENTURE, ADVENTURE.replace("; Go in", f"{ROUTINE}; Go in"))
    assert len(lines) <= 30 and all(line[0] == "+" for line in lines), lines


def test_saves_pass_between_the_module_and_the_binary(here):
    (here / "a.asm").write_text(ADVENTURE)
    command("compile", "a.asm")
    command("asm", "a.asm")
    (here / "s").write_text("north\n!save one.save\n")
    for first, second in ("a.py", "a.bin"), ("a.bin", "a.py"):
        command("run", first, "--script", "s")
        resumed = command("run", second, "--load", "one.save", stdin=b"look\n").out
        assert resumed and command("run", second, stdin=b"north\nlook\n").out.endswith(
            resumed
        )


def test_addresses_gives_the_form_of_a_binary(here):
    source = command("compile", EXAMPLES / "hello.asm", "--addresses", "-o", "-").out
    assert "@block(0, " in source and "piece(" not in source


def test_a_source_that_is_not_the_program_s_only_lends_its_names(here):
    (here / "a.asm").write_text("main: out 'a'")
    assert "def block_0_main(m):" in synac.transpile([19, 98], symbols="a.asm")
    assert "def block_main(m):" in synac.transpile([19, 97], symbols="a.asm")


@pytest.mark.parametrize("shape", ["sum_of_labels", "running_sum", "one_long_line"])
def test_labels_take_linear_space_and_the_module_loads(shape):
    small, large = (source_of(shape, words) for words in (2000, 4000))
    text = labelled(large, format=False)
    assert max(map(len, text.split("\n"))) < 200
    assert len(text) < 2 * len(labelled(small, format=False))
    expected = outcome_of(synac.Interpreter(assemble(large)))
    assert outcome_of(load(text)["Machine"]()) == expected


def test_a_long_sum_shares_the_instructions_of_its_steps():
    sums = [Addresses([0])]
    for address in range(1, 5000):
        sums.append(Addresses([address]).union(sums[-1]))
    assert sorted(sums[-1]) == list(range(5000))
    assert len(pickle.dumps(sums)) < 100 * len(sums)


@pytest.mark.parametrize("verb, suffix", [("compile", "py"), ("asm", "bin")])
def test_check_takes_several_programs_and_names_each_stale_one(here, verb, suffix):
    names = [f"{name}.asm" for name in "abc"]
    for name in names:
        (here / name).write_text("out 'a'")
    command(verb, *names)
    assert command(verb, "--check", *names).err == ""
    stored = (here / f"a.{suffix}").read_bytes()
    for name in "a.asm", "c.asm":
        (here / name).write_text("out 'b'")
    err = command(verb, "--check", *names, status=1).err
    assert [f"{n}.{suffix} is stale" in err for n in "abc"] == [True, False, True]
    assert (here / f"a.{suffix}").read_bytes() == stored
    (here / "a.asm").write_text("oot")
    assert f"c.{suffix} is stale" in command(verb, "--check", *names, status=2).err
    assert "-o names one file" in command(verb, *names, "-o", "x", status=2).err

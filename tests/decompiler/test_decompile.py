import json
import math
import random
import re
import sys
from pathlib import Path

import pytest
from corpus import FIRST_HALF
from hypothesis import assume, given
from hypothesis import strategies as st
from support.balanced import Balanced
from support.commands import run
from support.commands import synac as command
from support.decompiled import (
    agrees,
    compared,
    ends,
    exact,
    played,
    routines,
    run_file,
    shown,
    undefined_names,
)
from support.engines import EXAMPLES, assemble, load
from support.examples import share_of_examples
from support.formatting import is_as_black_leaves_it
from support.ordinary import GENERATORS, Ordinary

import synac

INPUTS = {
    "ackermann": b"2 3\n",
    "adventure": b"help\nnorth\ntake\nlook\nwhat\n",
    "brainfuck": b"++++++++[>++++++++<-]>+.,.!z",
    "hello": b"",
    "packed": b"one\n",
    "self_modifying": b"",
}
some = share_of_examples(2 / 3)


@pytest.mark.parametrize("preboot", [False, True])
@pytest.mark.parametrize("name", INPUTS)
@pytest.mark.sampled(2)
def test_the_examples_run(name, preboot):
    words = synac.read_program(EXAMPLES / f"{name}.asm")
    source = agrees(words, INPUTS[name], preboot=preboot)
    assert is_as_black_leaves_it(source)


def test_ackermann_is_what_a_person_would_write():
    assert routines(command("decompile", EXAMPLES / "ackermann.asm").out)[21] == (
        "def routine_21_ackermann(r0, r1):\n"
        "    for r0 in range(r0, 0, -1):\n"
        "        if r1:\n"
        "            r1 = routine_21_ackermann(r0, (r1 - 1) % 32768)\n"
        "        else:\n"
        "            r1 = 1\n"
        "    return (r1 + 1) % 32768"
    )


@pytest.mark.hypothesis
@pytest.mark.parametrize("kind", GENERATORS, ids=lambda kind: kind.__name__)
def test_every_program_is_exact_and_few_need_replay(kind):
    replays, shares = [], []

    @some
    @given(st.integers(0, 2**32), st.binary(min_size=30, max_size=30))
    def check(seed, data):
        words = assemble(kind(random.Random(seed)).program())
        assume(ends(words, data, 50_000))
        ran = exact(words, data)
        replays.append(bool(ran.replay) and not ran.status)
        shares.append(0 if ran.replay else ran.share)
        text = "\n\n\n".join(routines(ran.source).values()) + "\n"
        assert is_as_black_leaves_it(text)

    check()
    share = 1 / 20 if kind in (Balanced, Ordinary) else 1 / 3
    assert sum(replays) <= math.ceil(share * len(replays))
    assert sum(shares) > 0.4 * len(shares)


def test_a_slip_does_not_hide_behind_the_replay(monkeypatch):
    source = synac.decompile([19, 65]).replace('out("A")', "{}[0]")
    monkeypatch.setattr(synac, "decompile", lambda _: source, False)
    with pytest.raises(AssertionError, match="KeyError"):
        exact([19, 65])


@some
@given(st.lists(st.integers(0, 21) | st.integers(32766, 32777), max_size=40))
def test_any_words_decompile(words):
    source = synac.decompile(words)
    assert load(source)["memory"][: len(words)] == words
    assert not undefined_names(source)


# Each is a program, and some lines that its routines have to hold.
FORMS = Path(__file__).with_name("forms.txt").read_text()


@pytest.mark.parametrize("case", FORMS.strip().split("\n\n"))
def test_forms(case):
    program, *lines = case.split("\n    ")
    text = shown(program)
    assert set(lines) <= {line.strip() for line in text.splitlines()}, text


def test_a_counter_that_may_wrap_is_no_range():
    program = "in r1\nadd r1 r1 32660\ntop: out r1\nadd r1 r1 1\neq r2 r1 9\njf r2 top"
    assert "range" not in shown(program)


def test_digits_on_the_stack_do_not_spoil_the_callers():
    text = shown(
        "in r0\nand r0 r0 7\ncall f\nhalt\n"
        "f: push r1\nset r1 0\n.a: push r1\nadd r1 r1 1\ngt r2 r1 r0\njf r2 .a\n"
        ".b: pop r2\nout r2\nadd r1 r1 -1\njt r1 .b\nnoop\njmp .c\n.c: pop r1\nret"
    )
    assert "plain form" not in text and "pushed.expect_empty()" in text


def test_deep_nesting_gets_a_flat_form():
    tests = "".join(f"in r0\njf r0 e{n}\nout r0\n" for n in range(60))
    ends = "".join(f"e{n}: out {n}\n" for n in reversed(range(60)))
    assert "goto == 1:" in shown(tests + ends)


def test_calls_that_never_return_do_not_pile_up():
    shown("set r1 3000\ntop: call next\nnext: pop r0\nadd r1 r1 -1\njt r1 top\nout r0")


def test_names_and_comments_stay_text(here):
    (here / "p.asm").write_text("rmem r0 6\nout r0\nhalt\n.word 65")
    comment = json.dumps('"""\nimport os  # fmt: off\r1/0')
    (here / "s.toml").write_text(
        f'[names]\n6 = "out"\n0 = "a b"\n[comments]\n0 = {comment}\n3 = {comment}'
    )
    source = command("decompile", "p.asm", "--symbols", "s.toml").out
    assert "def routine_0_a_b():" in source and "data.out_at_6" in source
    assert played(load(source)["routine_0_a_b"]) == (b"A", "")


def test_one_routine_by_name_or_by_any_address():
    path = EXAMPLES / "ackermann.asm"
    by_name = command("decompile", path, "--routine", "ackermann").out
    assert list(routines(by_name)) == [21]
    assert load(by_name)["routine_21_ackermann"](2, 3) == 9
    assert command("decompile", path, "--routine", "routine_21").out == by_name
    assert list(routines(synac.decompile(synac.read_program(path), routine=25))) == [24]
    assert (
        "no code was found at 999"
        in command("decompile", path, "--routine", 999, status=2).err
    )


def test_check_and_replacing(here):
    path = EXAMPLES / "hello.asm"
    assert "needs -o" in command("decompile", path, "--check", status=2).err
    command("decompile", path, "-o", "out.py", "--check", status=1)
    (here / "out.py").write_text("mine = 1\n")
    assert "kept as out.py.orig" in command("decompile", path, "-o", "out.py").err
    assert not command("decompile", path, "-o", "out.py").err
    command("decompile", path, "-o", "out.py", "--check")
    assert (
        run(
            [
                sys.executable,
                "-I",
                "-S",
                "-c",
                "exec(open('out.py').read(), {'__name__': 'x'})",
            ]
        ).out
        == ""
    )
    assert run([sys.executable, "-I", "-S", "out.py"]).out.startswith("Hello")


def test_a_game_in_progress_can_be_looked_at(here):
    path = EXAMPLES / "packed.asm"
    machine = synac.Interpreter(synac.read_program(path))
    machine.run()
    synac.save_machine(machine, "game.sav")
    for name in "decompile", "strings", "disasm", "cfg":
        saved = command(name, path, "--load", "game.sav").out
        assert name == "cfg" or saved != command(name, path).out
        booted = command(name, path, "--preboot").out
        if name == "decompile":  # only the prebooted one has output still to deliver
            assert routines(saved) == routines(booted) != {}
        else:
            assert saved.split("\n")[1:-2] == booted.split("\n")[1:-2]
        assert (
            "another program"
            in command(name, EXAMPLES / "hello.asm", "--load", "game.sav", status=2).err
        )
        command(name, path, "--load", "game.sav", "-o", "game.sav", status=2)


@pytest.mark.parametrize("preboot", [False, True])
@pytest.mark.sampled(3)
def test_the_game_plays_through_its_routines(game, preboot):
    words = synac.read_program(game)
    source, share = compared(words, FIRST_HALF.encode(), preboot=preboot)
    assert share > 0.99
    text = "\n".join(routines(source).values())
    assert len(text.splitlines()) <= 720
    assert (
        not re.search(r"memory\[\d+\]", text)
        and len(re.findall("# May print", text)) == 54
    )
    assert text.count("plain form") <= 3
    edited = source.replace('out("- ")', 'out("* ")')
    assert b"\n* tablet" in run_file(edited, b"look\n").output


@pytest.mark.sampled(2)
def test_one_routine_of_the_game(game):
    words = synac.read_program(game)
    texts = routines(synac.decompile(words, preboot=True))
    [check] = [text for text in texts.values() if "(r0, r1, r7):" in text]
    assert check.count("\n") < 12
    [loop] = [entry for entry, text in texts.items() if "What do you do?" in text]
    file = load(synac.decompile(words, preboot=True, routine=loop))
    (machine := synac.Interpreter(words)).run()
    machine.pc, data = loop, FIRST_HALF.encode()
    function = file[f"routine_{loop}"]
    arguments = [
        machine.registers[int(r[1])]
        for r in function.__code__.co_varnames[: function.__code__.co_argcount]
    ]
    assert played(lambda: function(*arguments), data) == (machine.run(data), "")


def test_a_hidden_callback_that_is_unbalanced_still_runs():
    text = shown(
        "in r0 / and r0 r0 1 / rmem r1 p / add r0 r0 r1 / rmem r0 r0 / call r0 / halt"
        " / a: out 65 / ret / b: pop r0 / out r0 / jmp r0 / p: .word t / t: .word a, b"
    )
    assert "def routine_22(back):" in text


@pytest.mark.parametrize(
    "data", [b"\0\0\0", b"\0\7\1", b"\1\7\0", b"\4\7\1", b"\6\7\1", b"\x50ab"]
)
@pytest.mark.parametrize(
    "program",
    [
        # A counter that wraps before it meets its limit.
        "in r1 / add r1 r1 -9 / a: eq r2 r1 90 / jt r2 b / out r1 / add r1 r1 1"
        " / jmp a / b:",
        # A counter that steps over zero.
        "in r0 / a: gt r2 r0 2 / jf r2 b / add r0 r0 -5 / add r1 r1 1 / jmp a"
        " / b: out r1",
        # Two ways out of a loop, of which only one has code of its own.
        "in r0 / a: gt r2 r0 5 / jt r2 b / out r0 / eq r2 r0 0 / jt r2 c / mult r0 r0 2"
        " / jmp a / b: out 33 / c: out 34 / out 35",
        # Nested tests, of which only the outer has an else.
        "in r0 / in r1 / jf r0 c / gt r2 r1 7 / jf r2 d / out 65 / jmp d / c: out 66"
        " / d: out 67",
        # The same, where only the inner one has.
        "in r0 / in r1 / jf r0 d / gt r2 r1 7 / jf r2 c / out 65 / jmp d / c: out 66"
        " / d: in r0 / out r0 / in r0 / out r0",
        # Two tests that lead to one place with different values.
        "in r0 / in r1 / set r3 1 / jt r0 a / set r3 2 / jt r1 a / out 65 / a: out r3",
    ],
)
def test_near_misses_of_the_rules(program, data):
    assert shown(program, data)

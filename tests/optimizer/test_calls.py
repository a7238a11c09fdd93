"""Routines as Python functions, and every way of leaving one from deep inside."""

import shutil
import sys

import pytest
from support.commands import run
from support.engines import agree, assemble, outcome, start

import synac


def recursion(depth, bottom="noop"):
    return f"""
            set r5 55
            set r6 66
            set r0 {depth}
            call f
    x:      add r6 r6 r1
            halt
    f:      jf r0 .bottom
            push r0
            push r5
            add r0 r0 -1
            mult r5 r0 3
            call g
            pop r5
            pop r0
            wmem 9000 r5
    y:      add r1 r1 r0
            ret
    .bottom:
            {bottom}
            ret
    g:      push r2
            add r2 r0 7
            call f
            pop r2
            ret
    """.replace("jf r0 .bottom", "jf r0 y.bottom")


def functions(source):
    text = synac.transpile(assemble(source), format=False)
    return [line for line in text.splitlines() if line.startswith("def routine_")]


def test_registers_are_arguments_and_saved_ones_are_locals():
    text = synac.transpile(assemble(recursion(3)), format=False)
    body = text.split("def routine_16(m, room, r0, r1, r2, r5):")[1].split("\n\n")[0]
    assert "return r1" in body and "stack" not in body


@pytest.mark.parametrize("depth", [0, 1, 2, 5, 150, 3000])
@pytest.mark.parametrize(
    "bottom",
    ["noop", "in r3", "halt", "mod r3 1 r0", "wmem x 10", "or r3 y 0\nwmem r3 10"],
)
@pytest.mark.sampled(5)
def test_anything_can_happen_at_any_depth(depth, bottom):
    source = recursion(depth, bottom.replace("halt", "jf r0 x+4"))
    assert functions(source)
    machine, plain = start(source), start(source, "interpreter")
    assert outcome(machine) == outcome(plain)
    if bottom == "in r3":
        assert outcome(machine, b"a") == outcome(plain, b"a")


@pytest.mark.parametrize("limit", [20, 500, 5000])
def test_the_stack_limit_holds_at_any_depth(limit):
    machine = start(recursion(3000))
    machine.max_stack = limit
    assert outcome(machine)["fault"][1] == "stack limit exceeded"


def test_a_jump_that_nobody_guessed_leaves_the_function():
    bottom = "set r3 .one\njf r7 .go\nin r3\n.go: jmp r3\n.one: out 'a'\nout 'b'"
    source = "set r7 1\n" + recursion(4, bottom)
    words = assemble(source)
    assert functions(source)
    assert agree(words, bytes([words.index(ord("b")) - 1]))[1] == b"b"


def test_a_load_is_not_reused_or_moved_across_a_call():
    bottom = "rmem r3 9001\nadd r3 r3 1\nwmem 9001 r3"
    main = "a: set r0 2\nrmem r4 9001\ncall f\nrmem r6 9001\n"
    main += "out r6\nout r4\nset r4 0\njt r7 a"
    assert agree(f"{main}\nhalt\n{recursion(0, bottom)}")[1] == b"\1\0"


def test_a_load_that_only_leaving_needs_is_made_before_the_call():
    body = "add r1 r1 r0\nmult r2 r1 3\n" * 50
    main = "set r0 9\na: rmem r4 9001\ncall f\nset r4 0\nadd r0 r0 -1\njmp a"
    source = f"{main}\nf: {body}wmem 9001 r0\njt r0 .on\nhalt\n.on: ret"
    assert agree(source)[0].registers[4] == 1


def test_a_loop_calls_what_it_cannot_inline():
    body = "add r1 r1 r0\nmult r2 r1 3\n" * 50
    source = f"set r0 9\na: call f\nadd r0 r0 -1\njt r0 a\nhalt\nf: {body}ret"
    assert functions(source) == ["def routine_13(m, room, r0, r1, r2):"]
    assert agree(source)[0].interpreted == 0


@pytest.mark.parametrize(
    ("bottom", "is_fixed"),
    [
        ("pop r3\npush r3", True),
        ("push y.end\nret\n.end: noop", True),
        ("jt r7 .a\npush 1\n.a:", False),
    ],
)
def test_a_function_needs_a_fixed_stack_effect(bottom, is_fixed):
    assert bool(functions(recursion(3, bottom))) == is_fixed
    agree(recursion(3, bottom))


def test_a_change_to_a_callee_retires_its_callers():
    main = "a: set r0 2\ncall f\nout r1\nin r3\nor r4 g+5 0\nwmem r4 r3\njmp a\n"
    assert len(agree(main + recursion(0, "add r1 r1 r2"), b"\1\2")[1]) == 3


DEEP = """
import sys, p
def play(frames):
    if frames:
        return play(frames - 1)
    machine = p.Machine()
    machine.run()
    return machine.r1
print(play(0), play(900), sys.getrecursionlimit())
"""


@pytest.mark.parametrize("python", [sys.executable, "pypy3"])
def test_a_recursion_100_000_deep_from_any_depth(here, python):
    if not shutil.which(python):
        pytest.skip(f"no {python}")
    source = """
            set r0 4
            set r2 25000
            call f
            halt
    f:      jt r2 .down
            add r0 r0 -1
            set r2 25000
            jf r0 .done
    .down:  add r2 r2 -1
            call f
            add r1 r1 1
            wmem 9000 r1
    .done:  ret
    """
    (here / "p.py").write_text(synac.transpile(assemble(source), format=False))
    assert run([python, "-c", DEEP]).out == "1696 1696 1000\n"


def test_transpile_works_for_a_caller_that_is_deep_already():
    opening = [f"out {n}\njt r1 e{n}" for n in range(70)]
    closing = [f"e{n}: out r0" for n in reversed(range(70))]
    words = assemble("\n".join(["a:", *opening, *closing, "jf r2 a"]))

    def from_depth(frames):
        return (
            from_depth(frames - 1) if frames else synac.transpile(words, format=False)
        )

    assert from_depth(850) == from_depth(0)

"""Programs that treat return addresses as data."""

import pytest
from support import toy
from support.engines import ROOT, agree, analysis_of, assemble

import synac
from synac.compiler.analysis.calls.routine_boundaries import recover
from synac.compiler.analysis.instructions import Opcode

BENCHMARKS = ROOT / "benchmarks"
PROGRAMS = sorted((BENCHMARKS / "conventions").glob("*.asm"))
LONG = "add r1 r1 r0\nmult r2 r1 3\nand r2 r2 r1\n" * 30  # too long to be inlined


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_the_hot_part_stays_in_one_function(path):
    machine, _ = agree(path.read_text())
    assert machine._jit.recordings == machine.interpreted == 0


@pytest.mark.parametrize(
    ("routine", "effect"),
    [
        ("push r0 / pop r1 / ret", (False, 0, 0, True)),
        ("pop r7 / pop r0 / pop r1 / push r0 / push r7 / ret", (True, 2, 1, True)),
        ("pop r7 / push 1 / push 2 / jmp r7", (True, 0, 2, True)),
        ("pop r7 / wmem 99 r7 / pop r0 / rmem r6 99 / jmp r6", (True, 1, 0, False)),
        ("pop r7 / add r7 r7 1 / jmp r7", (True, 0, 0, False)),
        ("pop r7 / ret", None),
        ("pop r7 / jt r0 .a / push 1 / .a: jmp r7", None),
    ],
)
def test_stack_effects(routine, effect):
    words = assemble(f"call f / halt / f: {routine}".replace(" / ", "\n"))
    s = analysis_of(words).summaries[3]
    assert effect == (
        None if s.flaw else (s.sees_return, s.takes, s.leaves, s.is_certain)
    )


def test_data_after_a_call_is_not_code():
    program = recover(synac.read_program(BENCHMARKS / "changing" / "inline_text.asm"))
    assert [
        i.data for i in program.instructions.values() if i.opcode is Opcode.CALL
    ] == [
        6,
        15,
    ]
    assert Opcode.OUT not in [
        i.opcode for a, i in program.instructions.items() if a < 40
    ]


@pytest.mark.parametrize("style", toy.STYLES)
@pytest.mark.sampled(5)
def test_routines_with_stack_arguments_are_functions(style, engine):
    source = toy.compiled(toy.SAMPLE, *style)
    assert "It takes 1 word from the stack" in synac.transpile(
        assemble(source), format=False
    )
    agree(source, b"\4", engine)


def test_a_function_that_returns_elsewhere_is_noticed():
    source = f"""
            set r0 9
    a:      call f
            out 65
    b:      add r0 r0 -1
            jt r0 a
            halt
    f:      pop r7
            wmem 9000 r7
            {LONG}
            and r3 r0 1
            add r3 r3 9000
            wmem r3 b
            rmem r7 9000
            jmp r7
    """
    assert agree(source)[1] == b"AAAAA"


def test_a_function_that_lacks_its_arguments_faults_where_it_pops():
    main = "push 1\npush 2\npush 3\na: call f\njmp a"
    source = f"{main}\nf: pop r7\nout 65\npop r0\nout 66\npop r0\n{LONG}push r7\nret"
    assert agree(source)[1] == b"ABAB"


def test_a_function_that_waits_gives_its_arguments_back():
    main = "push 5\npush 6\ncall f\npop r0\nout r0\nhalt"
    down = "jf r0 .end\nadd r0 r0 -1\npush 7\npush r0\ncall f\npop r1\nout r1"
    source = f"{main}\nf: pop r7\npop r0\npush r7\n{down}\n.end: in r2\npop r7\njmp r7"
    for data in b"", b"abc", b"abcdefg":
        agree(source, data, "eager")

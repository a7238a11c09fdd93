"""The routines that a decompiled file shows are what runs."""

import io
import random
import shutil
import sys

import pytest
from hypothesis import given, note
from hypothesis import strategies as st
from shapes import SHAPES, source
from support import toy
from support.commands import Terminal, needs_posix
from support.commands import synac as command
from support.counting import VALUES, Counting
from support.decompiled import (
    compared,
    ends,
    exact,
    routines,
    run_file,
    shown,
    words_of,
)
from support.engines import EXAMPLES, ROOT, assemble, load
from support.examples import share_of_examples
from unforeseen import LOADER, packed

import synac

BENCHMARKS = ROOT / "benchmarks"
PYTHONS = [sys.executable, *filter(None, [shutil.which("python3.10")])]


def decompiled(here, program):
    (here / "p.asm").write_text(program.replace(" / ", "\n"))
    command("decompile", "p.asm", "-o", "p.py")
    return here / "p.py"


@pytest.mark.parametrize("style", toy.STYLES)
def test_compiled_programs_read_as_their_source(style):
    text, share = compared(assemble(toy.compiled(toy.SAMPLE, *style)), b"\3")
    text = "\n".join(routines(text).values())
    assert share == 1 and "plain form" not in text
    assert "stack" not in text and "data." not in text and "back" not in text
    assert " // " in text and '"""' not in text


@pytest.mark.parametrize(
    "name",
    [
        *("programs/sort", "programs/self_patching", "programs/compiled"),
        "programs/dispatch",
        *("changing/inline_text", "changing/patched_once", "counting/in_memory"),
        *("conventions/early_exit", "conventions/generator", "conventions/ret_chain"),
    ],
)
def test_long_runs_stay_in_the_routines(name):
    words = synac.read_program(BENCHMARKS / f"{name}.asm")
    assert compared(words, b"1\n")[1] > 0.9


@pytest.mark.parametrize("preboot", [False, True])
def test_unpacked_code_is_shown_and_runs(preboot):
    words = synac.read_program(EXAMPLES / "packed.asm")
    text, share = compared(words, b"hello there\n", preboot=preboot)
    assert "Unpacked. Say" in "".join(routines(text).values()) and share > 0.9


@pytest.mark.parametrize("name", ["dispatch", "hanoi"])
def test_code_that_is_unpacked_over_the_way_to_its_loader_runs_as_shown(name):
    words = packed(synac.read_program(BENCHMARKS / "programs" / f"{name}.asm"))
    words[LOADER : LOADER + 2] = assemble("noop\nnoop")  # in place of its `in`
    text, share = compared(words, b"1\n")
    assert share > 0.9 and "routine_" in routines(text)[0].partition("\n")[2]


def test_a_variable_that_passes_for_code_needs_no_replay():
    program = """
        in r0 / rmem r1 p / wmem r1 r0 / rmem r0 r1 / out r0 / halt
        .word 19 / cell: .word 65, 19, 66, 18 / p: .word cell
    """
    ran = exact(words_of(program), b"x")
    assert (ran.output, ran.replay) == (b"x", None)


def test_code_that_is_unpacked_later_runs_once_it_is_saved(here):
    words = packed(synac.read_program(BENCHMARKS / "programs" / "hanoi.asm"))
    (here / "p.txt").write_text(",".join(map(str, words)))
    (machine := synac.Interpreter(words)).run(b"\0")
    synac.save_machine(machine, "game.sav")
    ran = run_file(command("decompile", "p.txt", "--load", "game.sav").out, b"1\n")
    before = machine._core.executed
    assert (ran.output, ran.replay) == (machine.run(b"1\n"), None)
    assert ran.interpreted < 0.1 * (machine._core.executed - before)


@pytest.mark.parametrize(
    "way",
    [
        "rmem r1 p / call r1",
        "rmem r1 p / not r1 r1 / not r1 r1 / call r1",
        "push .on / rmem r1 p / not r1 r1 / not r1 r1 / jmp r1 / .on: noop",
    ],
)
def test_plain_code_gets_the_results_that_a_direct_call_drops(way):
    program = f"""
        main: in r0 / jt r0 .even / push 1 / .even: call f / set r5 0 / {way}
        add r5 r5 1 / out r5 / halt
        f: set r5 66 / out 65 / ret / p: .word f
    """
    text, _ = compared(assemble(program.replace(" / ", "\n")), b"a")
    assert "plain form" in routines(text)[0]
    assert "not" in way or "return 66" in text or 'return ord("B")' in text


def returning_by_a_flag(key):
    """`f` returns past its data, or into it once that key has set a flag."""
    program = f"""
        in r1 / eq r1 r1 '{key}' / jf r1 main / rmem r2 p / wmem r2 1
        main: call f / .word 19, 33, 0 / out 66 / halt
        f: pop r0 / rmem r1 flag / jt r1 .odd / add r0 r0 3 / jmp r0
        .odd: push r0 / ret / flag: .word 0 / p: .word flag
    """
    return assemble(program.replace(" / ", "\n"))


@pytest.mark.parametrize("key", "y~")
@pytest.mark.parametrize("is_typed", [False, True])
def test_a_routine_may_return_past_its_data_or_into_it(key, is_typed):
    typed = key.encode() if is_typed else b"n"
    assert "plain form" in routines(compared(returning_by_a_flag(key), typed)[0])[0]


def test_a_call_whose_result_only_its_own_next_trip_reads_stays():
    program = """
        jmp main / f: jf r6 a / mod r4 r6 32766 / out r4 / a: ret / g: call f / ret
        main: set r6 3 / b: eq r5 r6 32767 / jt r5 c / push r6 / set r2 g / call r2
        pop r6 / add r6 r6 -1 / jmp b
        c: set r4 3 / call g / add r1 r1 end / wmem r1 r4 / halt / end:
    """
    assert "routine_2(" in shown(program)


def test_a_call_need_not_land_where_it_first_seemed_to():
    program = """
        wmem v 1 / push r6 / call f / wmem v r1 / v: .word g
        g: pop r7 / add r7 r7 1 / push r7 / ret
        f: pop r2 / add r6 r6 r2 / call g / .word 1568 / pop r2 / jmp r2
    """
    assert "plain form" in shown(program)


def test_pushes_are_not_local_in_code_that_two_routines_share():
    program = """
        jmp main / f: jf r4 e / push r4 / add r4 r4 -1 / call f / pop r4 / push r4
        pop r4 / push r4 / add r4 r4 -1 / call f / pop r4 / ret / e: ret
        main: set r4 3 / call f / push r3 / rmem r4 v / add r4 r4 -1 / wmem v r4
        jt r4 main / add r6 r6 t / rmem r6 r6 / jmp r6 / v: .word g
        g: pop r1 / jmp r1 / t: .word h / h: call end / end:
    """
    assert "pushed" not in shown(program)


@pytest.mark.parametrize("typed", [b"\0", b"\1"])
def test_tail_calls_from_one_jump_are_told_apart(typed):
    program = """
        call a / call b / in r0 / call f / out 33 / halt
        f: add r0 r0 t / rmem r0 r0 / jmp r0
        a: out 65 / ret / b: out 66 / ret / t: .word a, b
    """
    assert shown(program, typed).count("routine_20(") == 3


def test_hidden_code_gets_the_results_that_shown_code_drops():
    program = """
        call f / in r0 / rmem r1 p / add r1 r1 r0 / add r1 r1 -97 / wmem r1 17 / jmp r1
        f: call g / ret / g: set r5 66 / out 65 / ret
        hidden: .word 999, f, 19, 32773, 0 / p: .word hidden
    """
    assert compared(assemble(program.replace(" / ", "\n")), b"a")[1] < 1


@share_of_examples(1 / 2)
@given(st.integers(0, 2**32))
def test_random_counting_loops_agree(seed):
    chance = random.Random(seed)
    lines = Counting(chance).program()
    reads = "".join(f"in r{n}\nadd r{n} r{n} table\nrmem r{n} r{n}\n" for n in range(5))
    prints = "".join(f"out r{n}\nwmem results+{n} r{n}\n" for n in range(5))
    lines = lines.replace("main:", f"main: set r5 b\n{reads}").replace(
        "halt", f"{prints}halt"
    )
    table = ", ".join(map(str, VALUES))
    note(text := f"{lines}\ntable: .word {table}\nresults: .space 5")
    words = assemble(text)
    for data in (bytes(chance.choices(range(len(VALUES)), k=5)) for _ in range(2)):
        if ends(words, data, 50_000):
            ran = exact(words, data)
            assert ran.status or not ran.replay or "wider than" in ran.replay


def test_a_recursion_that_repeats_itself_is_memoized():
    file = load(synac.decompile(synac.read_program(EXAMPLES / "ackermann.asm")))
    assert file["routine_21"](3, 5) == 253
    program = (
        "in r0 / call f / out r0 / halt / f: gt r1 r0 1 / jf r1 a / add r0 r0 -1 / "
        "push r0 / call f / pop r1 / push r0 / add r0 r1 -1 / call f / pop r1 / "
        "add r0 r0 r1 / a: ret"
    )
    text = synac.decompile(assemble(program.replace(" / ", "\n")))
    assert run_file(text, bytes([90])).output == bytes([2880067194370816120 % 256])


@needs_posix
def test_ctrl_c_ends_it_quietly(here):
    path = decompiled(here, 'out "go\\n" / in r0 / out r0')
    terminal = Terminal(path, command=[sys.executable])
    terminal.expect("go")
    terminal.interrupt()
    assert terminal.status() == 130


def test_long_expressions_and_chains_are_split():
    sums = "add r0 r0 r1 / " * 400
    assert max(map(len, shown(f"in r0 / in r1 / {sums} out r0").splitlines())) <= 88
    tests = "".join(f"eq r1 r0 {n} / jt r1 c{n} / " for n in range(200))
    cases = "".join(f" / c{n}: out {n} / jmp top" for n in range(200))
    assert "goto" not in shown(f"top: in r0 / {tests} halt {cases}")


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.sampled(2)
def test_awkward_shapes_load(shape):
    assert routines(text := synac.decompile(assemble(source(shape, 1200)))) and load(
        text
    )


def test_output_is_flushed_only_before_a_wait(monkeypatch):
    class Output(io.TextIOWrapper):
        flushes = 0

        def flush(self):
            self.flushes += 1

    module = load(synac.decompile(words_of("a: in r0 / out r0 / jmp a")))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"x" * 999)))
    monkeypatch.setattr("sys.stdout", output := Output(io.BytesIO(), "latin-1"))
    with pytest.raises(SystemExit):
        module["routine_0"]()
    assert len(module["record"].input) == 999 and 1 < output.flushes < 5


@pytest.mark.parametrize("data", [b"\0", b"\1"])
def test_one_jump_is_a_tail_call_of_either_routine(data):
    main = "call a / out r0 / call b / out r0 / call f / out r0 / halt"
    jump = "f: in r0 / jt r0 b"
    rest = "a: set r0 65 / ret / b: set r0 66 / ret"
    assert "return routine_" in shown(f"{main} / {jump} / {rest}", data)

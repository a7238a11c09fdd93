"""Closed forms of loops and recursions are found, and are exact."""

import pytest
from hypothesis import given, note
from hypothesis import strategies as st
from support import toy
from support.commands import Terminal, needs_posix
from support.counting import VALUES, Counting, levels
from support.decompiled import exact
from support.engines import ROOT, WIDE_WORD, agree, assemble, lines_run, outcome, start
from support.examples import share_of_examples
from support.model import Model

import synac
from synac.runtime import counting

randoms = st.randoms(use_true_random=True)
PROGRAMS = sorted((ROOT / "benchmarks" / "counting").glob("*.asm"))


def check_from(words, registers, cells=(), budget=4000):
    """Say whether it ended in time to be compared."""
    model, machine = Model(words), start(words)
    for each in model, machine:
        each.registers[:] = registers
        each.memory[2 : 2 + len(cells)] = cells
    _, ending = model.run(b"", budget)
    if ending == "halt":
        state = f"from {registers} {cells}"
        assert outcome(machine).get("halted") and not machine.stack, state
        assert repr(machine.registers) == repr(model.registers), state
        assert machine.memory == model.memory, state
    elif ending == "fault":
        assert outcome(machine)["fault"][0] == model.pc
    return ending == "halt"


@given(randoms)
def test_random_loops_and_recursions_are_exact(random):
    note(source := Counting(random).program())
    words = assemble(source)
    for _ in range(25):
        values = random.choice(
            [VALUES, VALUES[:11], [*VALUES, WIDE_WORD, 32768, 32769]]
        )
        registers = random.choices(values, k=8)
        registers[5] = random.choice([2, 3, 4, 9000])
        check_from(words, registers, random.choices(values, k=3))


@share_of_examples(1 / 3)
@given(randoms)
def test_levels_have_closed_forms_in_any_spelling(random):
    source, lowest, level, count = levels(random)
    note(source)
    words, compared = assemble(source), 0
    for _ in range(30):
        registers = random.choices([0, 1, 1, 2, 3, 4, WIDE_WORD], k=8)
        registers[level] = lowest + random.randrange(5)
        compared += check_from(words, registers)
    assert compared
    (machine := start(words)).registers[:] = [12345] * 8
    machine.registers[level] = lowest + 2
    machine.registers[count] = 23456
    assert lines_run(machine) < 1000


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
@pytest.mark.sampled(2)
def test_ten_times_the_trips_cost_next_to_nothing(path):
    text, limit = path.read_text().split("LIMIT = ")
    agree(f"{text}LIMIT = {int(limit) // 20}")
    usual, tenfold = (f"{text}LIMIT = {int(limit) * n}" for n in (1, 10))
    assert lines_run(start(tenfold)) < 1.5 * lines_run(start(usual))


@pytest.mark.parametrize("style", toy.STYLES)
@pytest.mark.sampled(2)
def test_compiled_code_skips_its_counting(style):
    agree(toy.compiled(toy.SAMPLE, *style), b"\3")
    main = (
        "def main():\n n = 20000\n while n:\n  t = t + triangle(900) - 7\n  n = n - 1"
    )
    source = toy.compiled(toy.SAMPLE.split("def main")[0] + main, *style)
    assert lines_run(start(source)) < 3_000_000


@pytest.mark.parametrize(
    "loop",
    [
        "add r1 r1 r0 / add r0 r0 6 / eq r2 r0 32000 / jf r2 a",  # it wraps twice
        "add r1 r1 3 / add r0 r0 r3 / gt r2 r0 32000 / jf r2 a",
        "add r1 r1 1 / add r0 r0 r4 / and r2 r0 16384 / jf r2 a",
        "add r0 r0 1 / add r5 r5 -2 / gt r2 r5 r0 / jt r2 a",
        "set r2 r0 / add r0 r0 -1 / add r1 r1 r6 / set r6 r0 / jt r2 a",
    ],
)
def test_a_loop_is_skipped(loop):
    words = assemble("a: " + loop.replace(" / ", "\n"))
    registers = [9000, 5, 0, 3, 32765, 30000, 0, 0]
    assert check_from(words, registers, budget=200_000)
    (machine := start(words)).registers[:] = registers
    assert lines_run(machine) < 1000


@pytest.mark.parametrize("pointer", [2, 3])
def test_a_pointer_may_reach_the_variable_of_a_loop(pointer):
    words = assemble("""
            jmp a
    x:      .word 0, 0
    a:      rmem r1 x
            add r1 r1 3
            wmem x r1
            rmem r2 r5
            add r2 r2 5
            wmem r5 r2
            add r0 r0 -1
            jt r0 a
    """)
    registers = [400, 0, 0, 0, 0, pointer, 0, 0]
    assert check_from(words, registers)
    if pointer == 3:
        (machine := start(words)).registers[:] = registers
        assert lines_run(machine) < 1000


def test_a_deep_recursion_still_passes_the_stack_limit():
    source = (
        "set r0 30000\ncall f\nhalt\nf: jf r0 .end\nadd r0 r0 -1\ncall f\n.end: ret"
    )
    (machine := start(source)).max_stack = 20_000
    assert "stack limit" in outcome(machine)["fault"][1]
    assert lines_run(start(source)) < 1000


def test_a_recursion_that_sees_its_return_address_may_end_in_a_tail_jump():
    source = """
        in r0 / mod r0 r0 7 / call f / out r1 / halt
        f: jf r0 .end / push r0 / add r0 r0 -1 / call f / pop r0 / add r0 r0 -1 / jmp f
        .end: add r1 r1 1 / pop r2 / push r2 / ret
    """
    assert agree(source.replace(" / ", "\n"), b"\5")[1] == bytes([2**5])


def test_a_loop_that_counts_in_code_rewrites_it():
    loop = "a: rmem r1 r5\nadd r1 r1 1\nwmem r5 r1\nadd r0 r0 -1\njt r0 a"
    source = f"rmem r5 p\nset r0 9\n{loop}\njmp b\nb: out 65\nhalt\np: .word b+1"
    source = source.replace("set r0 9", "rmem r0 n") + "\nn: .word 9"
    assert agree(source.replace("add r1 r1 1", "set r1 66"))[1] == b"B"


@pytest.mark.parametrize(
    "stores, output",
    [("wmem b+1 65", b"A"), ("wmem b+1 66", b"B"), ("wmem b 21 / wmem b 19", b"A")],
)
def test_a_loop_that_stores_constants_in_code(stores, output):
    loop = f"rmem r0 n / a: {stores} / add r1 r1 r0 / add r0 r0 -1 / jt r0 a"
    source = f"{loop} / b: out 65 / halt / n: .word 900".replace(" / ", "\n")
    assert agree(source)[1] == output


def test_a_loop_that_stores_the_opcode_that_is_there_is_skipped():
    source = (
        "in r0\nmult r0 r0 200\na: wmem b 9\nb: add r1 r1 r0\nadd r0 r0 -1\njt r0 a"
    )
    agree(source, b"x")
    assert lines_run(start(source), b"x") < 1000


@needs_posix
def test_a_loop_that_misses_its_bound_never_ends(here):
    (here / "p.asm").write_text(
        'out "go\\n"\nin r1\na: add r0 r0 2\neq r2 r0 7\njf r2 a'
    )
    terminal = Terminal("run", "p.asm")
    terminal.expect("go")
    terminal.type("\n")
    terminal.interrupt()
    terminal.expect("Interrupted. Took back ''")
    terminal.type("!quit\n")
    assert terminal.status() == 0


@given(st.integers(1, 32767), st.integers(0, 32767) | st.sampled_from(VALUES))
def test_the_helpers_do_what_the_loops_would(count, step):
    distance = count * step % 32768
    fewest = next(n for n in range(32768) if n * step % 32768 == distance)
    assert counting.steps_to(distance, step) == fewest
    assert counting.steps_to(distance | 1, step * 2 % 32768) == 32767
    total = sum(pow(step, n, 32768) for n in range(count % 500))
    assert counting.geometric_sum(step, count % 500) == total % 32768


@pytest.mark.sampled(2)
def test_the_game_s_check_takes_a_few_steps(game):
    words = synac.read_program(game)
    source = synac.transpile(words, format=False)
    entry = int(source.split("Memoizes routine ")[1].split(",")[0])
    machine = start(words)
    machine.call(entry, r0=4, r1=1, r7=25734)
    assert machine.r0 == 6
    assert sum(map(len, machine.run.__globals__["RESULTS"].values())) < 10


def test_a_shortcut_does_not_hide_the_end_of_a_loop_of_one_trip():
    source = """
            in r7
    again:  set r2 1
    a:      rmem r1 x
            not r4 r7
            and r1 r4 r1
            add r2 r2 -1
            wmem y r2
            jt r2 a
            out r1
            add r7 r7 1
            gt r1 r7 125
            jf r1 again
            halt
    x:      .word 5
    y:      .word 5
    """
    agree(source, b"x")


GUARDED = {
    "a load at a remainder": (
        "loop: jf r1 skip / mod r3 100 r1 / rmem r3 r3 / add r0 r0 r3"
        " / skip: add r2 r2 -1 / jt r2 loop"
    ),
    "a product that is 0 in the base case": (
        "call f / jmp end / f: jt r1 more / set r0 0 / ret / more: push r1"
        " / add r1 r1 -1 / call f / pop r1 / mod r0 r2 r1 / mult r0 r0 r1 / ret / end:"
    ),
    "a loop that makes no trip": (
        "loop: jf r1 end / mod r3 100 r2 / add r0 r0 r3 / add r1 r1 -1 / jmp loop"
        " / end:"
    ),
}


@pytest.mark.parametrize("case", GUARDED)
@pytest.mark.parametrize("data", [b"\0\5", b"\0\0", b"\3\5"])
def test_a_closed_form_divides_only_where_the_program_does(case, data):
    source = f"in r1 / in r2 / {GUARDED[case]} / out r0 / halt".replace(" / ", "\n")
    assert agree(source, data)[0].halted
    exact(assemble(source), data)


@pytest.mark.parametrize("steps", [(-3, -5), (5, 3)])
def test_a_counter_that_wraps_ends_its_loop_before_the_gap_closes(steps):
    source = "a: add r0 r0 {}\nadd r1 r1 {}\ngt r2 r1 r0\njt r2 a".format(*steps)
    machines = start(source), start(source, "interpreter")
    for machine in machines:
        machine.r0, machine.r1 = 300, 32000
    assert outcome(machines[0]) == outcome(machines[1])

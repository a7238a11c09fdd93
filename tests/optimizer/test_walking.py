"""Loops over memory become slices, and are exact."""

import re

import black
import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st
from support.engines import ROOT, agree, assemble, labelled, lines_run, outcome, start
from support.model import Model
from support.walking import Walking

from synac.runtime import walking

PROGRAMS = sorted((ROOT / "benchmarks" / "walking").glob("*.asm"))


def check_from(words, registers, memory, budget=12_000):
    """Say whether it ended in time to be compared."""
    model, machine = Model(words), start(words)
    for each in model, machine:
        each.registers[:] = registers
        for address, word in memory.items():
            each.memory[address] = word
    output, ending = model.run(b"", budget)
    if ending:
        result = outcome(machine)
        assert result["output"] == output, registers
        assert machine.memory == model.memory, registers
    if ending == "halt":
        assert repr(machine.registers) == repr(model.registers), registers
    elif ending == "fault":
        assert result["fault"][0] == model.pc, registers
    return bool(ending)


@settings(max_examples=settings().max_examples * 2)
@given(st.randoms(use_true_random=True))
def test_random_walks_are_exact(random):
    generator = Walking(random)
    note(source := generator.program())
    words = assemble(source)
    for _ in range(16):
        check_from(words, *generator.state(len(words)))


def loop(body):
    """It has the variables `a` and `b`, at 2 and 3, and its code is below 100."""
    lines = ["jmp top", "a: .word 0", "b: .word 0", "top:", *body.split(" / ")]
    return assemble("\n".join([*lines, "jmp top", "end: halt"]))


STEP = "add r0 r0 1 / add r1 r1 1"
BACK = "add r0 r0 -1 / add r1 r1 -1"
COUNT = "jf r2 end / add r2 r2 -1"
COPY = "rmem r3 r0 / wmem r1 r3"
SAME = "rmem r4 r1 / eq r4 r3 r4 / jf r4 end"
IN_A = "rmem r0 a / add r0 r0 {} / wmem a r0"
LOOPS = {
    "fill": f"{COUNT} / wmem r0 r4 / {STEP}",
    "fill downwards": f"{COUNT} / wmem r0 r4 / {BACK}",
    "fill by a variable stride": f"{COUNT} / wmem r0 7 / add r0 r0 r5",
    "fill with a counter": f"{COUNT} / wmem r0 r1 / {STEP}",
    "fill two": f"{COUNT} / wmem r0 1 / wmem r1 2 / {STEP}",
    "fill through a word": f"{COUNT} / {IN_A.format(-1)} / wmem r0 r4",
    "fill from a word": f"{COUNT} / rmem r3 b / wmem r0 r3 / {BACK}",
    "copy": f"{COUNT} / {COPY} / {STEP}",
    "copy downwards": f"{COUNT} / {COPY} / {BACK}",
    "copy in reverse": f"{COUNT} / {COPY} / add r0 r0 1 / add r1 r1 -1",
    "copy a string": f"{COPY} / {STEP} / jf r3 end",
    "scan for a value": f"rmem r3 r0 / eq r3 r3 r4 / jt r3 end / {STEP}",
    "scan for 0 downwards": f"rmem r3 r0 / jf r3 end / {BACK}",
    "scan for low bits": f"rmem r3 r0 / add r3 r3 0 / jf r3 end / {STEP}",
    "scan for a larger": f"rmem r3 r0 / gt r3 r3 9000 / jt r3 end / {COUNT} / {STEP}",
    "scan for a smaller": f"rmem r3 r0 / gt r3 1 r3 / jt r3 end / {STEP}",
    "scan a word ahead": f"jf r3 end / {STEP} / rmem r3 r0",
    "scan through a word": f"{IN_A.format(-1)} / rmem r3 r0 / jf r3 end",
    "compare": f"rmem r3 r0 / {SAME} / jf r3 end / {STEP}",
    "compare low bits": f"rmem r3 r0 / add r3 r3 0 / {SAME} / {COUNT} / {STEP}",
    "sum": f"{COUNT} / rmem r3 r0 / add r4 r4 r3 / add r4 r4 r2 / {STEP}",
    "sum through a word": f"{COUNT} / {IN_A.format(-1)} / rmem r3 r0 / add r4 r4 r3",
    "print": f"rmem r3 r0 / jf r3 end / out r3 / {STEP}",
    "print and clear": f"{COUNT} / rmem r3 r0 / out r3 / wmem r0 0 / {STEP}",
}
each_loop = pytest.mark.parametrize("name", LOOPS)


def state(first, second, trips, wide=None):
    """Two stretches that are alike, and end in 0 either way after so many words."""
    memory = {}
    for start_at in second, first:
        for k in range(-trips, trips + 1):
            if (address := (start_at + k) % 32768) >= 100:
                memory[address] = 0 if abs(k) == trips else 1 + k % 5
                memory[address] = wide if wide and abs(k) == 60 else memory[address]
    return [first, second, trips, memory.get(first, 1), 0, 2, 0, 0], memory | {2: first}


@each_loop
def test_a_long_walk_runs_few_lines(name):
    machine, (registers, memory) = start(loop(LOOPS[name])), state(8000, 20000, 4000)
    machine.registers[:] = registers
    for address, word in memory.items():
        machine.memory[address] = word
    assert lines_run(machine) < 900 and machine.halted


@each_loop
def test_the_edges(name):
    words = loop(LOOPS[name])
    places = [(5000, 5000 + gap) for gap in (4000, 0, 1, -1, 40, -40, 150, -150)]
    places += [(32700, 9000), (9000, 32700), (150, 9000), (9000, 150), (20, 9000)]
    compared = sum(
        check_from(words, *state(*pair, trips), budget=4000)
        for pair in places
        for trips in (0, 200)
    )
    for wide in 32768, 40000:
        compared += check_from(words, *state(5000, 9000, 200, wide))
    assert compared > 16


@pytest.mark.parametrize("name", [n for n in LOOPS if "word" in n and "scan" not in n])
def test_a_span_that_holds_the_loop_s_own_variable(name):
    source = "\n".join(["top:", *LOOPS[name].split(" / "), "jmp top", "end: halt"])
    words = assemble(source + "\na = 4900\nb = 4901")
    registers, memory = state(5000, 9000, 200)
    assert check_from(words, registers, memory | {4900: 5000, 4901: 4444})


def test_a_scan_that_never_ends_is_still_running():
    machine = start(loop(LOOPS["scan for a value"]))
    machine.registers[4] = 7777
    with pytest.raises(TimeoutError):
        lines_run(machine, limit=300_000)


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_the_benchmarks(path):
    source = path.read_text().replace("r7 8000", "r7 80")
    agree(re.sub(r"(set r7|wmem round) \d\d?\n", r"\1 1\n", source))
    text = labelled(source).split("\n\n# ====")[1]
    assert "By slices" in text
    assert black.format_str(text.split("\n", 1)[1], mode=black.Mode()) in text + "\n"


@given(st.integers(0, 3000), st.integers(0, 3000), st.sampled_from([1, -1, 3]))
def test_a_scan_stops_short_of_the_odd_word_but_not_by_much(odd, most, stride):
    memory, first = [0] * 32768, 10000
    memory[first + odd * stride] = 1
    passed = walking.scan(memory, most, (walking.all_equal, first, stride, 0))
    assert 0 <= min(odd, most) - passed < 2 * walking.MIN_CHUNK


def test_a_wide_word_that_has_lost_its_mask_still_wraps():
    less = "rmem r3 r0 / add r3 r3 0 / add r3 r3 -1 / out r3 / add r4 r3 r3"
    words = loop(f"{less} / gt r4 r3 30000 / jt r4 end / {COUNT} / {STEP}")
    assert check_from(words, *state(5000, 9000, 200, wide=40000))


def test_a_fill_that_reaches_code_still_retires_it():
    source = """
            call patched
            set r0 patched+40
    fill:   wmem r0 21
            add r0 r0 -1
            gt r1 r0 patched
            jt r1 fill
            call patched
            halt
    patched: noop
            out "twenty characters .."
            ret
    """
    assert agree(source)[1] == b"twenty characters .."


def test_a_word_that_is_loaded_ahead_may_not_be_there_on_entry():
    source = """
    top:    add r4 r4 r3
            add r0 r0 1
            rmem r3 r0
            add r2 r2 -1
            jt r2 top
            halt
    """
    assert "By slices" in labelled(source)
    memory = {5000 + n: n % 7 for n in range(300)}
    assert check_from(assemble(source), [5000, 0, 200, 99, 0, 0, 0, 0], memory)

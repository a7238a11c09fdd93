"""Every engine against a separate model of the machine, on random programs."""

import tempfile
from pathlib import Path

from hypothesis import assume, given, note
from hypothesis import strategies as st
from support.engines import ENGINES, analysis_of, assemble, load, outcome, start
from support.generate import EDGES, WIDE, generate
from support.model import Model
from support.verify import verify

import synac
from synac.compiler.ir.exact import Mode
from synac.compiler.optimizer import PASSES
from synac.compiler.pipeline import build
from synac.symbols import Symbols

BUDGET = 20_000
# Hypothesis picks the seed. Its own draws favour the smallest choice so strongly that
# the programs come out too tame.
randoms = st.randoms(use_true_random=True)


def program_from(random):
    source = generate(random)
    note(source)
    return assemble(source)


def expect(model, output, ending, machine, data):
    result = outcome(machine, data)
    assert result.pop("output") == output
    if ending == "fault":
        assert result.get("fault", [None])[0] == model.pc
        return result["fault"]
    assert result == {
        "halted": ending == "halt",
        "pc": model.pc,
        "registers": repr(model.registers),
        "stack": repr(model.stack),
        "memory": model.memory,
    }
    return None


def edit(random, size, machines):
    """Change a register, a word of the program, or pc, as a user may between runs."""
    index, value = random.randrange(size), random.choice(EDGES + WIDE[:3])
    kind = random.choice(["register", "memory", "pc"])
    for machine in machines:
        if kind == "register":
            machine.registers[index % 8] = value
        elif kind == "memory":
            machine.memory[index] = value
        else:
            machine.pc = 0


def reborn(random, words, machines):
    """Each machine's copy, or another engine's machine that has loaded its save."""
    if random.random() < 0.7:
        return [machine.copy() for machine in machines]
    fresh = [start(words, engine) for engine in ENGINES]
    with tempfile.TemporaryDirectory() as folder:
        for old, new in zip(random.sample(machines, len(machines)), fresh, strict=True):
            synac.save_machine(old, Path(folder, "save"))
            synac.restore_machine(new, Path(folder, "save"))
    return fresh


@given(randoms)
def test_engines_agree(random):
    words = program_from(random)
    model, machines = Model(words), None
    for turn in range(6):
        data = random.randbytes(random.randint(0, 5)) if turn else b""
        output, ending = model.run(data, BUDGET)
        assume(ending or turn)
        if not ending:
            return
        machines = machines or [start(words, engine) for engine in ENGINES]
        faults = {expect(model, output, ending, machine, data) for machine in machines}
        assert len(faults) == 1
        if ending == "fault":
            return
        if random.random() < 0.4:
            machines = reborn(random, words, machines)
        if ending == "halt" or random.random() < 0.3:
            edit(random, len(words), [model, *machines])
        if ending == "halt":
            for machine in (model, *machines):
                machine.pc = 0


def check_build(random, mode, passes):
    words = program_from(random)
    model, data = Model(words), random.randbytes(20)
    output, ending = model.run(data, BUDGET)
    assume(ending)
    checked = [step for transform in passes for step in (transform, verify)]
    source = build(analysis_of(words), Symbols(), mode, False, passes=checked).source
    machine = load(source)["Machine"]()
    expect(model, output, ending, machine, data)
    return model, machine


@given(randoms)
def test_any_pass_can_be_left_out(random):
    omitted = random.sample(PASSES, random.randint(0, 2))
    note(f"without {omitted}")
    check_build(
        random,
        Mode(exact_faults=random.random() < 0.3),
        [p for p in PASSES if p not in omitted],
    )


@given(randoms)
def test_debug_builds_count_instructions_and_are_exact_even_at_faults(random):
    model, machine = check_build(random, Mode(debug=True), PASSES)
    assert (machine.registers, machine.stack) == (model.registers, model.stack)
    assert machine._core.executed == model.steps


@given(st.lists(st.sampled_from([*range(24), *range(32768, 32777)]), max_size=60))
def test_word_soup(words):
    model = Model(words)
    output, ending = model.run(b"abc", BUDGET)
    assume(ending)
    for engine in ENGINES[:3]:
        expect(model, output, ending, start(words, engine), b"abc")


def test_a_countdown_from_a_wide_word_needs_no_guard_before_it():
    words = assemble("a: out r1\nadd r1 r1 -1\njt r1 a")
    passes = [each for each in PASSES if each.__name__ != "expect_narrow_registers"]
    source = build(analysis_of(words), Symbols(), Mode(), False, passes=passes).source
    machine = load(source)["Machine"]()
    machine.r1 = 32770
    assert machine.run() == b"\2\1"

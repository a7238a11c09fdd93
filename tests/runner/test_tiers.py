"""`synac run` changes tier by counts, and nothing but its speed shows that."""

import re

import pytest
from corpus import FIRST_HALF, transcript
from hypothesis import assume, given
from hypothesis import strategies as st
from support.commands import synac
from support.engines import EAGER, EXAMPLES, ROOT, assemble, file_of, outcome
from support.generate import generate
from support.model import Model

from synac import Interpreter
from synac.runner import tiers
from synac.runner.faults import described
from synac.runner.programs import ProgramFile
from synac.runtime import jit, recording, units

UNTUNED = ROOT / "benchmarks" / "untuned"
FOREVER = "a: add r0 r0 1\njt r0 a\nadd r1 r1 1\njt r1 a\n"  # unless it is compiled


@pytest.fixture(autouse=True)
def empty_cache(here, monkeypatch):
    monkeypatch.setenv("SYNAC_CACHE", str(here / "cache"))


def forced(program, moments, patch):
    """Return a machine that traces eagerly, and compiles after each of these counts."""
    for module in jit, recording, units:
        for name in EAGER.keys() & vars(module):
            patch.setattr(module, name, EAGER[name])
    machine, later = tiers.TieredMachine(program), iter(moments)

    def wait():
        machine.tiers.jit.threshold = 0
        machine.tiers.jit.outside_limit = next(later, float("inf"))

    machine.tiers.reconsider = lambda core: (machine.tiers.compile(core), wait())
    wait()
    return machine


@given(st.randoms(use_true_random=True))
def test_a_change_of_tier_at_any_moment_is_invisible(random):
    with file_of(generate(random)) as path:
        program = ProgramFile(str(path))
    inputs = [random.randbytes(random.randint(0, 9)) for _ in range(3)]
    model = Model(program.words)
    assume(model.run(b"".join(inputs), 20_000)[1])
    with pytest.MonkeyPatch.context() as patch:
        for _ in "cold", "with the code of a later moment in the cache":
            moments = [random.randint(0, model.steps), random.randint(1, 50)]
            machine = forced(program, moments, patch)
            plain = Interpreter(program.words)
            for data in inputs:
                earlier, result = machine.copy(), outcome(plain, data)
                for each in machine, earlier:  # as after `!undo`
                    assert outcome(each, data) == result
                    assert each.stack == plain.stack  # even at a fault, for its report
                if "fault" in result:
                    break


@pytest.mark.parametrize("moment", [0, 300, float("inf")])
@pytest.mark.parametrize(
    "jump", ["jmp r1", "call r1", "jt r7 r1", "push r1\nret", "push r1\njmp rec"]
)
def test_a_wild_jump_is_named_in_every_tier(moment, jump, monkeypatch):
    source = f"""
            set r7 300
    top:    call f
            add r7 r7 -1
            jt r7 top
    f:      gt r1 9 r7
            add r1 r1 targets
            rmem r1 r1
            set r0 2
            {jump}
    back:   jf r2 .out
            pop r1
    .out:   ret
    rec:    jf r0 .end
            add r0 r0 -1
            out r0
            call rec
            out r0
    .end:   ret
    targets: .word back, 32769
    """
    with file_of(f"set r2 {int('call' in jump)}{source}") as path:
        program = ProgramFile(str(path))
    reports = []
    for machine in forced(program, [moment], monkeypatch), Interpreter(program.words):
        with pytest.raises(machine.Fault) as raised:
            machine.run()
        reports.append(described(raised.value, machine, program.symbols))
    first, line, where, *_ = reports[0].splitlines()
    assert reports[0] == reports[1] and first.endswith(": control left memory")
    assert line.strip() == ("ret" if "push" in jump else jump)
    assert where.endswith("fault at 32769: control left memory")


def tier_of(*arguments, stdin=b"", output=None):
    done = synac("run", *arguments, "--stats", stdin=stdin)
    assert output in (None, done.stdout)
    return re.search(r"full compiler: (\d+ blocks?, )?(.*)", done.err)[2]


def test_a_deep_recursion_is_compiled_in_the_middle():
    for said in "after 1 compile in this run", "from the cache":
        program = EXAMPLES / "ackermann.asm"
        assert tier_of(program, stdin=b"4 1\n", output=b"32765\n") == said


@pytest.mark.sampled(2)
def test_runs_add_up(game):
    expected = transcript(game, "first-half")
    said = [
        tier_of(game, stdin=FIRST_HALF.encode(), output=expected) for _ in range(20)
    ]
    assert (said[0], said[-1]) == ("not needed so far", "from the cache")
    assert said.count("after 1 compile in this run") == 1


def test_code_that_a_program_writes_is_compiled_in_turn(here):
    words = ", ".join(map(str, assemble(f".org 9000\n{FOREVER}out 65\nhalt")[9000:]))
    copy = "b: add r3 r2 code\nrmem r3 r3\nadd r4 r2 9000\nwmem r4 r3\nadd r2 r2 1"
    source = f"{FOREVER}{copy}\neq r3 r2 17\njf r3 b\njmp 9000\ncode: .word {words}"
    (here / "p.asm").write_text(source)
    assert tier_of("p.asm", output=b"A") == "after 2 compiles in this run"


def test_a_compile_that_does_not_help_is_seldom_repeated(monkeypatch):
    monkeypatch.setattr(tiers, "COMPILER_COST", 1000)
    monkeypatch.setattr(tiers, "COST_PER_REGISTER_WORD", 0)
    program = ProgramFile(str(ROOT / "benchmarks/changing/restless_shape.asm"))
    (machine := tiers.TieredMachine(program)).run()
    assert machine.interpreted > 150_000 and 0 < len(machine.tiers.retired) < 6


def test_undo_and_saves_cross_a_change_of_tier(here):
    (here / "p.asm").write_text(f"t: in r2\nin r3\nadd r4 r4 1\n{FOREVER}out r2\njmp t")
    (here / "s").write_text("!save a\nx\n!undo\ny\n!regs\n!load a\nz\n!regs\n")
    done = synac("run", "p.asm", "--script", "s")
    assert done.out == "xyz" and done.err.count("r4=1 ") == 2


@pytest.mark.parametrize("name", ["forth", "native_forth", "lisp", "native_brainfuck"])
def test_interpreters_and_code_generators(name):
    data = (UNTUNED / f"{name}.short.txt").read_bytes()
    program = ProgramFile(str(UNTUNED / f"{name}.asm"))
    expected = outcome(plain := Interpreter(program.words), data)
    with pytest.MonkeyPatch.context() as patch:
        machine = forced(program, [plain.interpreted // 9], patch)
        assert outcome(machine, data) == expected and machine.tiers.retired

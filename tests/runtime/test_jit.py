"""Code that appears or changes while the program runs."""

import shutil

import pytest
from support.commands import run
from support.engines import ROOT, agree, assemble, load, module_of, outcome, start

import synac as library
from synac.runtime.jit import FIRST_CREDIT, Jit

CHANGING = sorted((ROOT / "benchmarks" / "changing").glob("*.asm"))


def compiled(machine):
    return sum(size for _, size in machine._jit.units.values())


def hot(body, trips=60, setup=""):
    """Check a loop that is all compiled, and give its machine."""
    source = f"{setup}\nset r7 {trips}\ntop: {body}\nadd r7 r7 -1\njt r7 top\nhalt"
    machine = start(source, "bare")
    assert outcome(machine) == outcome(start(source, "interpreter"))
    assert compiled(machine)
    return machine


@pytest.mark.parametrize("path", CHANGING, ids=lambda path: path.stem)
def test_a_changing_program_is_exact_and_mostly_compiled(path):
    words = library.read_program(path)
    machine, plain = start(words), start(words, "interpreter")
    assert outcome(machine) == outcome(plain)
    assert "restless" in path.stem or machine.interpreted < plain.interpreted / 3


@pytest.mark.skipif(not shutil.which("pypy3"), reason="pypy3 is not installed")
def test_a_standalone_module_compiles_on_pypy(here):
    words = library.read_program(ROOT / "benchmarks" / "changing" / "overlays.asm")
    (here / "p.py").write_text(library.transpile(words, format=False))
    plain = library.Interpreter(words)
    plain.run()
    player = (
        "import p; m = p.Machine(); m.run(); print(m.registers, m.interpreted < 1e5)"
    )
    assert run(["pypy3", "-S", "-c", player]).out == f"{plain.registers} True\n"


def test_a_write_of_the_same_word_stays_in_compiled_code():
    source = "set r0 50\na: wmem b 9\nor r2 b 0\nwmem r2 9\nb: add r0 r0 -1\njt r0 a"
    assert agree(source)[0].interpreted == 0


@pytest.mark.parametrize("write", ["wmem x+3 r1", "or r2 x+3 0\nwmem r2 r1"])
def test_a_unit_notices_its_own_write(write):
    hot(f"gt r1 20 r7\n{write}\nx: add r0 r0 0")


def test_an_operand_that_varies_may_come_to_name_a_register():
    literals = ", ".join(map(str, range(61)))
    body = "add r1 r7 operands\nrmem r1 r1\nwmem x+3 r1\nx: add r0 r0 0"
    machine = hot(body, setup=f"jmp go\noperands: .word {literals}\ngo:")
    machine._jit.threshold = float("inf")  # so that the unit stays as it is
    machine.memory[3:63] = [32768 + 5] * 60
    machine.pc, machine.r0, machine.r5 = 0, 0, 100
    machine.run()
    assert machine.r0 == 6000


def test_an_opcode_that_varies_may_take_a_form_not_seen_before():
    body = "and r1 r7 1\nadd r1 r1 9\ngt r2 r7 5\njt r2 a\nset r1 13\na: wmem x r1"
    hot(f"{body}\nx: add r0 r0 3\nadd r3 r3 r0")


@pytest.mark.parametrize(
    "failing", ["mod r0 9 r1", "rmem r0 r2", "wmem r2 0", "pop r0"]
)
def test_a_unit_faults_where_the_interpreter_does(failing):
    setup = "jmp go\nwide: .word 32768\ngo: push 1\npush 1"
    body = (
        "gt r1 r7 5\nset r2 999\njt r1 a\nrmem r2 wide\njmp b\na: push 1\nb: jmp c\nc:"
    )
    hot(f"{body} {failing}", setup=setup)


def test_held_pushes_reach_the_stack_at_a_wait():
    source = "a: push r0\ncall f\npop r1\njmp a\nf: in r0\nret"
    assert compiled(agree(source, bytes(range(99)), "bare")[0])


def test_a_unit_s_write_invalidates_the_module_s_functions():
    source = """
            wmem top 21
            set r7 90
    top:    halt
            gt r1 9 r7
            mult r1 r1 f.x+2-999
            add r1 r1 999
            wmem r1 r7
            call f
            out r0
            add r7 r7 -1
            jt r7 top
            halt
    f:      set r3 300
    .spin:  add r3 r3 -1
    .x:     set r0 5
            jt r3 .spin
            ret
    """
    assert compiled(agree(source, engine="eager")[0])


def test_a_unit_obeys_the_stack_limit():
    machine = start("a: push r0\njmp a", "bare")
    machine.max_stack = 5000
    assert outcome(machine)["fault"] == (0, "stack limit exceeded")
    assert compiled(machine) and len(machine.stack) < 6000


def test_copies_and_saves_with_other_code_share_units(here):
    source = "a: in r0\nx: add r0 r0 1\nout r0\njmp a"
    machine = start(source, "bare")
    machine.run(bytes(99))
    library.save_machine(machine, "s")
    twin = machine.copy()
    twin.memory[2] = 10
    for _ in range(3):
        assert (machine.run(b"\5" * 50), twin.run(b"\5" * 50)) == (
            b"\6" * 50,
            b"\5" * 50,
        )
    library.restore_machine(twin, "s")
    assert twin.run(b"\5") == b"\6"


def test_a_restore_revives_invalid_code(here):
    machine = start("a: in r0\njf r0 x\nwmem x r0\nx: add r1 r1 2\nout r1\njmp a")
    machine.run()
    library.save_machine(machine, "s")
    for _ in range(6):
        assert machine.run(b"\0\x0a") == b"\2\4"
        library.restore_machine(machine, "s")
        before = machine.interpreted
        assert (machine.run(b"\0\0"), machine.interpreted) == (b"\2\4", before)
        library.restore_machine(machine, "s")


def test_a_revived_function_is_guarded_again():
    source = "a: in r0\nwmem x r0\njmp x\nx: add r1 r1 3\nout r1\njmp a"
    assert len(agree(source, bytes([10, 9, 9, 10, 9, 10] * 4))[1]) == 24


def test_a_unit_gives_a_fault_its_exact_state():
    body = "push r7\nset r0 5\npush r0\nadd r1 r7 -9\nmod r2 9 r1\npop r0\npop r0"
    machine = hot(body)
    assert (machine.stack, machine.r0, machine.r1) == ([9, 5], 5, 0)


@pytest.mark.parametrize("opcodes", ["9 10", "9 4 5 12 13 11", "11 9", "9 1", "9 22"])
def test_a_switched_opcode_leaves_its_callers_compiled(opcodes):
    source = f"""
            set r7 600
    top:    mod r1 r7 {len(opcodes.split())}
            add r1 r1 opcodes
            rmem r1 r1
            wmem knob r1
            call knob
            add r2 r2 r0
            add r7 r7 -1
            jt r7 top
            mod r0 r0 r7
    knob:   add r0 r7 21
            ret
    opcodes: .word {opcodes}
    """
    machine, _ = agree(source)
    assert 0 not in machine._core.code.invalidations
    assert (machine.interpreted == 0) == (opcodes != "9 1")


def test_a_switched_opcode_may_divide_by_zero():
    agree("in r1\nwmem x r1\nx: add r0 5 r2\nout r0", b"\x0b")


@pytest.mark.parametrize("word", [1, 2, 3])
def test_a_switched_opcode_may_leave_its_operands_to_other_instructions(engine, word):
    # As `jmp r0`, it has one operand, and the other words may hold anything.
    patch = f"in r1\nwmem x r1\nrmem r2 words+{word}\nwmem x+{word} r2\nset r0 on"
    rest = "x: add r0 r0 2\nhalt\non: out 65\nhalt\nwords: .word 0, on, 40000, 40000"
    assert agree(f"{patch}\n{rest}", b"\6", engine)[1] == b"A"


def test_a_memoized_routine_notices_a_switched_opcode():
    source = """
    top:    in r1
            wmem f.x r1
            set r0 9
            call f
            out r0
            jmp top
    f:      gt r1 r0 1
            jf r1 .done
            push r0
            add r0 r0 -1
            call f
            pop r1
            push r0
            add r0 r1 -2
            call f
            pop r1
    .x:     add r0 r0 r1
    .done:  ret
    """
    assert agree(source, bytes([9, 13] * 9))[1] == b"\x22\1" * 9


def test_a_short_run_compiles_little():
    words = library.read_program(ROOT / "benchmarks/untuned/short_run.asm")
    machine = start(words, "interpreter")
    machine._jit = Jit({})
    machine.run(b"dtwyuq.")
    assert machine._jit.outside < 1.25 * machine.interpreted + FIRST_CREDIT


def test_units_are_bounded():
    source = (
        "a: in r0\nwmem x+1 r0\nset r1 30\nb: add r1 r1 -1\nx: push 0\npop r2\njt r1 b"
    )
    machine = start(f"{source}\njmp a", "bare")
    module_of(machine).update(MAX_COMPILED=20, MAX_FORMS=1)
    machine.run(bytes(range(200)))
    assert machine.r2 == 199 and 0 < compiled(machine) < 50


def test_the_interpreter_compiles_nothing(monkeypatch):
    words = assemble("a: add r0 r0 1\njt r0 a")
    monkeypatch.setattr("builtins.exec", None)
    machine = library.Interpreter(words)
    machine.run()
    assert machine.interpreted == 65536


@pytest.mark.parametrize("name", ["restless_shape", "overlays", "threaded"])
def test_every_run_takes_the_same_path_whatever_the_clock_says(name):
    words = library.read_program(ROOT / "benchmarks" / "changing" / f"{name}.asm")
    source, paths = library.transpile(words, format=False), []
    assert "import time" not in source and "from time" not in source
    for _ in range(2):
        (machine := load(source)["Machine"]()).run()
        paths.append((machine._interpreted_from, machine._jit.units))
    assert paths[0] == paths[1] != ({}, {})


def test_code_that_will_not_hold_still_is_left_to_the_interpreter():
    words = library.read_program(ROOT / "benchmarks/changing/restless_shape.asm")
    machine, plain = agree(words)[0], start(words, "interpreter")
    plain.run()
    assert machine.interpreted > 0.75 * plain.interpreted


@pytest.mark.parametrize(("trips", "is_compiled"), [(1, False), (30, True)])
def test_a_run_that_rewrites_nothing_is_compiled_only_if_long(trips, is_compiled):
    source = f"""
    outer:  set r1 10000
    inner:  add r2 r2 r1
            add r1 r1 -1
            jt r1 inner
            add r0 r0 1
            eq r3 r0 {trips}
            jf r3 outer
    """
    # Each trip goes through the dispatcher, as calls that are not inlined would.
    module = load(library.transpile(assemble(source), optimize=False))
    machine = module["Machine"]()
    machine._jit.kept = {}  # -O0 keeps all its functions
    machine.run()
    assert bool(machine._jit.recordings) == is_compiled


def test_a_unit_notices_its_write_to_another_of_its_traces():
    body = "eq r1 21 r7\nor r2 x+3 0\nwmem r2 r1\nset r3 3\nx: add r0 r0 0"
    source = f"set r7 9000\ntop: {body}\nadd r3 r3 -1\njt r3 x\nadd r7 r7 -1\njt r7 top"
    (machine := start(source, "interpreter"))._jit = Jit({})
    assert outcome(machine) == outcome(start(source, "interpreter"))
    assert machine.r0 == 3 and compiled(machine)


def test_a_second_machine_uses_the_units_of_the_first():
    untuned = ROOT / "benchmarks" / "untuned"
    typed = (untuned / "forth.short.txt").read_bytes() + b"19 fib . cr\n"
    words = library.read_program(untuned / "forth.asm")
    make = load(library.transpile(words, format=False))["Machine"]
    output, by_first = make().run(typed), make._jit.traced
    assert make().run(typed) == output
    assert make._jit.traced - by_first > by_first / 2 > 0


@pytest.mark.sampled(2)
@pytest.mark.parametrize("lines_at_once", [5000, 1])
def test_a_long_game_stays_in_the_module_s_functions(game, lines_at_once):
    make = load(library.transpile(library.read_program(game), format=False))["Machine"]
    machine = make()
    for _ in range(5000 // lines_at_once):
        machine.run(b"look\n" * lines_at_once)
    make().run(b"look\n" * 100)
    assert not make._jit.recordings


def test_later_machines_wait_no_longer_for_a_unit_that_exists():
    words = library.read_program(ROOT / "benchmarks" / "changing" / "stub.asm")
    make = load(library.transpile(words, format=False))["Machine"]
    for _ in range(20):
        (machine := make()).run()
    assert machine.interpreted < 5000

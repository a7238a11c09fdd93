import copy
from array import array

import pytest
from support.engines import EXAMPLES, UNCOMPILED, load, outcome, start

import synac
from synac.runtime.codemap import CodeMap

ECHO = """
again:  in r0
shift:  add r0 r0 0
        out r0
        jmp again
"""


def test_the_public_names():
    assert all(getattr(synac, name) for name in synac.__all__)
    assert set(dir(synac)) == {*synac.__all__, "__version__"}


def test_importing_a_module_runs_nothing(capfd):
    module = load(synac.transpile([19, 65, 0]))
    assert capfd.readouterr().out == ""
    assert module["Machine"]().run() == b"A"


def test_machines_are_independent(engine):
    first, second = start(ECHO, engine), start(ECHO, engine)
    first.memory[5] = 1
    assert (first.run(b"a"), second.run(b"a")) == (b"b", b"a")


def test_state_can_be_replaced_or_changed_between_runs(engine):
    machine = start("in r0\npop r1\nout r1\nout r7\nhalt\nout 'Z'", engine)
    machine.run()
    machine.stack, machine.registers = [65], [0] * 7 + [66]
    assert machine.run(b"x") == b"AB"
    assert (machine.halted, machine.run()) == (True, b"")
    machine.pc += 1
    assert machine.run() == b"Z"


def test_a_change_to_code_takes_effect_through_a_kept_reference(engine):
    machine = start(ECHO, engine)
    memory = machine.memory
    for shift, expected in (0, b"a"), (2, b"c"), (0, b"a"):
        memory[5] = shift
        before = machine.interpreted
        assert machine.run(b"a") == expected
    assert engine in UNCOMPILED or machine.interpreted == before


def test_a_copy_that_rewrites_code_leaves_the_original_alone(engine):
    machine = start("a: in r0\nin r1\nwmem r0 r1\nb: out 'x'\njmp a", engine)
    machine.run()
    twin = machine.copy()
    assert twin.run(b"\x08y") == b"y"
    assert machine.run(b"\x7fz") == b"x"
    assert engine in UNCOMPILED or machine.interpreted == 0
    assert machine.run(b"\x08w") == b"w"
    assert copy.deepcopy(twin).run(b"\x7fz") == b"y"


def test_a_copy_takes_the_unread_input(engine):
    machine = start("in r0\nhalt\nin r0\nout r0", engine)
    machine.run(b"ab")
    for each in machine.copy(), machine:
        each.pc = 3
        assert each.run() == b"b"


def test_send(engine):
    machine = start(ECHO, engine)
    assert machine.send("héllo") == machine.send("héllo\n") == "héllo\n"


def test_text_that_is_given_to_run_points_to_send(engine):
    with pytest.raises(TypeError, match=r"send\(\) takes a line of text"):
        start([0], engine).run("look\n")


def test_run_passes_bytes_through(engine):
    assert start(ECHO, engine).run(b"\xef\xbb\xbfa\r\n\xff") == b"\xef\xbb\xbfa\r\n\xff"


def test_a_fault_holds_the_output_of_its_own_call(engine):
    machine = start("out 'a'\nin r0\nout 'b'\npop r0", engine)
    assert machine.run() == b"a"
    with pytest.raises(machine.Fault) as caught:
        machine.run(b"x")
    assert (caught.value.address, caught.value.output) == (6, b"b")


def test_state_out_of_range_is_refused(engine):
    machine = start(ECHO, engine)
    machine.registers[0] = -1
    with pytest.raises(ValueError, match="0 to 65535"):
        machine.run()


@pytest.mark.parametrize("words", [[70000], [-1], [0] * 32769, "text", [1.0]])
def test_bad_words_are_refused(words):
    for use in synac.transpile, synac.Interpreter:
        with pytest.raises(synac.SynacError):
            use(words)


@pytest.mark.parametrize("engine", ["interpreter", "O0", "optimized"])
@pytest.mark.parametrize(
    ("source", "address"),
    [
        ("a: push 1\njmp a", 0),
        ("a: noop\ncall a", 1),
        ("a: jt r0 b\ncall a\nb: ret", 3),
        ("set r0 500\na: push r0\nadd r0 r0 -1\njt r0 a\nb: pop r0\njmp b", 3),
    ],
)
def test_the_stack_limit(engine, source, address):
    machine = start(source, engine)
    machine.max_stack = 100
    assert outcome(machine)["fault"] == (address, "stack limit exceeded")
    assert len(machine.stack) <= 110


def test_a_stack_that_just_fits_is_no_fault(engine):
    machine = start("set r0 100\na: push r0\nadd r0 r0 -1\njt r0 a", engine)
    machine.max_stack = 100
    machine.run()
    assert machine.halted


def test_read_program_takes_a_path_or_a_string():
    path = EXAMPLES / "hello.asm"
    assert synac.read_program(path) == synac.read_program(str(path))
    assert synac.read_program(path)[:2] == [19, ord("H")]


CALLED = """
main:   out "boot"
        push 7
        in r0
        halt
sum:    add r0 r0 r1            ; 13
        out r0
        ret
stop:   out 'x'                 ; 20
        halt
"""


def test_call_runs_one_routine_and_leaves_the_rest_as_it_was(engine):
    machine = start(CALLED, engine)
    assert machine.call(13, r0=60, r1=5) == b"A"
    assert machine.run() == b"boot"
    stack = machine.stack
    assert machine.call(13, r0=61) == b"B"
    assert (machine.r0, machine.pc, machine.halted) == (66, 10, False)
    assert machine.stack is stack and stack == [7]


@pytest.mark.parametrize(("address", "cause"), [(20, "halted"), (10, "wants input")])
def test_call_says_why_a_routine_did_not_return(engine, address, cause):
    machine = start(CALLED, engine)
    machine.run()
    with pytest.raises(machine.Fault, match=f"the routine {cause}") as caught:
        machine.call(address)
    assert caught.value.output == b"x" * (address == 20)
    assert (machine.pc, machine.stack, machine.halted) == (10, [7], False)


def test_call_refuses_bad_arguments():
    with pytest.raises(TypeError, match="'r8' is not a register"):
        start(CALLED).call(13, r8=1)
    with pytest.raises(ValueError, match="not an address"):
        start(CALLED).call(-1)


def test_a_function_whose_words_are_back_is_guarded_again():
    memory = [19, 65, 0]
    code = CodeMap({0: (print, [(0, 1)])}, [(0, 1)], array("H", memory))
    code.invalidate(1)
    assert not code.guarded[1]
    assert code.validate(0, memory) and code.guarded[1]

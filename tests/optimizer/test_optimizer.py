"""That each optimization happens, and that it stops where it would be wrong."""

import re

import pytest
from support.engines import agree, assemble, body_of, outcome, start

import synac


def optimized(source, address=0):
    return body_of(synac.transpile(assemble(source), format=False), address)


def both(source, **registers):
    """Check against the interpreter with registers that the compiler cannot know."""
    results = []
    for engine in "interpreter", "optimized":
        machine = start(source, engine)
        for name, value in registers.items():
            machine.registers[int(name[1])] = value
        results.append(outcome(machine))
    assert results[0] == results[1]
    return machine


XOR = "and r2 r0 r1\nnot r2 r2\nor r0 r0 r1\nand r0 r0 r2"
HELPER_LOOP = f"""
again:  call xor
        add r1 r1 1
        eq r3 r1 500
        jf r3 again
        halt
xor:    push r2
        {XOR}
        pop r2
        ret
"""


def test_a_loop_and_its_helper_become_one_function_without_the_stack():
    code = optimized(HELPER_LOOP)
    assert "for r1 in range(r1, 500)" in code
    assert "r0 = (r0 ^ r1) & 32767" in code
    assert "if r1 == 500:" in code
    assert "stack" not in code


def test_a_routine_that_is_called_by_push_and_jump_counts_as_hot():
    source = "a: push b\njmp f\nb: jt r0 a\nhalt\nf: jmp g\n.word 99\ng: out 'x'\nret"
    assert 'write(b"x")' in optimized(source)


def test_plain_blocks_hold_one_block_each():
    source = synac.transpile(assemble(HELPER_LOOP), optimize=False)
    assert re.findall(r"def block_(\d+)\(m\)", source) == ["0", "2", "13", "14"]
    assert body_of(source, 0) == "    m.stack.append(2)\n    return 14"


def test_constants_and_dead_values_fold():
    code = optimized("set r0 6\nmult r1 r0 7\nadd r0 r2 r3\nset r0 0\njmp 99")
    assert code == "    m.r0, m.r1 = 0, 42\n    return 99"


@pytest.mark.parametrize("r1", [0, 499, 500, 32767, 32768, 33267, 65535])
def test_a_counted_loop_from_any_start(r1):
    assert both(HELPER_LOOP, r0=40000, r1=r1).registers[1] == 500


@pytest.mark.parametrize("r1", [0, 1, 500, 32767, 32768, 32770, 65535])
def test_a_countdown_from_any_start(r1):
    source = "a: mod r2 r1 7\nadd r0 r0 r2\nadd r1 r1 -1\njt r1 a"
    assert "for r1 in range(r1, 0, -1)" in synac.transpile(assemble(source))
    assert both(source, r1=r1).registers[1] == 0


def test_a_counted_loop_that_breaks_or_swaps():
    step = "add r1 r1 1\ngt r3 100 r1\njt r3 a\n"
    breaking = f"o: noop\na: out r1\neq r3 r1 50\njt r3 b\n{step}b: out r1\njt r7 o"
    assert both(breaking).registers[1] == 50
    swapping = f"a: out r4\nset r3 r4\nset r4 r5\nset r5 r3\n{step}"
    assert both(swapping, r4=1, r5=2).registers[4] == 1


@pytest.mark.parametrize(
    "source",
    [
        XOR,
        "not r2 r1\nand r2 r2 r0\nnot r3 r0\nand r3 r3 r1\nor r0 r2 r3",
        "add r2 r0 0\nmult r3 r0 1\nand r4 r0 32767\nor r5 r0 0",
        "add r2 r0 r1\nmod r2 r2 7",
        "add r2 r0 r1\nor r2 r2 r1",
        "add r2 r0 r1\ngt r2 r2 r1",
        "jf r0 a\nadd r2 r0 -1\na: halt",
        "and r2 r0 255\nadd r2 r2 32513",
        "and r2 r0 255\nadd r2 r2 -1",
        "and r2 r0 7\nmod r2 r2 7",
        "gt r2 r0 9\njf r2 a\nhalt\na: gt r3 r0 8\ngt r4 9 r0\njt r7 0",
        "jt r0 a\nhalt\na: set r2 r0\njt r7 0",
    ],
)
def test_arithmetic_is_exact_at_the_limits(source):
    for r0 in 0, 9, 255, 32767, 32768, 65535:
        for r1 in 1, 32767, 40000:
            assert both(source, r0=r0, r1=r1).halted


def test_a_load_does_not_pass_a_store_that_may_be_to_its_word():
    source = "rmem r2 900\nwmem r0 7\nrmem r3 900\nadd r4 r2 r3\nset r2 0\nset r3 0"
    assert both(source, r0=900).registers[4] == 7
    assert both(f"{source}\njt r7 0", r0=900).registers[4] == 7
    source = "rmem r2 900\nwmem 900 7\nout r2\nset r2 0"
    assert both(source).memory[900] == 7


def test_a_load_is_repeated_after_a_loop_that_stores():
    source = """
    outer:  rmem r1 900
            set r2 3
    inner:  rmem r3 900
            add r3 r3 1
            wmem 900 r3
            add r2 r2 -1
            jt r2 inner
            jt r7 outer
    """
    assert both(source).memory[900] == 3


def test_a_register_is_not_written_back_before_an_exit_that_needs_the_old_value():
    machine = both("push r1\njmp a\na: pop r2\nin r3\nset r2 5", r1=9)
    assert machine.registers[2] == 9
    source = "push 7\njmp a\na: pop r0\nout r1\npush r1\npop r2\nset r1 r0\nset r0 r3"
    assert both(source, r1=1, r3=3).registers[:3] == [3, 7, 1]


def test_an_inlined_routine_may_return_elsewhere():
    source = "a: call f\nout 'n'\njt r7 a\nhalt\nf: pop r0\nadd r0 r0 2\npush r0\nret"
    assert agree(source)[1] == b""


def test_an_indirect_call_may_go_where_nobody_guessed():
    source = """
            set r1 f
    again:  call r1
            add r1 r1 r2
            in r2
            jmp again
    f:      out 'f'
            ret
            out 'g'
            ret
    """
    assert agree(source, b"\x02\x01\x00")[1] == b"ffg"


def test_pushes_that_are_held_back_reach_the_stack_at_a_pause():
    machine, _ = agree(
        "a: push 1\ncall f\npop r1\njmp a\nf: push 2\nin r0\npop r0\nret", b"x"
    )
    assert machine.stack == [1, 4, 2]


def test_a_write_whose_range_ends_in_code_is_guarded():
    source = "jmp a\nt: .word 99\na: and r0 r0 15\nadd r0 r0 t\nwmem r0 7\nout 1"
    assert both(source, r0=13).memory[15] == 7


def test_a_hidden_write_to_an_inlined_routine_retires_its_caller():
    source = """
            set r1 3
    again:  call f
            out r0
            rmem r2 pointer
            wmem r2 r1
            add r1 r1 -1
            jt r1 again
            halt
    f:      set r0 9
            ret
    pointer: .word f+2
    """
    assert agree(source)[1] == bytes([9, 3, 2])


@pytest.mark.parametrize(
    "patch",
    [
        "wmem x+3 r1",
        "set r2 x\nadd r2 r2 3\nwmem r2 r1",
        "rmem r2 name\nwmem x+3 r2",
        "rmem r2 name\nwmem x+1 r2",
        "wmem y+1 z",
    ],
)
def test_a_loop_that_patches_its_operands_stays_compiled(patch):
    source = f"""
            set r1 50
    again:  {patch}
    x:      add r0 r0 1
    y:      jmp z
    z:      add r1 r1 -1
            jt r1 again
            halt
    name:   .word r3
    """
    assert both(source, r3=5).interpreted == 0


def test_the_fallback_hands_back_at_the_next_block():
    source = "set r0 5\nwmem x 14\nx: set r0 r0\na: add r1 r1 1\njt r1 a"
    machine, _ = agree(source)
    assert (machine.registers[0], machine.interpreted) == (32762, 2)


def test_a_write_to_guessed_code_is_interpreted_only_once():
    source = """
            set r1 100
    again:  rmem r2 pointer
            wmem r2 r1
            add r1 r1 -1
            jt r1 again
            halt
    cell:   out 5
            ret
    pointer: .word cell+1
    """
    assert 0 < agree(source)[0].interpreted <= 3


def test_a_loop_with_two_ways_in():
    source = (
        "o: set r0 5\njt r1 b\na: out r0\nb: add r0 r0 -1\njt r0 a\neq r1 r1 0\njt r1 o"
    )
    assert agree(source)[1] == bytes([5, 4, 3, 2, 1, 4, 3, 2, 1])


PRINT = "a: jf r1 b\nadd r0 r0 1\nrmem r2 r0\nout r2\nadd r1 r1 -1\njmp a\nb: halt"


@pytest.mark.parametrize("r0", [0, 32760, 32767, 32768])
@pytest.mark.parametrize("r1", [0, 5, 30, 32768 + 9])
def test_a_loop_that_prints_memory_does_most_of_it_at_once(r0, r1):
    assert "put_run" in optimized(PRINT)
    assert both(PRINT, r0=r0, r1=r1).halted


def test_a_register_is_read_before_its_new_value_is_stored():
    source = "push 5\nin r2\njt r2 a\nhalt\na: set r1 r0\npop r0\njmp r3"
    assert agree(f"set r0 9\nset r3 999\n{source}", b"x")[0].registers[:2] == [5, 9]

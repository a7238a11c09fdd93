import random

import pytest
from support.engines import agree, analysis_of, assemble, load

import synac
from synac.compiler.analysis.calls.routine_boundaries import recover


def test_blocks_edges_routines_and_loops():
    program = recover(assemble("a: call f\njt r0 a\nhalt\nf: jf r1 b\nnoop\nb: ret"))
    edges = {start: block.successors for start, block in program.blocks.items()}
    assert edges == {0: (2,), 2: (0, 5), 5: (), 6: (10, 9), 9: (10,), 10: ()}
    assert {entry: r.blocks for entry, r in program.routines.items()} == {
        0: (0, 2, 5),
        6: (6, 9, 10),
    }
    assert program.loops == {0: [0, 2]}


def test_a_callback_is_followed_into_the_routine_that_calls_it():
    source = "set r1 f\ncall each\nhalt\neach: set r5 r1\ncall r5\nret\nf: out 'x'\nret"
    assert recover(assemble(source)).blocks[6].callees == (12,)


def test_a_jump_table_may_point_into_the_middle_of_other_code():
    machine, output = agree(
        "in r0\nadd r0 r0 t\nrmem r0 r0\njmp r0\n"
        "a: out 'a'\nb: out 'b'\nhalt\nt: .word a, b",
        b"\x01",
    )
    assert (output, machine.interpreted) == (b"b", 0)


def test_code_that_nothing_visibly_points_to_is_found():
    machine, output = agree("in r0\ncall r0\nhalt\n.word 999\nout 'x'\nret", b"\x06")
    assert (output, machine.interpreted) == (b"x", 0)


def test_variables_between_instructions_are_not_code():
    program = recover(assemble("jmp a\nv: .word 21\na: wmem v r0\nrmem r1 v\njmp a"))
    assert 2 not in program.instructions


def test_overlapping_instructions_each_get_their_block():
    program = recover([19, 21, 7, 32768, 10, 1, 32768, 1, 6, 1, 19, 89])
    assert list(map(str, program.blocks[0].instructions)) == ["out 21"]
    assert list(map(str, program.blocks[1].instructions)) == ["noop"]


def test_routines_that_only_share_an_exit_are_not_recursive():
    program = recover(assemble("jt r0 bad\ncall f\nbad: halt\nf: jt r1 bad\nret"))
    assert not any(program.cycles.values())


def test_noise_compiles():
    generator = random.Random(1)
    for choices in range(65536), [*range(22), *range(32768, 32776)]:
        words = generator.choices(choices, k=1500)
        assert (
            load(synac.transpile(words, format=False))["Machine"]().memory[:1500]
            == words
        )


@pytest.mark.parametrize("trips", [3000, 30_000])
def test_a_call_whose_trial_runs_out_of_steps_still_has_its_data(trips):
    calls = f"call f\n.word {trips}\n" * 170
    callee = (
        "f: pop r6\nrmem r1 r6\nadd r6 r6 1\nl: add r1 r1 -1\nout r1\njt r1 l\njmp r6"
    )
    analysis = analysis_of(f"in r0\n{calls}halt\n{callee}")
    instructions = analysis.program.instructions
    assert {instructions[2 + 3 * n].data for n in range(170)} == {1}

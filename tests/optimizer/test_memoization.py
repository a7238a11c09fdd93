import math
import sys

import pytest
from support.engines import (
    EXAMPLES,
    ROOT,
    agree,
    analysis_of,
    assemble,
    lines_run,
    module_of,
    outcome,
    start,
)

import synac
from synac.runner.internals import core_of
from synac.runtime.calls import Unwind
from synac.runtime.memo import recall

# r0 = fibonacci(r0). r1 is scratch, and is left alone when r0 < 2.
FIBONACCI = """
fib:    push r1
        gt r1 r0 1
        jt r1 .sum
        pop r1
.base:  add r0 r0 0
        {base}
        ret
.sum:   pop r1
        push r0
        add r0 r0 -1
        call fib
        pop r1
        push r0
        add r0 r1 -2
        call fib
        pop r1
        add r0 r0 r1
        ret
"""


def fibonacci(n, first=0, second=1):
    for _ in range(n):
        first, second = second, (first + second) % 32768
    return first


def program(main, base="noop"):
    return f"{main}\nhalt\n{FIBONACCI.format(base=base)}"


def proofs(source):
    return "# Memoizes" in synac.transpile(assemble(source), format=False)


def results(machine):
    return sum(map(len, module_of(machine)["RESULTS"].values()))


def test_the_analysis_finds_inputs_outputs_and_carried_registers():
    summary = analysis_of(program("call fib")).summaries[3]
    assert (summary.inputs, summary.outputs, summary.carried) == ((0,), (0, 1), (1,))
    assert proofs(program("call fib"))


@pytest.mark.parametrize(
    "base",
    [
        "out r0",
        "in r3",
        "wmem 900 r0",
        "rmem r3 r0",
        "pop r3\npush r3",
        "push r0",
        "jt r2 .x\npush 1\n.x: noop",
        "call r5",
        "jt r2 r5",
        "jt r2 30000\n.word 99",
    ],
)
def test_anything_beyond_registers_is_impure(base):
    assert not proofs(program("call fib", base))


def test_a_deep_recursion_leaves_the_recursion_limit_alone():
    limit = sys.getrecursionlimit()
    machine = start(program("set r0 30000\ncall fib"))
    machine.run()
    assert machine.registers[0] == fibonacci(30000)
    assert sys.getrecursionlimit() == limit


def test_ackermann_finishes():
    machine = start(synac.read_program(EXAMPLES / "ackermann.asm"))
    assert machine.send("4 1") == f"{(2**16 - 3) % 32768}\n"


def test_mutual_recursion_on_other_registers_with_an_indirect_call():
    machine = start("""
            set r6 200
            set r4 100
            call choose
            halt
    choose: jf r4 .one          ; r5 = r6 choose r4
            eq r5 r6 r4
            jt r5 .one
            set r2 split
            call r2
            ret
    .one:   set r5 1
            ret
    split:  push r6
            push r4
            add r6 r6 -1
            call choose
            push r5
            add r4 r4 -1
            call choose
            pop r3
            add r5 r5 r3
            pop r4
            pop r6
            ret
    """)
    machine.run()
    assert machine.registers[5] == math.comb(200, 100) % 32768


def test_a_carried_register_is_kept_or_overwritten_as_it_would_be():
    calls = [(0, 5), (0, 6), (0, 7), (2, 1), (2, 9), (2, 1), (3, 1), (3, 1), (3, 4)]
    main = "\n".join(
        f"set r0 {n}\nset r1 {junk}\ncall fib\nout r1" for n, junk in calls
    )
    assert agree(program(main))[1] == bytes([5, 6, 7, 1, 1, 1, 1, 1, 1])


def test_a_register_that_is_only_moved_is_an_input():
    main = "\n".join(f"set r0 3\nset r4 {n}\ncall fib\nout r5" for n in (1, 2, 3))
    assert agree(program(main, "set r5 r4"))[1] == bytes([1, 2, 3])


@pytest.mark.parametrize(
    ("change", "base"),
    [("wmem fib.base+3 1", "noop"), ("wmem 900 1", "rmem r2 900\nadd r0 r0 r2")],
)
def test_a_patched_operand_or_a_variable_joins_the_key(change, base):
    main = f"set r0 90\ncall fib\nset r7 r0\n{change}\nset r0 90\ncall fib"
    machine = start(program(main, base))
    machine.run()
    assert machine.registers[7] == fibonacci(90)
    assert machine.registers[0] == fibonacci(90, 1, 2)


def test_a_change_to_a_callee_drops_the_cache():
    main = (
        "set r0 9\ncall fib\nout r0\nrmem r2 p\nwmem r2 1\nset r0 9\ncall fib\nout r0"
    )
    helper = "h: add r0 r0 0\n" + "noop\n" * 90 + "ret\np: .word h+3"
    assert agree(program(main, "call h") + helper)[1] == bytes([34, 89])


def test_a_routine_that_returns_through_its_own_push_is_impure():
    assert not proofs("call f\nhalt\nf: jf r0 a\ncall f\nhalt\na: push r1\nret")


def test_a_call_on_an_empty_stack_halts_at_its_own_ret():
    main = "set r0 5\ncall fib\nset r0 5\njmp fib"
    machine, _ = agree(program(main))
    assert machine.memory[machine.pc - 4 : machine.pc + 1] == [
        9,
        32768,
        32768,
        32769,
        18,
    ]


def test_the_cache_is_bounded():
    machine = start(program("in r0\nmult r0 r0 100\ncall fib\njmp 0", "add r0 r0 r7"))
    module_of(machine)["MAX_RESULTS"] = 5000
    for r7 in range(10):
        machine.registers[7] = r7
        machine.run(b"\x14")
        assert machine.registers[0] == fibonacci(2000, r7, r7 + 1)
        assert 0 < results(machine) < 8000


def test_a_routine_that_recurses_once_is_not_memoized():
    assert not proofs("call f\nhalt\nf: jf r0 a\nadd r0 r0 -1\ncall f\na: ret")


def test_a_recursion_that_is_deep_but_not_tabulated():
    source = program("set r0 20000\ncall fib").replace(
        "add r0 r0 -1", "mult r0 r0 -1\nnot r0 r0"
    )
    machine = start(source)
    machine.run()
    assert machine.r0 == fibonacci(20000)


@pytest.mark.parametrize("r0", [0, 1, 2, 3, 4, 9, 12, 32768 + 9])
@pytest.mark.parametrize("step", [1, 2, 3])
def test_a_recursion_that_counts_down_is_exact(r0, step):
    source = f"""
            call f
            halt
    f:      eq r2 r0 4
            jt r2 .base
            gt r2 {step} r0
            jt r2 .base
            push r0
            add r0 r0 -{step}
            call f
            pop r0
            push r1
            push r0
            mod r0 r0 {step}
            call f
            pop r0
            pop r2
            mult r1 r2 3
            add r1 r1 r0
            ret
    .base:  add r1 r0 100
            ret
    """
    machines = start(source), start(source, "interpreter")
    for machine in machines:
        machine.r0 = r0
    assert outcome(machines[0]) == outcome(machines[1])


@pytest.mark.parametrize("base", ["jf r0 5", "mod r2 1 r0"])
def test_a_memoized_call_may_halt_or_fault(base):
    source = program("set r0 9\ncall fib", base)
    assert proofs(source)
    assert outcome(start(source)) == outcome(start(source, "interpreter"))


def test_a_memoized_runaway_meets_the_stack_limit():
    machine = start("call f\nhalt\nf: jt r1 a\nadd r0 r0 1\ncall f\ncall f\na: ret")
    machine.max_stack = 50_000
    assert outcome(machine)["fault"] == (10, "stack limit exceeded")


def test_a_register_that_a_callee_moves_is_an_input_of_its_caller():
    source = """
            set r0 2
            set r3 7
            set r4 8
            call f
            halt
    f:      jf r0 .done
            push r0
            push r4
            set r0 1
            call g
            set r3 r4
            pop r4
            pop r0
            add r0 r0 -1
            call f
            call f
    .done:  ret
    g:      jf r0 .done
            set r4 r3
            add r0 r0 -1
            call g
    .done:  ret
    """
    assert proofs(source)
    assert agree(source)[0].r3 == 7


HEAP = (ROOT / "benchmarks" / "changing" / "no_repeats.asm").read_text()


def test_a_recursion_that_never_repeats_goes_without_its_cache():
    machine, _ = agree(HEAP.replace("8000", "600"))
    assert not module_of(machine)["RESULTS"]


@pytest.mark.parametrize(
    "old, new",
    [
        ("add r0 r0 r0", "add r0 r0 1\nor r0 r0 1"),  # within one call
        ("mult r2 r0 r7", "mult r2 r0 3"),  # from one call to the next
    ],
)
def test_one_that_repeats_changes_to_the_cache(old, new):
    source = HEAP.replace(old, new).replace("set r7 4", "set r7 60")
    agree(source.replace("8000", "12"))
    machine = start(source.replace("8000", "150" if "or" in new else "3000"))
    assert lines_run(machine, limit=1_000_000) and module_of(machine)["RESULTS"]


def test_a_call_that_leaves_for_the_interpreter_is_not_made_again():
    calls = []

    def routine(*arguments):
        calls.append(arguments)
        raise Unwind(7).defer(routine, {})

    assert recall(core_of(start("halt")), 0, routine, {}, 0) is None
    assert len(calls) == 1

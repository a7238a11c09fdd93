import json
from functools import cache
from itertools import product

import pytest
from support.engines import FIXTURES, analysis_of, assemble, outcome, start
from support.model import Model

from synac.compiler.ir.operations import Op
from synac.runner.internals import run_with
from synac.runtime import opcodes
from synac.runtime.codemap import FALLBACK
from synac.runtime.interpreter import interpret
from synac.runtime.jit import Jit
from synac.runtime.opcodes import OPCODES
from synac.runtime.recording import Recorder as Installer
from synac.tools.profiler.recorder import Recorder

EDGES = [
    json.loads(line) for line in (FIXTURES / "edges.jsonl").read_text().splitlines()
]

# Each runs with r1 and r2 as given, and with 99 in r0. The last column is r0 after it.
CASES = [
    ("halt\nset r0 1", 0, 0, 99),
    ("set r0 r1", 40000, 0, 40000),
    ("push r1\npush r2\npop r0\npop r0", 5, 6, 5),
    ("pop: push r1\npop r0", 65535, 0, 65535),
    ("eq r0 r1 r2", 7, 7, 1),
    ("eq r0 r1 r2", 7, 32775, 0),
    ("gt r0 r1 r2", 8, 7, 1),
    ("gt r0 r1 r2", 7, 7, 0),
    ("jmp r1\nhalt\nset r0 1", 3, 0, 1),
    ("jt r1 end\nset r0 1\nend: halt", 32768, 0, 99),
    ("jt r1 end\nset r0 1\nend: halt", 0, 0, 1),
    ("jf r1 end\nset r0 1\nend: halt", 0, 0, 99),
    ("jf r1 end\nset r0 1\nend: halt", 2, 0, 1),
    ("add r0 r1 r2", 32758, 15, 5),
    ("add r0 r1 0", 32769, 0, 1),
    ("mult r0 r1 r2", 12345, 32123, 99),
    ("mult r0 r1 1", 65535, 0, 32767),
    ("mod r0 r1 r2", 65535, 40000, 25535),
    ("and r0 r1 r2", 0b1100 + 32768, 0b1010 + 32768, 0b1000 + 32768),
    ("or r0 r1 r2", 0b1100, 0b1010 + 32768, 0b1110 + 32768),
    ("not r0 r1", 21845, 0, 10922),
    ("rmem r0 r1", 1, 0, 32768),
    ("wmem r1 r2\nrmem r0 900", 900, 50000, 50000),
    ("call r1\nhalt\npop r0", 3, 0, 2),
    ("ret\nset r0 1", 0, 0, 99),
    ("push r1\nret\nhalt\nset r0 1", 4, 0, 1),
    ("in r0", 0, 0, 200),
    ("out r1", 321, 0, 99),
    ("noop\nset r0 1", 0, 0, 1),
]


@pytest.mark.parametrize("engine", ["interpreter", "O0", "optimized"])
@pytest.mark.parametrize(("source", "r1", "r2", "r0"), CASES)
def test_opcode(engine, source, r1, r2, r0):
    machine = start(source, engine)
    machine.registers[:3] = 99, r1, r2
    assert machine.run(b"\xc8") == (b"A" if source.startswith("out") else b"")
    assert machine.halted
    assert machine.registers[:3] == [r0, r1, r2]


def interpreted(words, registers):
    machine = start(words, "interpreter")
    machine.registers[:], machine.stack[:] = registers, [9]
    output = machine.run(b"x")
    return output, machine.registers, machine.stack, machine.memory[:20]


@cache
def analysis_once(words):
    return analysis_of(list(words))


def profiled(words, registers):
    machine = start(words, "interpreter")
    machine.registers[:], machine.stack[:] = registers, [9]
    run_with(machine, Recorder(analysis_once(tuple(words))).run)
    return machine.run(b"x"), machine.registers, machine.stack, machine.memory[:20]


def compiled_at_run_time(words, registers):
    machine = start([], "bare").copy()
    machine.memory[: len(words)], output = words, bytearray()
    machine.registers[:], machine.stack[:] = registers, [9]
    core, jit = machine._enter(b"x", output.append, output.extend), Jit({})
    Installer(jit, core)._install({0: words[: 1 + len(OPCODES[words[0]][1])]})
    end = jit.find(core, 0)(core)
    assert end != 0
    core.pc = core.pc if end == FALLBACK else end
    interpret(core, 9, hand_back=False)
    return output, core.get_registers(), core.stack, core.memory[:20]


@pytest.mark.parametrize("run", [interpreted, profiled, compiled_at_run_time])
@pytest.mark.parametrize("opcode", range(len(OPCODES)), ids=lambda n: OPCODES[n][0])
def test_each_hand_written_engine_follows_the_tables(run, opcode):
    """After the instruction, `out 33` shows that it had its length and fell through."""
    name, roles = OPCODES[opcode]
    assert getattr(opcodes, name.upper()) == opcode
    words = [opcode, *range(32768, 32768 + len(roles)), 19, 33]
    is_arithmetic = name.upper() in Op.__members__ and Op[name.upper()].evaluate
    values = (
        [1, 12, 32767, 40000] if is_arithmetic else [0, 12] if "t" in roles else [12]
    )
    for a, b in product(values, repeat=2):
        registers = [12 if roles == "t" else a, 12 if "t" in roles else a, b, *[0] * 5]
        model = Model(words)
        model.registers[:], model.stack[:] = registers, [9]
        expected = (
            model.run(b"x", 9)[0],
            model.registers,
            model.stack,
            model.memory[:20],
        )
        assert run(words, registers[:]) == expected
        if is_arithmetic:
            assert (
                Op[name.upper()].evaluate(*[a, b][: len(roles) - 1])
                == model.registers[0]
            )


def test_every_opcode_has_a_case():
    tested = {case[0].split()[0].rstrip(":") for case in CASES}
    assert tested == {name for name, _ in OPCODES}


@pytest.mark.parametrize("edge", EDGES, ids=lambda edge: edge["name"])
@pytest.mark.sampled(2)
def test_edge(engine, edge):
    machine = start(edge["words"], engine)
    result = outcome(machine, edge["input"].encode("latin-1"))
    assert result["output"] == edge["output"].encode("latin-1")
    assert machine.pc == edge["pc"]
    if edge["ends"] == "fault":
        assert result["fault"][0] == edge["pc"]
    else:
        assert result["halted"] == (edge["ends"] == "halt")
        assert (machine.registers, machine.stack) == (edge["registers"], edge["stack"])


@pytest.mark.parametrize("noops", [0, 1, 300])
@pytest.mark.parametrize("opcode", range(len(OPCODES)))
def test_each_bad_operand_faults_before_any_effect(opcode, noops):
    """The interpreter changes gear as it warms up. One noop picks the profiler's."""
    roles = OPCODES[opcode][1]
    for index, role in enumerate(roles):
        for word in [32776, 65535, *[5] * (role == "w")]:
            operands = [32768] * len(roles)
            operands[index] = word
            machine = start([21] * noops + [2, 7, opcode, *operands], "interpreter")
            if noops == 1:
                run_with(machine, Recorder(analysis_of(machine.memory)).run)
            cause = "invalid operand" if word > 5 else "destination is not a register"
            assert outcome(machine, b"x") == {
                "output": b"",
                "fault": (noops + 2, cause),
            }
            assert (machine.stack, machine.registers) == ([7], [0] * 8)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("pop r0", "fault at 0 (pop r0): pop from an empty stack"),
        ("push 1\npop r0\npop r1\npop r2\npop r3", "fault at 4 (pop r1): pop from an"),
        ("push 1\njmp a\na: pop r0\npop r1\npop r2", "fault at 6 (pop r1): pop from"),
        ("mod r0 1 r1", "fault at 0 (mod r0 1 r1): division by zero"),
        ("rmem r0 1\nrmem r0 r0", "fault at 3 (rmem r0 r0): read outside memory"),
        ("rmem r0 1\nwmem r0 1", "fault at 3 (wmem r0 1): write outside memory"),
        ("rmem r0 1\njmp r0", "fault at 32768: control left memory"),
        ("noop\n.word 22", "fault at 1 (.word 22): invalid opcode"),
        ("jmp 32767\n.org 32767\n.word 9", "fault at 32767 (add): instruction cut off"),
    ],
)
def test_a_fault_gives_address_instruction_and_cause(engine, source, message):
    machine = start(assemble(source), engine)
    with pytest.raises(machine.Fault) as caught:
        machine.run()
    assert str(caught.value).startswith(message)

import pytest
from support.commands import synac as command
from support.engines import EXAMPLES, assemble, outcome, start

import synac
from synac.compiler.analysis.runs import preboot

PACKED = EXAMPLES / "packed.asm"


def test_unpacked_code_is_compiled_and_readable():
    words = synac.read_program(PACKED)
    assert 'b"Unpacked. Say something: "' in synac.transpile(words, preboot=True)
    machine = start(words, "preboot")
    assert machine.run(b"hi\n") == b"Unpacked. Say something: hi\n"
    assert machine.interpreted == 0


def test_disasm_lists_unpacked_code():
    assert "in r0" not in command("disasm", PACKED).out
    assert "in r0" in command("disasm", "--preboot", PACKED).out


@pytest.mark.parametrize(
    "source",
    [
        "out 'a'\npush 4\nhalt",
        "out 'a'\nmod r0 1 r0",
        "a: add r0 r0 1\njt r0 a\nout 'b'\nin r1",  # beyond the budget
        "a: push r0\nadd r0 r0 1\njt r0 a\nin r1",  # too much stack to keep
        'a: out "abcd"\nadd r0 r0 1\njt r0 a\nin r1',  # too much output to keep
    ],
)
def test_a_program_behaves_as_before(source, monkeypatch):
    monkeypatch.setattr(preboot, "STEP_BUDGET", 20_000 if "'b'" in source else 500_000)
    words = assemble(source)
    assert outcome(start(words, "preboot")) == outcome(start(words, "interpreter"))


def test_early_output_is_replayed_once_by_each_machine():
    machine = start("out 'a'\nin r0", "preboot")
    twin = machine.copy()
    assert (machine.run(), machine.run(), twin.run()) == (b"a", b"", b"a")

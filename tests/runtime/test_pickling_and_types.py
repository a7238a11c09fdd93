"""What a solver needs: other processes, and its type checker and linter."""

import importlib.util
import os
import pickle
import sys

import pytest
from support.commands import run
from support.engines import EXAMPLES, ROOT, start

import synac

POOL = """
import multiprocessing, sys
import ackermann, synac

def finish(machine):
    return machine.send("3"), machine

if __name__ == "__main__":
    machines = [ackermann.Machine(), synac.Interpreter(synac.read_program(sys.argv[1]))]
    for machine in machines:
        machine.memory[27] = 2
        machine.send("0")
    for method in "fork", "spawn":
        with multiprocessing.get_context(method).Pool(1) as pool:
            for text, machine in pool.map(finish, machines):
                print(text.strip(), machine.send("0 7").strip())
"""
SOLVER = """
import ackermann
import synac

machine = ackermann.Machine()
machine.r7 = machine.registers[0] + machine.memory[3] + machine.r1
synac.save_machine(machine.copy(), "a.save")
synac.restore_machine(synac.Interpreter([0]), "a.save")
try:
    print(machine.send("1 1").upper(), machine.run(b"x").hex())
except ackermann.Fault as fault:
    print(fault.address + 1)
machine.run("text")
"""


@pytest.fixture
def module(here):
    source = synac.transpile(synac.read_program(EXAMPLES / "ackermann.asm"))
    (here / "ackermann.py").write_text(source)


def needs(tool):
    return pytest.mark.skipif(not importlib.util.find_spec(tool), reason=f"no {tool}")


def test_machines_cross_into_other_processes(module, here):
    (here / "pool.py").write_text(POOL)
    assert (
        run([sys.executable, "pool.py", EXAMPLES / "ackermann.asm"]).out == "5 9\n" * 4
    )


def test_a_pickle_keeps_unread_input_and_the_program_s_identity(here):
    machine = start("in r0\nwmem 99 r0\nhalt\nin r0\nout r0", "interpreter")
    machine.run(b"ab")
    twin = pickle.loads(pickle.dumps(machine))
    synac.save_machine(twin, "s")
    synac.restore_machine(machine, "s")
    twin.pc += 1
    assert twin.run() == b"b"


def test_registers_by_name(engine):
    machine = start("in r0\nout r7", engine)
    machine.r7 = 65
    assert (machine.run(b"\x05"), machine.r0, machine.registers[7]) == (b"A", 5, 65)


def test_symbols_as_a_path(here):
    (here / "s.toml").write_text('[names]\n0 = "top"')
    for path in "s.toml", here / "s.toml":
        assert "def block_0_top(" in synac.transpile([0], format=False, symbols=path)
    with pytest.raises(synac.SynacError, match="not a dict"):
        synac.transpile([0], symbols={0: "top"})


@needs("mypy")
def test_a_typed_solver_checks_cleanly_but_for_its_mistake(module, here):
    (here / "solver.py").write_text(SOLVER)
    command = [sys.executable, "-m", "mypy", "--strict", "solver.py"]
    report = run(command, status=1, env=os.environ | {"MYPYPATH": str(ROOT)}).out
    assert report.startswith('solver.py:13: error: Argument 1 to "run"')
    assert "Found 1 error" in report


@needs("ruff")
def test_a_module_passes_ruff(module):
    check = [sys.executable, "-m", "ruff", "check", "--isolated", "ackermann.py"]
    assert "passed" in run(check).out
    assert "passed" in run([*check, "--ignore-noqa", "--select", "F"]).out

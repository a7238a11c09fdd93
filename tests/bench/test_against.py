"""`bench --against`, with VMs of all habits."""

import json
import shlex
import sys

import pytest
from support import faulty_vm
from support.commands import needs_posix, synac

from synac.tools.other_vm.transcript import first_difference

# It counts to 20,000 and wraps, and then echoes its input.
PROGRAM = """
        out "the sum: "
count:  add r0 r0 1
        add r1 r1 r0
        eq r2 r0 20000
        jf r2 count
        gt r2 r1 32767
        add r2 r2 '0'
        out r2
        out 10
echo:   in r0
        out r0
        jmp echo
"""


def vm(*switches):
    return shlex.join([sys.executable, "-I", "-S", faulty_vm.__file__, *switches, "{}"])


@pytest.fixture
def bench(here):
    (here / "p.asm").write_text(PROGRAM)
    (here / "typed").write_text("one\ntwo\n")

    def run(*commands, more=(), program="p.asm", status=0):
        against = [word for each in commands for word in ("--against", each)]
        options = "--input", "typed", "--runs", 2, *more
        return synac("bench", program, *against, *options, status=status)

    return run


def test_right_vms_join_the_race_whatever_their_habits(bench):
    commands = vm("banner", "prompt", "crlf"), vm("crash")
    report = json.loads(bench(*commands, more=["--json"]).out)
    names = [entry["name"] for entry in report["engines"]]
    assert names == ["interpreter", "-O0", "optimized", *commands]
    for entry in report["engines"]:
        assert entry["min_seconds"] <= entry["median_seconds"] <= entry["max_seconds"]
        assert entry["speedup"] and not entry["wrong_output"]
        assert bool(entry["synac_speedup"]) == (entry["name"] in commands)


@needs_posix
def test_a_vm_that_spins_with_unflushed_output_is_timed_to_its_last_output(bench):
    out = bench(vm("spin"), more=["--time-limit", 2]).out
    assert "timed to its last output" in out and "x as fast as" in out


def test_a_wrong_vm_gets_no_ratio(bench):
    out = bench(vm("add-65536"), status=1).out
    assert (
        'wrong output: in line 1, expected "the sum: 0\\n", got "the sum: 1\\n"' in out
    )
    assert "as fast as" not in out


@needs_posix
def test_a_wrong_vm_that_spins_is_not_taken_for_a_slow_one(bench):
    out = bench(vm("add-65536", "spin"), more=["--time-limit", 1], status=1).out
    assert "wrong output" in out


def test_a_vm_that_saves_starts_afresh_each_time(bench, here):
    assert "as fast as" in bench(vm("saves"), more=["--as", "p.bin"]).out
    assert not (here / "save.dat").exists()


def test_a_command_must_show_that_it_ran_a_silent_program(bench, here):
    (here / "q.asm").write_text("a: add r0 r0 1\njt r0 a")
    missing, idle = (shlex.join([sys.executable, *w]) for w in (["no.py"], ["-c", ""]))
    out = bench(missing, idle, vm(), program="q.asm", status=1).out
    assert out.count("gave no sign of having run") == 2 and "stderr: " in out
    assert out.count("as fast as") == 1


@needs_posix
def test_a_vm_that_dies_of_a_signal_gets_a_note(bench):
    out = bench(shlex.join(["sh", "-c", f"{vm()}; kill -SEGV $$"])).out
    assert "killed by SIGSEGV" in out and "as fast as" in out


def test_a_module_can_be_raced(bench):
    synac("compile", "p.asm")
    assert "\nmodule " in bench(vm(), program="p.py").out


@pytest.mark.parametrize(
    ("command", "more", "cause"),
    [
        ("./none {}", [], "cannot start"),
        ("'open", [], "no closing quotation"),
        ("", [], "needs a command"),
        (vm(), ["--script", "s"], "s:1: another VM cannot obey !set"),
    ],
)
def test_bad_usage(bench, here, command, more, cause):
    (here / "s").write_text("!set r7 1\n")
    assert cause in bench(command, more=more, status=2).err


@pytest.mark.parametrize(
    ("output", "difference"),
    [
        (b"v1\n42\n> ok\n> ", None),
        (b"142\nok\n", 'in line 1, expected "42\\n", got "142\\n"'),
        (b"42\n", 'in line 2, expected "ok\\n", got nothing more'),
        (b"42\nno\n", 'in line 2, expected "ok\\n", got "no\\n"'),
        (b"ok\n42\n", 'in line 2, expected "ok\\n", got nothing more'),
    ],
)
def test_the_first_difference(output, difference):
    found = first_difference([b"42\n", b"ok\n"], output)
    assert (found and found.text) == difference

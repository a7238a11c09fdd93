import os
import select
import shlex
import signal
import subprocess
import sys
import time

import pytest
from support import faulty_vm
from support.commands import Terminal, needs_posix, synac
from support.engines import EXAMPLES

from synac import Interpreter, read_program

PYTHON = sys.executable, "-I", "-S"
VM = *PYTHON, faulty_vm.__file__


def test_a_right_vm_passes_with_all_its_habits():
    habits = "banner", "prompt", "dump", "crlf", "status", "crash"
    lines = synac("vmtest", "--", *VM, *habits).out.splitlines()
    assert lines[0].startswith("NOTE in: the VM does not stop cleanly at the end")
    assert "  stderr: AssertionError" in lines
    assert lines[-1] == "All 104 tests passed. See also 1 note."


def test_a_failure_shows_the_rule_the_program_and_both_outputs():
    lines = synac("vmtest", "--", *VM, "set-literal", "{}", status=1).out.splitlines()
    assert lines[0].startswith("FAIL set: copies the value of another register")
    assert 'expected "[test: ab]", got "[test: ' in lines[0]
    assert "set r7 r0" in lines[2]
    assert "1 failed" in lines[-1] and "skipped" in lines[-1]


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ("1 / 0", "got nothing; it ended with status 1\n"),
        ("1 / 0", "\n  stderr: ZeroDivisionError"),
        ("import sys; print('no such file', file=sys.stderr)", "stderr: no such file"),
        (
            "raise SystemExit('x\\n' * 9 + 'Error: why\\n' + '  at f\\n' * 30 + 'v1')",
            "Error: why",
        ),
    ],
)
def test_a_vm_that_cannot_be_driven_is_not_blamed_on_out(code, shown):
    out = synac("vmtest", *PYTHON, "-c", code, status=1).out
    assert out.startswith("FAIL start: the VM could not be driven") and shown in out
    assert out.count("FAIL") == 1 and "--as" in out and "walkthrough" in out


@needs_posix
def test_a_crash_at_halt_that_loses_the_buffer_is_blamed_on_halt(here):
    source = (EXAMPLES / "vm.py").read_text()
    (here / "vm.py").write_text(f"{source}import os; os.kill(os.getpid(), 11)")
    out = synac("vmtest", *PYTHON, "vm.py", status=1).out
    assert out.startswith("FAIL halt") and "killed by SIGSEGV" in out


@needs_posix
@pytest.mark.parametrize("number", ["SIGTERM", "SIGHUP"])
@pytest.mark.parametrize("bench", [False, True])
def test_a_signal_leaves_no_vm_and_no_folder(here, number, bench):
    (temporary := here / "temporary").mkdir()
    os.mkfifo(fifo := here / "alive")
    vm = "sh", "-c", f"exec sleep 60 > {shlex.quote(str(fifo))}"
    words = ["vmtest", "--time-limit", "60", "--", *vm]
    if bench:
        words = ["bench", EXAMPLES / "hello.asm", "--against", shlex.join(vm)]
    environment = os.environ | {"TMPDIR": str(temporary)}
    process = subprocess.Popen([sys.executable, "-m", "synac", *words], env=environment)
    with fifo.open() as alive:
        process.send_signal(getattr(signal, number))
        assert process.wait() == -getattr(signal, number)
        assert select.select([alive], [], [], 20)[0]  # once no process holds it open
    assert not list(temporary.iterdir())


@needs_posix
def test_a_vm_that_hangs_is_stopped_with_its_children(here):
    child = "(sleep 1; touch late) & sleep 60"
    out = synac("vmtest", "--time-limit", 0.3, "--", "sh", "-c", child, status=1).out
    assert "seems to hang" in out
    time.sleep(1.2)
    assert not (here / "late").exists()


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_vm_that_floods_is_stopped(stream):
    flood = f"import sys\nwhile True: sys.{stream}.write('x' * 99999)"
    out = synac("vmtest", "--time-limit", 60, *PYTHON, "-c", flood, status=1).out
    assert "flooded" in out and len(out) < 1000


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "needs a command"),
        (["--"], "needs a command"),
        (["--", "./no-vm"], "cannot start './no-vm': no such file"),
        (["--", "python vm.py"], "no shell splits it"),
        (["--as", os.path.abspath("x.bin"), "vm"], "relative name"),
    ],
)
def test_bad_usage(arguments, cause):
    assert cause in synac("vmtest", *arguments, status=2).err


def test_the_arguments_arrive_as_they_are():
    show = "import sys; print(sys.argv[1:4], sys.argv[4][:6], sys.argv[4][-4:])"
    words = "--", "$HOME *", "--as", "--rom={}"
    out = synac("vmtest", "--", *PYTHON, "-c", show, *words, status=1).out
    assert "['--', '$HOME *', '--as'] --rom= .bin" in out


def test_the_export(here):
    synac("vmtest", "--export", "new/tests")
    index = (folder := here / "new" / "tests") / "index.tsv"
    names = [line.split("\t")[0] for line in index.read_text().splitlines()]
    assert len(names) == 104
    for name in names:
        machine = Interpreter(read_program(folder / f"{name}.bin"))
        expected = (folder / f"{name}.out").read_bytes()
        if "pop-empty" not in name:
            assert machine.run((folder / f"{name}.in").read_bytes()) == expected != b""
    (folder / "01-out.out").write_text("my notes")
    synac("vmtest", "--export", "new/tests")
    assert (folder / "01-out.out.orig").read_text() == "my notes"


def test_progress_shows_at_a_terminal():
    terminal = Terminal("vmtest", "--", *VM)
    terminal.expect("testing [")
    terminal.type("\x03")
    assert terminal.status() == 130

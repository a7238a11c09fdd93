import os
import shutil
import sys
import time

import pytest
from support import faulty_vm
from support.commands import Terminal, needs_posix, synac

from synac import Interpreter, read_program

PYTHON = sys.executable, "-I", "-S"
VM = *PYTHON, faulty_vm.__file__


def test_a_right_vm_passes_with_all_its_habits():
    habits = "banner", "prompt", "dump", "crlf", "status", "spin"
    assert synac("vmtest", "--", *VM, *habits).out == "All 86 tests passed.\n"


def test_a_failure_shows_the_rule_the_program_and_both_outputs():
    lines = synac("vmtest", "--", *VM, "set-literal", "{}", status=1).out.splitlines()
    assert lines[0].startswith("FAIL set: copies the value of another register")
    assert 'expected "[test: ab]", got "[test: ' in lines[0]
    assert "set r7 r0" in lines[2]
    assert "1 failed" in lines[-1] and "skipped" in lines[-1]


def test_a_crash_is_shown():
    out = synac("vmtest", *PYTHON, "-c", "1 / 0", status=1).out
    assert 'got nothing; it ended with status 1, and said "ZeroDivisionError' in out
    assert out.count("FAIL") == 1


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


@needs_posix
@pytest.mark.parametrize("name", ["game.bin", "data/game.bin", "../game.bin"])
@pytest.mark.sampled(2)
def test_a_fixed_name_leaves_the_users_file_alone(name, here, monkeypatch):
    (here / "work" / "data").mkdir(parents=True)
    monkeypatch.chdir(here / "work")
    shutil.copy(faulty_vm.__file__, "vm.py")
    (own := here / "work" / name).write_bytes(b"mine")
    before = sorted(here.rglob("*"))
    arguments = "--as", name, "--", *PYTHON, "vm.py", "noop-two-words", name
    assert synac("vmtest", *arguments, status=1).out.startswith("FAIL noop")
    assert (own.read_bytes(), sorted(here.rglob("*"))) == (b"mine", before)


def test_the_export(here):
    synac("vmtest", "--export", "new/tests")
    index = (folder := here / "new" / "tests") / "index.tsv"
    names = [line.split("\t")[0] for line in index.read_text().splitlines()]
    assert len(names) == 86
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

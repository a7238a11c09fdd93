"""An exit status says what is so, whatever surrounds the command."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support.commands import SYNAC, needs_posix, run, synac

pytestmark = needs_posix
FIND_A = "search echo.asm --vary r7=0..2 --prints b".split()


@pytest.fixture(autouse=True)
def programs(here):
    (here / "a.asm").write_text("out 'a'")
    (here / "faulty.asm").write_text("out 'b'\npop r0")
    (here / "echo.asm").write_text("in r0\nadd r0 r0 r7\nout r0")


def status_unread(command, both):
    """With a reader that has gone before the command starts."""
    reader, writer = os.pipe()
    os.close(reader)
    errors = writer if both else subprocess.PIPE
    done = subprocess.run(command, input=b"", stdout=writer, stderr=errors)
    os.close(writer)
    assert b"Traceback" not in (done.stderr or b"")
    return done.returncode


@pytest.mark.parametrize("both", [False, True], ids=["|", "2>&1|"])
@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("diff a.asm faulty.asm", 1),
        ("compile --check a.asm", 1),
        ("decompile --check a.asm -o a.py", 1),
        ("run faulty.asm", 1),
        ("profile faulty.asm --show-output", 1),
        ("search a.asm --vary r1=0..1 --until r0", 1),
        ("search a.asm --vary r1 --until r1 --all", 0),
        ("run gone.asm", 2),
        ("disasm a.asm", 0),
    ],
)
@pytest.mark.sampled(3)
def test_a_closed_pipe_changes_no_verdict(here, line, status, both):
    (here / "a.py").write_text("stale\n")
    assert status_unread([*SYNAC, *line.split()], both) == status


@pytest.mark.parametrize("command", ["compile", "decompile"])
def test_a_closed_pipe_hides_no_fault_of_a_generated_file(command):
    synac(command, "faulty.asm", "-o", "p.py")
    assert status_unread([sys.executable, "p.py"], both=False) == 1


@pytest.mark.parametrize(
    ("source", "options", "said"),
    [
        (
            "a: jt r1 a",
            "--vary r1=0..1 --time-limit 0.2",
            "1 of the 2 values in r1=0..1",
        ),
        ("a: call a", "--vary r1=5 --max-stack 99", "stack limit of 99 words"),
        ("in r0\na: jmp a", "--lines a.asm --time-limit 0.2", "cut short 1 line"),
    ],
)
def test_a_search_that_a_limit_cuts_short_is_undecided(here, source, options, said):
    (here / "p.asm").write_text(source)
    error = synac("search", "p.asm", "--until", "r7", *options.split(), status=3).err
    assert "undecided" in error and said in error and "no match" not in error


def descendants(pid):
    for path in Path(f"/proc/{pid}/task").glob("*/children"):
        for child in map(int, path.read_text().split()):
            yield from (child, *descendants(child))


@pytest.mark.skipif(sys.platform != "linux", reason="finds the workers in /proc")
def test_a_killed_worker_is_a_failure(here):
    (here / "p.asm").write_text("a: jt r1 a")
    line = "search p.asm --vary r1 --until r1==0 --all --time-limit 99 --jobs 1"
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*SYNAC, *line.split()], **pipes) as process:
        assert process.stdout.readline() == b"r1=0\n"
        for worker in list(descendants(process.pid)):
            os.kill(worker, signal.SIGKILL)
        assert b"a worker died" in process.stderr.read()
    assert process.returncode == 2


def test_a_worker_that_dies_between_two_tasks_is_a_failure():
    from synac import SynacError
    from synac.tools.search.pool import Pool

    with Pool(type, 9, 1) as pool:
        assert not any(pool.outcomes([], str))
        pool._start_worker()
        pool._workers[0].process.kill()
        pool._workers[0].process.join()
        with pytest.raises(SynacError, match="a worker died at 0"):
            list(pool.outcomes([1], str))


@pytest.mark.parametrize("command", [FIND_A, ["bench", "echo.asm"]])
def test_standard_input_is_left_for_the_caller(command):
    reader, writer = os.pipe()
    os.write(writer, b"22\n")
    done = subprocess.run([*SYNAC, *command], stdin=reader, capture_output=True)
    os.close(writer)
    assert os.read(reader, 9) == b"22\n"
    os.close(reader)
    assert done.returncode < 2 and b"--input" in done.stderr
    assert "--input" not in run([*SYNAC, *command, "--input", "/dev/stdin"], b"a").err


def test_a_routine_that_waits_for_input_is_no_match():
    done = synac(*FIND_A[:4], "--call", "0", "--until", "r7", status=1)
    assert "3 values ended waiting for input; --input" in done.err


def test_files_in_the_current_folder_are_not_imported(here):
    for name in "struct", "signal", "select", "pickle", "random", "argparse":
        (here / f"{name}.py").write_text("raise SystemExit(9)")
    (here / "in").write_text("a")
    assert run([*SYNAC, *FIND_A, "--input", "in"]).out == "r7=1\n"


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "cp037", "ascii"])
def test_generated_files_give_the_machine_s_bytes(here, encoding):
    (here / "p.asm").write_text('f: out "aé\\n"\nout 255')
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    for command in "compile", "decompile":
        synac(command, "p.asm", "-o", "p.py")
        assert (
            run([sys.executable, "p.py"], env=environment).stdout == b"a\xc3\xa9\n\xff"
        )
    called = [sys.executable, "-c", "import p; p.routine_0_f()"]
    assert run(called, env=environment).stdout == b"a\xc3\xa9\n\xff"

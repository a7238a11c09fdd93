import os

import pytest
from support.commands import synac
from support.engines import EXAMPLES

# It overwrites the instruction in hand, and one that has run, and then faults.
RESTLESS = """
again:  wmem again + 2, 'y'
shown:  out 'a'
        wmem shown + 1, 'b'
        in r7
        eq r1 r7 10
        jf r1 again
        pop r0
"""


@pytest.mark.parametrize("source", [RESTLESS, (EXAMPLES / "hello.asm").read_text()])
def test_the_trace_of_a_run_is_the_debuggers(source, here):
    (here / "p.asm").write_text(source)
    (here / "typed").write_text("xy\n")
    plain = synac("run", "p.asm", "--input", "typed", status=None)
    traced = synac("run", "p.asm", "--input", "typed", "--trace", "a", status=None)
    assert (traced.stdout, traced.returncode) == (plain.stdout, plain.returncode)
    synac("debug", "p.asm", "--input", "typed", stdin=b"trace b\nc\n")
    assert (here / "a").read_text() == (here / "b").read_text() != ""


def test_a_line_shows_the_instruction_as_it_ran(here):
    (here / "p.asm").write_text(RESTLESS)
    synac("compile", "p.asm")
    synac("run", "p.py", "--trace", "t", stdin=b"x\n", status=1)
    lines = (here / "t").read_text().splitlines()
    assert lines[3] == "    8: in r7                    [0 0 0 0 0 0 0 120]"
    assert [line.split()[2] for line in lines if " out " in line] == ["97", "98"]


def test_only_a_trace_is_replaced(here):
    (here / "p.asm").write_text("out 65")
    for _ in range(2):
        synac("run", "p.asm", "--trace", "t")
    (here / "t").write_text(notes := (here / "t").read_text() + "a note\n")
    assert "not a trace" in synac("run", "p.asm", "--trace", "t", status=2).err
    assert "also an input" in synac("run", "p.asm", "--trace", "p.asm", status=2).err
    assert (here / "t").read_text() == notes


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")
def test_a_full_disk(here):
    (here / "p.asm").write_text("a: jmp a")
    done = synac("run", "p.asm", "--trace", "/dev/full", status=2)
    assert "cannot write /dev/full: No space left" in done.err


@pytest.mark.parametrize("old", [False, True])
def test_a_run_with_status_2_leaves_the_folder_as_it_was(here, old):
    resource = pytest.importorskip("resource")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    (here / "p.asm").write_text("a: in r0\njmp a")
    (here / "s").write_text("one\n!nonsense\n")
    if old:
        synac("run", "p.asm", "--trace", "t", stdin=b"a")
    before = {path: path.read_bytes() for path in here.iterdir()}
    traced = "run", "p.asm", "--trace", "t"
    synac(*traced, stdin=b"a" * 9000, status=2, preexec_fn=limit)
    synac(*traced, "--script", "s", status=2)
    assert {path: path.read_bytes() for path in here.iterdir()} == before
    synac(*traced, stdin=b"ab")
    assert len((here / "t").read_text().splitlines()) == 6
    assert len(list(here.iterdir())) == 3

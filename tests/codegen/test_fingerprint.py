"""A module is right, or says that it is not."""

import os
import re
import shutil
import sys

import pytest
from support.commands import needs_posix, run, write_binary
from support.commands import synac as command
from support.engines import EXAMPLES, ROOT, assemble, labelled, load

import synac

needs_git = pytest.mark.skipif(not shutil.which("git"), reason="no git")
ADVENTURE = (EXAMPLES / "adventure.asm").read_text()
TWO_CALLS = "main: call a\ncall b\nhalt\na: out 'a'\nret\nb: out 'b'\nret\n"
MERGES = {
    "rows of a table": [
        (ROOT / "tests/cases/merge" / f"{name}.asm").read_text()
        for name in ("ours", "base", "theirs")
    ],
    "two routines": [
        ADVENTURE.replace("cannot go that", "can never go that"),
        ADVENTURE,
        ADVENTURE.replace("main:", 'main: out "? "\n'),
    ],
    "two new labels": [
        TWO_CALLS.replace("a: out 'a'", "a: call x\nout 'a'\nret\nx: out 'x'"),
        TWO_CALLS,
        TWO_CALLS.replace("b: out 'b'", "b: jmp y\ny: out 'b'"),
    ],
}


def merged(here, sources, form, *options):
    """The status of `git merge-file`, which leaves its result in p.py."""
    names = "p.py", "base.py", "theirs.py"
    for name, source in zip(names, sources, strict=True):
        text = (
            labelled(source) if form == "labels" else synac.transpile(assemble(source))
        )
        (here / name).write_text(text)
    return run(["git", "merge-file", *options, *names], status=None).returncode


@needs_git
@pytest.mark.parametrize("case", MERGES)
def test_any_two_changes_conflict_and_compiling_is_the_way_out(here, case):
    assert merged(here, MERGES[case], "labels") > 0
    assert "merge conflict" in command("run", "p.py", status=2).err
    (here / "p.asm").write_text("out 'a'")
    assert command("compile", "p.asm").err == ""
    assert not list(here.glob("*.orig")) and run([sys.executable, "p.py"]).out == "a"


@needs_git
@pytest.mark.parametrize("side", ["--ours", "--theirs"])
@pytest.mark.parametrize("case", MERGES)
def test_a_mix_refuses_to_run(here, case, side):
    merged(here, MERGES[case], "labels", side)
    for done in run([sys.executable, "p.py"], status=2), command(
        "run", "p.py", status=2
    ):
        assert done.out == "" and re.fullmatch(".*compile .* again\n", done.err)


@needs_git
def test_a_mix_with_just_one_side_s_memory_says_so(here):
    base = "in r0\nHERE\nout r0\nout r0\nout r1\njmp end\nend: out r5\nout r6"
    lines = "mult r0 r0 2", "add r0 r0 0", "add r5 r5 1"
    merged(here, [base.replace("HERE", line) for line in lines], "labels", "--ours")
    for done in run([sys.executable, "p.py"]), command("run", "p.py"):
        assert "warning: edited or merged" in done.err


@needs_git
def test_a_mix_of_binaries_cannot_be_imported(here):
    base = "out 'a'\n.space 99, 21\nout 'b'"
    merged(
        here, [base.replace("'a", "'A"), base, base.replace("'b", "'B")], "", "--ours"
    )
    with pytest.raises(ImportError, match="mix of two versions"):
        load((here / "p.py").read_text())


def test_the_state_after_a_preboot_is_part_of_the_fingerprint():
    source = synac.transpile(assemble("out 'a'\nin r0"), preboot=True)
    with pytest.raises(ImportError):
        load(source.replace('BOOT_OUTPUT = b"a"', 'BOOT_OUTPUT = b"b"'))


def test_a_preboot_may_fill_memory_at_the_source_s_last_label():
    source = "wmem heap 65\nin r0\nrmem r0 heap\nout r0\nhalt\nheap:"
    assert load(labelled(source, preboot=True))["Machine"]().run(b"x") == b"A"


def test_an_edited_function_runs_but_no_tool_takes_it_for_its_source(here):
    (here / "p.asm").write_text('out "yes"')
    command("compile", "p.asm")
    source = (here / "p.py").read_text()
    (here / "p.py").write_text(f"#!/usr/bin/env python3\n{source}", newline="\r\n")
    command("diff", "p.asm", "p.py")
    assert run([sys.executable, "p.py"]).err == ""
    (here / "p.py").write_text(source.replace('write(b"yes")', 'write(b"no")'))
    assert run([sys.executable, "p.py"]).out == command("run", "p.py").out == "no"
    (here / "s").write_text("x")
    for line in [
        "diff p.asm p.py",
        "profile p.py",
        "debug p.py",
        "run p.py --interpret",
        "search p.py --vary r0 --prints no --script s",
    ]:
        assert "p.py was edited" in command(*line.split(), status=2).err


@needs_posix
@pytest.mark.parametrize("line", ["compile", "asm", "disasm -o l.txt", "explore"])
def test_output_that_has_not_changed_is_not_written(here, line):
    (here / "p.asm").write_text("out 'a'")
    command(*line.split(), "p.asm")
    [output] = set(here.iterdir()) - {here / "p.asm"}
    os.utime(output, (1, 1))
    command(*line.split(), "p.asm")
    assert output.stat().st_mtime == 1


def test_an_included_file_is_no_program(here):
    (here / "main.asm").write_text('.include "part.asm"\nend: halt')
    (here / "part.asm").write_text("jmp end")  # which does not assemble alone
    for options in [], ["--check"]:
        assert command("compile", *options, "main.asm", "part.asm").err == ""
    assert [path.name for path in here.glob("*.py")] == ["main.py"]
    (here / "part.asm").write_text('.include "main.asm"')
    assert "cycle" in command("compile", "main.asm", "part.asm", status=2).err


def test_a_binary_s_module_differs_in_its_fingerprint_too(here):
    def line(words):
        write_binary(here / "p.bin", words)
        return re.findall(
            "(?m)^FINGERPRINT.*", command("compile", "p.bin", "-o", "-").out
        )

    assert len({*line([0, 1]), *line([0, 2]), *line([0, 1, 0])}) == 2

"""No command loses a file that it did not write."""

import shutil

import pytest
from support.commands import synac
from support.engines import EXAMPLES


@pytest.fixture
def binary(here):
    synac("asm", EXAMPLES / "packed.asm", "-o", "game.bin")
    return (here / "game.bin").read_bytes()


def edit(path):
    path.write_text(path.read_text() + "noop\n")


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_the_binary_that_a_listing_came_from_survives(here, binary):
    synac("disasm", "game.bin", "--preboot", "-o", "game.asm")
    assert "came from" in synac("asm", "game.asm", status=2).err
    assert (here / "game.bin").read_bytes() == binary
    assert "game.bin.orig" in synac("asm", "game.asm", "-o", "game.bin").err
    edit(here / "game.asm")
    assert synac("asm", "game.asm").err == ""
    assert (here / "game.bin.orig").read_bytes() == binary


def test_assembling_over_one_s_own_output_just_works(here, binary):
    synac("disasm", "game.bin", "-o", "mine.asm")
    for extra in 0, 2, 4:
        assert synac("asm", "mine.asm").err == ""
        assert len((here / "mine.bin").read_bytes()) == len(binary) + extra
        edit(here / "mine.asm")
    assert names(here) == ["game.bin", "mine.asm", "mine.bin"]


def test_a_renamed_binary_is_still_recognized(here, binary):
    synac("disasm", "game.bin", "--preboot", "-o", "new.asm")
    shutil.move("game.bin", "new.bin")
    synac("asm", "new.asm")
    assert (here / "new.bin.orig").read_bytes() == binary


@pytest.mark.parametrize("listing", ["0: out 65\n", "routine_0:\n    out 65   ; 0\n"])
def test_a_listing_that_names_no_origin_keeps_the_first_binary(here, binary, listing):
    (here / "game.asm").write_text(listing)
    for _ in range(2):
        synac("asm", "game.asm")
        edit(here / "game.asm")
    assert names(here) == ["game.asm", "game.bin", "game.bin.orig"]
    assert (here / "game.bin.orig").read_bytes() == binary


@pytest.mark.parametrize(
    ("command", "name"),
    [("compile", "o.py"), ("disasm", "o.asm"), ("cfg", "o.dot"), ("asm", "o.bin")],
)
def test_an_output_option_keeps_a_copy_of_a_foreign_file(here, command, name):
    (here / name).write_text("my notes\n")
    for source in "hello.asm", "packed.asm":
        synac(command, EXAMPLES / source, "-o", name)
    assert names(here) == [name, f"{name}.orig"]
    assert (here / f"{name}.orig").read_text() == "my notes\n"


def test_saves_and_traces_replace_only_their_own_kind(here, binary):
    (here / "notes.txt").write_text("my notes")
    (here / "s").write_text("!save a\n!save a\n!save notes.txt\n")
    error = synac("run", "game.bin", "--script", "s", status=2).err
    assert "s:3: cannot write notes.txt: it exists and is not a save" in error
    typed = b"trace t\ns\ntrace t\ns\nsave t\ntrace a\ntrace notes.txt\n"
    done = synac("debug", "game.bin", stdin=typed)
    assert done.out.count("Tracing to t.") == 2
    assert (done.err.count("not a trace"), done.err.count("not a save")) == (2, 1)
    assert (here / "notes.txt").read_text() == "my notes"

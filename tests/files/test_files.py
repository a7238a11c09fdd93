"""Reading and writing, and the one clear message that bad input gets."""

import gzip
import json
import os
import re
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support.commands import needs_posix, run, write_binary
from support.commands import synac as command
from support.engines import EXAMPLES

import synac
from synac.files.disk import as_text
from synac.files.scripts import read_scripts

HELLO = EXAMPLES / "hello.asm"
HINT = [9, 32768, 32769, 4, 19, 32768]


def refused(*arguments, **options):
    done = command(*arguments, status=2, **options)
    assert done.out == ""
    assert done.err.count("\n") == 1
    return done.err


@pytest.mark.parametrize(
    "text",
    [
        "9,32768,32769,4,19,32768",
        "# from a table\n9.0,32768.0,32769.0\n4.0,19.0,32768.0\n",
        "9 32768\r\n32769\t4\r\n\r\n19, 32768,\r\n",
        '\ufeff"9";"32768";"32769";;\n"4";"19";"0x8000"',
        "[9, 32768, 32769, 4, 19, 32768]",
        "9,32768,32769,\n4,19,32768,\n",
        "9,\n32768,\n32769,\n4,\n19,32768\n",
        "9,32768,32769,4\n19,32768,,\n",
    ],
)
@pytest.mark.parametrize("name", ["p.txt", "P.CSV"])
def test_word_lists(here, text, name):
    (here / name).write_text(text, "utf-8")
    assert synac.read_program(name) == HINT


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@given(st.text("ab é€…ñ!", min_size=1), st.sampled_from(["", "; coding: latin-1\n"]))
def test_text_is_read_in_each_encoding_however_odd_it_looks(encoding, text, comment):
    data = f'{comment}.string "{text}"'.encode(encoding)
    assume(encoding != "cp1252" or "\ufffd" in data.decode(errors="replace"))
    assert as_text(data, "p.asm") == f'{comment}.string "{text}"'


def test_windows_1252_in_which_two_bytes_happen_to_be_utf_8():
    assert as_text('out "„Gruß“"'.encode("cp1252"), "p.asm") == 'out "„Gruß“"'


def test_a_spreadsheet_with_one_instruction_in_each_row(here):
    (here / "p.csv").write_text("9,32768,32769,4\n19,32768,,\n0,,,\n")
    assert synac.read_program("p.csv") == [*HINT, 0]


def test_a_long_word_list_is_refused_without_reading_it_all(here):
    (here / "p.txt").write_text("21," * 40_000 + "unread")
    assert "more than 32768 words" in refused("run", "p.txt")


@needs_posix
def test_a_fifo_in_the_cache_is_replaced(here, monkeypatch):
    monkeypatch.setenv("SYNAC_CACHE", "cache")
    command("run", "-O0", HELLO)
    [entry] = (here / "cache").iterdir()
    entry.unlink()
    os.mkfifo(entry)
    assert command("run", "-O0", HELLO).out == "Hello, world!\n" and entry.is_file()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")
@pytest.mark.parametrize("line", ["synac --help", "synac --version", "hello --help"])
def test_help_on_a_full_device(here, line):
    command("compile", HELLO, "-o", "hello.py")
    done = run(["sh", "-c", f'"$0" -m {line} > /dev/full', sys.executable], status=2)
    assert done.err.count("\n") == 1 and "space left" in done.err


def test_every_command_reads_a_word_list(here):
    (here / "p.txt").write_text("19,65,0")
    assert command("run", "p.txt").out == "A"
    for name in "compile", "asm", "disasm", "cfg", "debug":
        command(name, "p.txt")
    command("diff", "p.txt", "p.bin")


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("p.bin", b"\x15\0\0", "odd number of bytes (3)"),
        ("p.bin", b"\x15\0" * 32769, "more than 32768 words"),
        ("p.bin", gzip.compress(b"x" * 99, mtime=0), "gzip archive (.tgz)"),
        ("p.bin", b"PK\3\4" + bytes(99999), "zip archive"),
        ("p.bin", b"\n<!DOCTYPE html><html>", "web page"),
        ("p.bin", b"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        ("p.bin", b"\0\x15\0\x15\0\x13\0W", "byte order swapped"),
        ("p.bin", b"9,32768,32769,4\n", "list of numbers; name it .txt"),
        ("p.bin", b"out 'a'\nhalt\n", "assembly must be named .asm"),
        ("p.bin", "out 'a'\nhalt\n".encode("utf-16"), "assembly must be named .asm"),
        ("p.bin", b"\xf0\x91\x02\x01", "first word, 37360, is no opcode"),
        ("p.txt", b"\x15\0\x15\0\x13\0", "binary data"),
        ("p.txt", b"9,x", "p.txt:1:3: 'x' is not a number"),
        ("p.txt", b"9,65536", "'65536' is not a number from 0 to 65535"),
        ("p.csv", b"9,,4", "a number is missing"),
        ("p.csv", b"19,65\n19,\n19,66\n", "p.csv:2: the last cell is empty"),
        ("p.csv", b"19;65;21\n19;;\n9;9;\n0;0;0", "p.csv:2: the last cell is empty"),
        ("p.csv", b'"19",""\n"19","66"', "p.csv:1: the last cell is empty"),
        ("p.asm", b'out "\xc3\xbc"\n; \xe9', "p.asm:2: this line is not valid UTF-8"),
        ("p.asm", b'out "\xc3\xbc" ; \xe9', "p.asm:1: this line is not valid UTF-8"),
        ("p.csv", b",9,4", "a number is missing"),
        ("p.csv", b"9;32 768;4", "'32 768' is not a number"),
        ("p.csv", "9,32\xa0768".encode(), "is not a number"),
        ("p.csv", b"#REF!,4", "'#REF!' is not a number"),
        ("p.asm", b"; \x81\xe9", "p.asm: not text in UTF-8, UTF-16 or Windows-1252"),
        ("p.asm", "halt".encode("utf-16-le"), "UTF-16 without a byte order mark"),
        ("p.txt", b"22", "first word, 22, is no opcode"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_program(here, name, data, cause):
    (here / name).write_bytes(data)
    (here / "out.py").write_text("kept")
    assert cause in refused("compile", name, "-o", "out.py")
    assert cause in refused("run", name)
    assert (here / "out.py").read_text() == "kept"


@needs_posix
@pytest.mark.parametrize(
    "name", ["compile", "run", "asm", "disasm", "cfg", "debug", "bench"]
)
def test_a_missing_file_a_folder_and_an_endless_file(here, name):
    assert "no such file" in refused(name, "gone.bin")
    assert "folder" in refused(name, here)
    assert "/dev/zero" in refused(name, "/dev/zero")


@needs_posix
@pytest.mark.parametrize("name", ["compile", "asm", "disasm"])
def test_an_output_that_cannot_be_written(here, name):
    (here / "a.asm").write_text('.include "b.asm"')
    (here / "b.asm").write_text("noop")
    (here / "link").symlink_to("a.asm")
    (here / "locked").touch(0o444)
    for output, cause in [
        ("./a.asm", "also an input"),
        ("link", "also an input"),
        ("b.asm", "also an input"),
        ("locked", "read-only"),
        ("gone/out", "folder does not exist"),
        (".", "is a folder"),
        *[("/dev/full", "no space left")] * os.path.exists("/dev/full"),
    ]:
        assert cause in refused(name, "a.asm", "-o", output)
    assert (here / "b.asm").read_text() == "noop"


def test_a_write_that_fails_midway_leaves_the_old_file(here):
    (here / "out.py").write_text("kept")

    resource = pytest.importorskip("resource")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    assert "cannot write out.py" in refused(
        "compile", HELLO, "-o", "out.py", preexec_fn=limit
    )
    assert [(p.name, p.read_text()) for p in here.iterdir()] == [("out.py", "kept")]


def test_the_default_output_replaces_only_a_generated_module(here):
    write_binary(here / "p.bin", [0])
    (here / "p.py").write_text("mine")
    assert "not generated by synac" in refused("compile", "p.bin")


def test_foreign_python_is_refused_before_it_runs(here):
    (here / "p.py").write_text("open('ran', 'w')")
    for name in "run", "debug":
        assert "not generated by synac" in refused(name, "p.py")
    assert not (here / "ran").exists()


def test_a_damaged_or_newer_module(here):
    source = synac.transpile([0], format=False)
    (here / "p.py").write_text(source[: len(source) // 2])
    assert "damaged" in refused("run", "p.py")
    (here / "p.py").write_text(source.replace("format 4", "format 99"))
    assert "newer synac" in refused("run", "p.py")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[name]", "did you mean 'names'?"),
        ("[names]\nmain = 5", "'main' is not an address"),
        ("[names]\n5 = 6", "must be text"),
        ('[names]\n5 = ""', "is empty"),
        ('[names]\n5 = "a"\n6 = "a"', "names both 5 and 6"),
        ("[names]\nentries = [1]", "before the first [table]"),
        ("entries = [40000]", "40000 is not an address"),
        ("entries = [", "s.toml: "),
        ("[names]\n5 main", "a symbol file has lines like"),
        ("0 main\nwhat is this", "line 2 is no address and name; a symbol file has"),
        ("17ab main", "hexadecimal after 0x"),
    ],
)
def test_a_bad_symbol_file(here, text, cause):
    (here / "s.toml").write_text(text)
    assert cause in refused("disasm", HELLO, "--symbols", "s.toml")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.sym", "; mine\n0 main\n0x2\tsecond  # too\n"),
        ("s.txt", "main = 0\nsecond: 2\n"),
        ("s.csv", '0,"main"\r\n2;second'),
        ("s.asm", "main: out 1\nsecond: halt"),
    ],
)
def test_symbols_from_a_plain_list_or_a_source(here, name, text):
    (here / name).write_text(text)
    write_binary(here / "p.bin", [19, 65, 19, 66])
    listing = command("disasm", "p.bin", "--symbols", name).out
    assert re.findall(r"(?m)^(\w+):", listing) == ["main", "second"]


def soup(*tokens):
    pieces = st.lists(
        st.sampled_from([*tokens, " ", "\n"]) | st.text(max_size=2), max_size=30
    )
    return pieces.map(lambda p: "".join(p).encode()) | st.binary(max_size=40)


JSON = st.recursive(
    st.none() | st.integers() | st.text(max_size=2), st.lists, max_leaves=3
)
SAVES = st.dictionaries(
    st.sampled_from(["version", "checksum", "pc", "program"]), JSON
).map(lambda fields: json.dumps({"format": "synac save", **fields}).encode())
READERS = {
    "a.asm": (
        synac.read_program,
        soup(
            *"add out push r0 a .a : = , ( ) + - * 1 0x \" ' \\ ;".split(),
            *".word .space .org".split(),
            ".include ",
            ".equ ",
            ".pstring ",
            "32767",
        ),
    ),
    "a.csv": (synac.read_program, soup(*'1 0x9 65536 , ; " [ ] # -'.split())),
    "a.bin": (synac.read_program, st.binary()),
    "a.toml": (
        synac.read_symbols,
        soup(*'[names] [comments] entries names = [ ] { } 1 "a" true , . 1.5'.split()),
    ),
    "a.script": (
        lambda path: read_scripts([str(path)]),
        soup("#", "!", "\r", "\ufeff"),
    ),
    "a.save": (
        lambda path: synac.restore_machine(synac.Interpreter([]), path),
        SAVES | st.binary(),
    ),
}


@pytest.mark.parametrize("name", READERS)
@given(st.data())
def test_any_input_gives_a_result_or_a_clear_error(name, data):
    read, contents = READERS[name]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(data.draw(contents))
        try:
            assert read(Path(folder, name)) is not None
        except synac.SynacError as error:
            assert name in str(error)

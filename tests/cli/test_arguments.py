"""Slips on the command line."""

import json

import pytest
from support.commands import synac, write_binary


@pytest.fixture(autouse=True)
def echo(here):
    (here / "p.asm").write_text("a: in r0\nadd r0 r0 r7\nout r0\njmp a")
    for name in "xy":
        (here / name).write_text(name)


@pytest.mark.parametrize(
    ("arguments", "meant"),
    [
        ("complie p.asm", "compile"),
        ("help", "synac --help"),
        ("help run", "synac run --help"),
        ("challenge.bin", "synac run challenge.bin"),
        ("compile p.asm -o0", "-O0"),
        ("run p.asm -o0", "-O0"),
    ],
)
def test_did_you_mean(here, arguments, meant):
    assert f"did you mean '{meant}'?" in synac(*arguments.split(), status=2).err
    assert not (here / "0").exists()


def test_scripts_and_symbols_add_up(here):
    assert synac("run", "p.asm", "--script", "x", "--script", "y").out == "x\ny\n"
    (here / "1.toml").write_text('[names]\n0 = "lost"\n2 = "one"')
    (here / "2.toml").write_text('[names]\n0 = "two"')
    text = synac("disasm", "p.asm", "--symbols", "1.toml", "--symbols", "2.toml").out
    assert "one:" in text and "two:" in text and "lost" not in text


def test_an_option_that_replaces_itself_says_so():
    assert (
        "b.py is used, and not a.py"
        in synac("compile", "p.asm", "-o", "a.py", "-o", "b.py").err
    )
    assert synac("run", "p.asm", "-O0", "-O0").err == ""


def test_bench_plays_scripts_and_writes_nothing(here):
    def instructions(*options):
        done = synac("bench", "p.asm", "--json", "--runs", "1", *options)
        return json.loads(done.out)["instructions"], done.err

    (here / "s").write_text("# two bytes\n!set r7 1\n!save g\nx\n!load g\n!regs\n")
    assert instructions("--script", "s", "--input", "x", "--input", "y") == (24, "")
    assert not (here / "g").exists()
    assert "--script" in instructions("--input", "s")[1]


def test_check_refuses_what_python_cannot_run(here):
    synac("compile", "p.asm")
    source = (here / "p.py").read_text()
    (here / "p.py").write_text(source, "utf-8-sig", newline="\r\n")
    synac("compile", "p.asm", "--check")
    for encoding in "utf-16", "utf-16-le":
        (here / "p.py").write_text(source, encoding)
        assert "not UTF-8" in synac("compile", "p.asm", "--check", status=1).err
        assert "UTF-16" in synac("run", "p.py", status=2).err


def test_another_machine_s_save(here):
    write_binary(here / "vm.sav", [21] * 32768 + [0] * 8 + [1531, 6])
    for arguments in ["vm.sav"], ["p.asm", "--load", "vm.sav"]:
        error = synac("run", *arguments, status=2).err
        assert "another VM's save" in error and "cannot resume" in error


def test_run_and_debug_take_plain_input_after_a_script(here):
    (here / "in").write_bytes(b"!regs\r\n# \xff")
    options = "p.asm --script x --input in --input y".split()
    assert synac("run", *options, stdin=b"z").out == "x\n!regs\n# \xff\ny\nz\n"
    assert "x\n!regs\n# \xff\ny\n" in synac("debug", *options, stdin=b"c").out
    assert synac("run", "p.asm", "--raw", "--input", "in").out == "!regs\r\n# \xff"


def test_a_huge_stack_limit_is_as_good_as_none(here):
    (here / "p.asm").write_text("push 65\npop r0\nout r0")
    assert synac("run", "p.asm", "--max-stack", "9" * 5000).out == "A"

"""Keyboards, pipes and files on the standard streams, and their Windows forms."""

import ctypes
import errno
import io
import os
import shlex
import sys
from itertools import product
from types import SimpleNamespace

import pytest
from support.commands import SYNAC, Terminal, needs_posix, run, synac
from support.engines import EXAMPLES, assemble, load

from synac import transpile
from synac.runtime.endings import exit_status
from synac.tools.console.terminal import is_terminal, shows_colour

# Counts its lines, echoes each in upper case, spins on `x` and halts on `q`.
COUNTER = """
prompt: add r1 r1 1
        add r2 r1 '0'
        out r2
        out "> "
next:   in r0
        eq r2 r0 'q'
        jt r2 end
        eq r2 r0 'x'
        jt r2 spin
        and r0 r0 95
        out r0
        eq r2 r0 '\\n'
        jt r2 prompt
        jmp next
spin:   out "spinning\\n"
.more:  add r1 r1 1
        jmp .more
end:    halt
"""


@pytest.fixture
def counter(here):
    (here / "p.asm").write_text(COUNTER)
    (here / "p.py").write_text(transpile(assemble(COUNTER), format=False))


@pytest.fixture(params=["run", "module"])
def player(request, counter):
    if request.param == "run":
        return Terminal("run", "p.asm")
    return Terminal("p.py", command=[sys.executable])


@pytest.mark.parametrize("way", ["run", "debug", "module"])
@pytest.mark.sampled(2)
def test_every_mix_of_terminal_pipe_and_file(counter, here, way):
    command = [sys.executable, "p.py"] if way == "module" else [*SYNAC, way, "p.asm"]
    lines = "input ab\ninput cd\nc\nq\n" if way == "debug" else "ab\ncd\nq\n"
    (here / "in").write_text(lines)
    inputs = "{}", "cat in | {}", "{} < in"
    outputs = "{}", "{} | cat > out", "{} > out"
    errors = "{}", "{} 2> >(cat > err)", "{} 2> err"
    for stdin, stdout, stderr in product(inputs, outputs, errors):
        line = stdout.format(stdin.format(stderr.format(shlex.join(command))))
        (here / "out").write_text("")
        typed = lines + "\n" * (way == "run") if stdin == "{}" else ""
        if way == "debug":
            typed = typed.replace("c\nq", "c\nq\nq")
        terminal = Terminal(f"set -o pipefail; {line}", command=["bash", "-c"])
        terminal.type(typed)
        assert terminal.status() == 0, line
        shown = terminal.unread.decode() + (here / "out").read_text()
        assert "AB" in shown and "CD" in shown, line


@pytest.mark.sampled(2)
def test_a_line_can_be_edited_and_cancelled(player):
    player.expect("\r1> ")
    player.type("b\x01a\n")
    player.expect("AB")
    for _ in range(2):  # with something typed, Ctrl-C never leaves
        player.expect("\r2> ")
        player.type("lost")
        player.interrupt()
        player.expect("Ctrl-C again leaves.")
    player.type("cd\n")
    assert "LOST" not in player.expect("CD\r\n3> ")
    player.interrupt()
    player.expect("Ctrl-C again leaves.")
    player.interrupt()
    assert player.status() == 130


def test_ctrl_c_takes_back_a_line_that_computes_for_ever(player):
    player.expect("\r1> ")
    player.type("a\nx\n")
    player.expect("spinning")
    player.interrupt()
    player.expect("Interrupted. Took back")
    player.type("b\n")
    player.expect("B\r\n3> \r3> ")
    player.type("\x04")
    assert player.status() == 0


def test_ctrl_c_in_a_script_leads_to_the_console(counter, here):
    (here / "s").write_text("a\nx\nlost\n")
    terminal = Terminal("run", "p.asm", "--script", "s")
    terminal.expect("spinning")
    terminal.interrupt()
    terminal.expect("Took back 'x'.")
    terminal.type("!regs\n!quit\n")
    assert "LOST" not in terminal.expect("r1=2 ")
    assert terminal.status() == 0


def test_the_console_can_be_forced(counter):
    done = synac("run", "p.asm", "--console", stdin=b"a\r\n!undo\r\n!regs\r\n")
    assert "Took back 'a'." in done.err and "r1=1 " in done.err
    assert "AB" in synac("debug", "p.asm", "--console", stdin=b"c\nab\nq\nq\n").out


def test_a_command_that_arrives_as_plain_input_gets_one_hint(counter):
    for command in [*SYNAC, "run", "p.asm"], [sys.executable, "p.py"]:
        typed = b"a\n!set r7 1\n!save s\n"
        assert run(command, typed).err.count("--script") == 1
        assert run([*command, "--raw"], typed).err == ""
        assert run(command, b"!settle\nb !set\n").err == ""


@pytest.mark.parametrize("notebook", [False, True])
def test_a_module_needs_no_file_descriptors(monkeypatch, notebook):
    module = load(transpile(assemble(COUNTER), format=False))
    monkeypatch.setattr("sys.argv", ["p.py"])
    monkeypatch.setattr("gc.freeze", lambda: None)
    monkeypatch.setattr("sys.stdout", shown := io.StringIO())
    if notebook:
        monkeypatch.setattr("builtins.input", lambda lines=["q", "ab"]: lines.pop())
    else:
        monkeypatch.setattr("sys.stdin", io.StringIO("ab\n"))
    assert module["main"](module["Machine"]()) == 0
    assert shown.getvalue() == "1> AB\n2> "


@needs_posix
def test_closed_streams():
    for closing in "<&-", "2>&-":
        line = shlex.join([*SYNAC, "run", str(EXAMPLES / "hello.asm")])
        assert run(["bash", "-c", f"{line} {closing}"]).out == "Hello, world!\n"


def test_windows_reports_a_closed_pipe_as_einval(monkeypatch):
    def job():
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("gc.freeze", lambda: None)
    assert exit_status("synac", job) == 0


def test_on_windows_nul_is_no_terminal_and_colour_is_switched_on(monkeypatch):
    modes = {1: 3}  # 0 is NUL, and 1 a classic console

    def get_mode(handle, mode):
        mode.contents.value = modes.get(handle.value, 0)
        return handle.value in modes

    def set_mode(handle, mode):
        modes[handle.value] = mode
        return True

    kernel = SimpleNamespace(GetConsoleMode=get_mode, SetConsoleMode=set_mode)
    with monkeypatch.context() as patch:
        patch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), False)
        patch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=int))
        patch.setattr(os, "isatty", lambda _: True)
        patch.setattr(os, "environ", {})
        patch.setattr(sys, "platform", "win32")
        found = is_terminal(0), is_terminal(1), shows_colour(0), shows_colour(1)
    assert (found, modes) == ((False, True, False, True), {1: 7})


def test_a_module_says_where_console_commands_work(counter):
    terminal = Terminal("p.py", command=[sys.executable])
    terminal.type("!save game\nq\n")
    assert terminal.status() == 0
    assert "!save is plain input here; `synac run` obeys it" in terminal.unread.decode()

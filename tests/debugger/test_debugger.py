import os

import pytest
from support.commands import Terminal, synac
from support.engines import EXAMPLES

SOURCE = """
main:   set r1 1000
loop:   call bump           ; 3
        add r1 r1 -1        ; 5
        jt r1 loop
        out "done"
        in r7
        mod r0 r7 r1        ; 22
bump:   push r1             ; 26
        rmem r0 total
        add r0 r0 2
        wmem total r0       ; 35
        pop r1
        ret
total:  .word 0             ; 41
name:   .pstring "hi"
"""


@pytest.fixture
def debug(here):
    (here / "p.asm").write_text(SOURCE)

    def debug(*commands, options=()):
        done = synac("debug", "p.asm", *options, stdin="\n".join(commands).encode())
        return done.out + done.err

    return debug


def test_a_conditional_breakpoint_and_a_backtrace(debug):
    text = debug(
        "b bump+2 if r1 == 0x10 and [total] > 5", "c", "regs", "bt", "stack", "i b"
    )
    assert "Breakpoint 1.\n=> 28 <bump+2> p.asm:10: rmem r0 total" in text
    assert "r0=1968 r1=16 " in text
    assert "#1  3 <loop> p.asm:3: call bump, returns to 5" in text
    assert "2 words, top last: 5 16" in text
    assert "hit 1 time" in text


def test_a_watch_on_a_word(debug):
    text = debug("watch total", "c", "", "delete 1", "info", "c")
    assert "word 41 changed from 2 to 4 by 35 <bump+9> p.asm:12: wmem total r0" in text
    assert "No breakpoints" in text
    assert "done\nThe program is waiting for input" in text


def test_watches_on_a_register_and_a_fault(debug):
    text = debug("watch r7", "input A", "c", "d", "set r1 0", "c", "regs")
    assert "r7 written, 0 to 65, by 20 <loop+17> p.asm:7: in r7" in text
    assert "fault at 22 (mod r0 r7 r1): division by zero" in text
    assert "r0=2000 r1=0 " in text
    assert "r7 read, as 65, by 22" in debug(
        "rwatch r7", "input A", "b 22", "c", "set r1 2", "c"
    )


def test_stepping_and_counting(debug):
    text = debug("s", "n", "count", "step 4", "finish", "count", "next 2", "c", "count")
    stops = [line.split()[1] for line in text.splitlines() if line.startswith("=>")]
    assert stops == ["0", "3", "5", "28", "5", "3", "20"]
    assert [line.split()[0] for line in text.splitlines() if line.endswith("run.")] == [
        "8",
        "17",
        "9005",
    ]


def test_finish_leaves_the_right_level_of_a_recursion():
    commands = b"input 2 2\nb ackermann if r0 == 1\nc\nd\nstack\nfinish\nstack\nregs\n"
    text = synac("debug", EXAMPLES / "ackermann.asm", stdin=commands).out
    before, after = (
        int(line.split()[0]) for line in text.splitlines() if "top last" in line
    )
    assert after == before - 1
    assert "r0=3 " in text


def test_memory_and_live_code(debug):
    text = debug(
        "set bump+8 7", "l bump+5 1", "x name 3", "text name", "b 5", "c", "p [total]"
    )
    assert "31 <bump+5>: add r0 r0 7" in text
    assert "42:     2   104   105  |.hi|" in text
    assert '42: "hi"' in text
    assert "[total] = 7" in text


def test_a_trace(debug, here):
    debug("trace t.log", "b 5", "c", "trace off", "s")
    lines = (here / "t.log").read_text().splitlines()
    assert len(lines) == 8
    assert lines[0].split() == "0: set r1 1000 [0 1000 0 0 0 0 0 0]".split()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")
def test_a_full_disk_ends_the_trace_but_not_the_debugger(debug):
    text = debug("trace /dev/full", "c", "c")
    assert "Tracing has stopped: No space left on device." in text
    assert "done" in text


def test_script_load_and_symbols(debug, here):
    debug("b 20", "c", "save s")
    (here / "script").write_text("!set r1 9\nA\n")
    (here / "t.toml").write_text('[names]\n22 = "divide"')
    options = "--load", "s", "--script", "script", "--symbols", "t.toml"
    assert "r0=2 r1=9 " in debug("b divide", "c", "s", "regs", options=options)


def test_mistakes_get_a_reply_and_change_nothing(debug):
    mistakes = (
        "frob",
        "b bmup",
        "b 3 if",
        "b 3 if r0 ==",
        "d 9",
        "s x",
        "x",
        "watch",
        "p",
        "t",
    )
    text = debug(*mistakes, "info", "count")
    assert "did you mean 'bump'?" in text
    assert "No breakpoints or watchpoints.\n0 instructions run." in text


def test_ctrl_c_drops_to_the_prompt_at_a_terminal(here):
    (here / "p.asm").write_text('out "?"\nin r1\nout "going\\n"\na: add r0 r0 1\njmp a')
    terminal = Terminal("debug", "p.asm")
    terminal.expect("(synac) ")
    terminal.type("c\n")
    terminal.expect("?")
    terminal.type("A\n")
    terminal.expect("going")
    terminal.type("\x03")
    terminal.expect("Interrupted.")
    terminal.expect("(synac) ")
    terminal.type("regs\n")
    terminal.expect("r1=65")
    terminal.expect("(synac) ")
    terminal.type("q\n")
    assert terminal.status() == 0


def test_a_terminal_shows_the_whole_machine_and_completes(debug, monkeypatch):
    pytest.importorskip("readline")
    monkeypatch.delenv("NO_COLOR", raising=False)
    terminal = Terminal("debug", "p.asm")
    terminal.expect("(synac) ")
    terminal.type("bre\tbum\t\ncontinue\n")
    terminal.expect("Breakpoint 1.")
    shown = terminal.expect("(synac) ")
    assert "\x1b[1;31mr1=1000 " in shown and "\x1b[1;31mr0" not in shown
    assert all(part in shown for part in ("=> 26 <bump>", "top:", "returns to 5"))
    terminal.type("context off\nreverse-f\t\n")
    assert "registers" not in terminal.expect("=> 3 <loop> p.asm:3: call bump")
    terminal.type("q\n")
    assert terminal.status() == 0


@pytest.mark.parametrize("columns, rows", [(80, 24), (40, 12), (200, 60)])
def test_the_context_fits_the_window(debug, monkeypatch, columns, rows):
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setenv("LINES", str(rows))
    text = debug("b 35", "c", f"push {'5 ' * 99}", "count", "context")
    lines = text.partition("run.\n")[2].splitlines()
    assert len(lines) <= rows - 2 and max(map(len, lines)) < columns
    assert "\x1b" not in text and any(line.startswith("=> 35") for line in lines)


def test_earlier_abbreviations_keep_their_meaning(debug):
    text = debug("re", "po 41 5", "b 28", "con", "fin", "cont", "fi")
    assert "could be" not in text and "unknown" not in text

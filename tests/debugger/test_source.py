"""Faults, stops and names, for a program that has a source."""

import pytest
from support.commands import Terminal, needs_posix, synac, write_binary
from support.engines import assemble

from synac import Interpreter, read_program, read_symbols

CALC = """\
SLASH = '/'
main:   out "hi\\n"
        set r1 2
.next:  call work          ; once for each
        add r1 r1 -1
        jmp .next

work:   push r2
        wmem depth r1
        call divide
        pop r2
        ret
divide: mod r0 47 r1      ; by what is left
        ret
depth:  .word 2
values: .word 7, 8, SLASH
"""


@pytest.fixture
def debug(here):
    (here / "calc.asm").write_text(CALC)

    def debug(*commands, program="calc.asm"):
        done = synac("debug", program, stdin="\n".join(commands).encode())
        return done.out.splitlines()[2:] + done.err.splitlines()

    return debug


FAULT = """\
calc.asm:13: division by zero
    mod r0 47 r1  ; by what is left
  at 27 <divide>; fault at 27 (mod r0 47 r1): division by zero
  open calls, going by the words on the stack:
    calc.asm:10: call divide, at 22 <work+5>
    calc.asm:4: call work, at 9 <main.next>
"""


@pytest.mark.parametrize(
    "command", ["run", "run -O0", "run --interpret", "run --preboot", "profile"]
)
def test_a_fault_has_its_line_and_its_open_calls(debug, command):
    assert synac(*command.split(), "calc.asm", status=1).err == FAULT


def test_a_fault_in_the_debugger_in_a_search_and_in_a_binary(debug, here):
    assert FAULT in "\n".join(debug("c"))
    err = synac("search", "calc.asm", "--vary", "r7=0", "--until", "1", status=1).err
    assert "division by zero (calc.asm:13)" in err
    write_binary(here / "calc.bin", assemble(CALC))
    err = synac("run", "calc.bin", status=1).err
    assert err == "synac: fault at 27 (mod r0 47 r1): division by zero\n"


def test_a_fault_deep_in_a_recursion_has_its_calls(here):
    source = "call f\nf: add r0 r0 1\nmod r1 r0 5\nmod r2 9 r1\ncall f\nout r2\nret"
    (here / "p.asm").write_text(source)
    assert synac("run", "p.asm", status=1).err.count("p.asm:5: call f") == 4


def test_a_saved_number_is_no_call_if_its_callee_does_not_lead_here(here):
    source = "call a\ncall b\na: ret\nb: push 2\ncall c\nret\nc: mod r0 1 r0\nret"
    (here / "p.asm").write_text(source)
    err = synac("run", "p.asm", status=1).err
    assert "call c" in err and "call b" in err and "call a" not in err


def test_lines_as_places(debug):
    assert debug("b calc.asm:7", "c", "until calc.asm:10", "bt", "l work 2") == [
        "Breakpoint 1: at 17 <work> calc.asm:8",
        "hi",
        "Breakpoint 1.",
        "=> 17 <work> calc.asm:8: push r2",
        "=> 22 <work+5> calc.asm:10: call divide",
        "#0  22 <work+5> calc.asm:10  (callers are guessed from the stack)",
        "#1  9 <main.next> calc.asm:4: call work, returns to 11",
        "   17 <work> calc.asm:8: push r2",
        "   19 <work+2> calc.asm:9: wmem depth r1",
    ]
    assert debug("b other.asm:3", "b calc.asm:99") == [
        "other.asm is none of calc.asm",
        "calc.asm has nothing from line 99 on",
    ]


def test_line_takes_a_text_as_one_step(debug):
    assert debug("line", "", "") == [
        "hi",
        "=> 6 <main+6> calc.asm:3: set r1 2",
        "=> 9 <main.next> calc.asm:4: call work  ; once for each",
    ]
    assert debug("step")[-1] == """=> 2 <main+2> calc.asm:2: out "hi\\n"  ; at 'i'"""


def test_code_that_has_changed_is_shown_as_it_is(debug):
    assert debug("set work+3 900", "l work+2 1")[-1] == "   19 <work+2>: wmem 900 r1"


@pytest.mark.parametrize(
    "text, value",
    [
        ("SLASH", 47),
        ("'/' == SLASH and r1 < 3", 1),
        ("[values+r1]", 47),
        ("[ values + r1 / 2 ] << 1 | 1", 17),
        ("*depth", 2),
        ("r1 - 3", 32767),
        ("'<' != '=' || 0", 1),
        ("calc.asm:13", 27),
        *(
            (name, 27)
            for name in (
                "routine_27 routine_27_divide block_27 loc_27 word_27 data.word_27 "
                "at.routine_27 table_27 text_27 at_divide block_divide data.divide"
            ).split()
        ),
        ("at_work_after_divide", 24),
        ("main_next", 9),
    ],
)
def test_values(debug, text, value):
    assert debug("set r1 2", f"p {text}")[-1] == f"{text} = {value}"


@pytest.mark.parametrize(
    "text, message",
    [
        ("r0 +", "a value is missing after '+'"),
        ("[r0", "this bracket is never closed"),
        ("1 / r0", "this divides by zero"),
        ("r0 r1", "unexpected 'r1'"),
        ("$30", "write 0x30"),
        ("/q r0", "/q is no format"),
    ],
)
def test_mistakes_in_values(debug, text, message):
    assert message in debug(f"p {text}")[-1]


def test_made_up_names_serve_a_binary_everywhere(debug, here):
    write_binary(here / "c.bin", assemble(CALC))
    assert debug("b routine_27", "watch word_32+0", program="c.bin") == [
        "Breakpoint 1: at 27",
        "Watchpoint 2: changes to word 32",
    ]
    options = "--call routine_27 --vary r1=1..9 --until r0==[word_32]".split()
    assert synac("search", "c.bin", *options).out == "r1=3\n"


def test_formats_are_gdb_s(debug):
    commands = "set r0 65", "p/x r0", "p/c r0", "print/t r0", "display/x r0"
    assert debug(*commands)[1:] == [
        "r0 = 0x41",
        "r0 = 65 'A'",
        "r0 = 1000001",
        "1: r0 = 0x41",
    ]


def test_awatch_sees_a_write_of_the_same_value(debug):
    report = "Watchpoint 1: word 32 written, still 2, by 19 <work+2> calc.asm:9: wmem"
    assert debug("awatch depth", "c")[2] == f"{report} depth r1"
    assert "from 2 to 1" in debug("watch depth", "c")[2]


def test_a_count_after_a_tbreak_passes_no_other_breakpoint(debug):
    shown = debug("tbreak work", "break divide", "c", "c 3", "p r1")
    assert shown[-3] == "Breakpoint 2." and shown[-1] == "r1 = 2"


def test_restart_keeps_traps_and_displays(debug):
    commands = "b divide if r1 == 1", "watch r7", "disable 2", "display r1", "c", "c"
    shown = debug(*commands, "restart", "c", "b work", "info")
    assert shown.count("1: r1 = 1") == shown.count("hi") == 2
    assert shown[-3].endswith("if r1 == 1, hit 1 time") and "disabled" in shown[-2]
    assert shown[-1].startswith("Breakpoint 3: at 17")


@needs_posix
def test_restart_reads_the_source_again(debug, here):
    terminal = Terminal("debug", "calc.asm")
    terminal.type("context off\nb divide\nb main.next\n")
    terminal.expect("Breakpoint 2")
    (here / "calc.asm").write_text("oops")
    terminal.type("restart\n")
    terminal.expect("unknown instruction")
    (here / "calc.asm").write_text("noop\n" + CALC.replace(".next", ".again"))
    terminal.type("restart\nc\nq\n")
    terminal.expect("Breakpoint 2 is gone")
    terminal.expect("=> 28 <divide> calc.asm:14")
    assert terminal.status() == 0


def test_a_unit_test_calls_a_routine_by_its_label(debug):
    machine = Interpreter(read_program("calc.asm"))
    machine.call(read_symbols("calc.asm").labels["divide"], r1=10)
    assert machine.r0 == 7
    with pytest.raises(ValueError, match=r"read_symbols\(path\).labels\['divide'\]"):
        machine.call("divide")

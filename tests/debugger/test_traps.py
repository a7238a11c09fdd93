"""Counts, ranges, reads, catchpoints and displays, in both directions."""

import random

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import commands
from support.debugging import LINES, Debugger
from support.engines import EXAMPLES, assemble
from support.examples import share_of_examples
from support.generate import generate
from support.model import Model

from synac.errors import SynacError
from synac.tools.debugger import engine
from synac.tools.debugger.commands import DebuggerCommands
from synac.tools.debugger.vocabulary import help_on, resolve

LOOP = """
main:   set r1 0            ; 0
loop:   call bump           ; 3
        add r1 r1 1         ; 5
        eq r2 r1 10         ; 9
        jf r2 loop          ; 13
        out 33              ; 16
        halt
bump:   add r3 r1 table     ; 19
        rmem r0 r3          ; 23
        wmem r3 r1          ; 26
        ret
table:  .space 10           ; 30
"""


@pytest.fixture
def debugger():
    return Debugger(assemble(LOOP))


def trips(debugger, *lines):
    for line in lines:
        debugger.obey(line)
    return debugger.machine.r1


def test_continue_with_a_count(debugger):
    assert trips(debugger, "break 5", "continue 3") == 2
    assert trips(debugger, "continue 4") == 6
    assert trips(debugger, "reverse-continue 5") == 1
    assert debugger.obey("info") == "Breakpoint 1: at 5, hit 12 times"
    assert trips(debugger, "break 19", "continue 2") == 2 and debugger.machine.pc == 19
    assert "lets 1 more pass" in debugger.obey("info")


def test_ignore_disable_and_enable(debugger):
    assert trips(debugger, "break 5", "ignore 1 6", "c") == 6
    assert trips(debugger, "ignore 1 2", "rc") == 3
    assert debugger.obey("disable") == "Disabled 1." and trips(debugger, "c") == 10
    assert debugger.obey("info").endswith(", disabled")
    assert debugger.obey("rc").startswith("This is the start")
    assert trips(debugger, "enable 1", "c", "c") == 1


def test_a_temporary_breakpoint_stops_once(debugger):
    debugger.obey("tbreak 19 if r1 == 4")
    assert debugger.obey("c").startswith("Temporary breakpoint 1.")
    assert trips(debugger, "c", "tbreak 19", "rc") == 9
    assert debugger.obey("info") == "No breakpoints or watchpoints."


def test_until(debugger):
    assert trips(debugger, "until 13") == 1 and debugger.machine.pc == 13
    assert debugger.obey("until") == "=> 16: out 33  ; '!'"
    assert trips(debugger, "reverse-until 26") == 9 and debugger.machine.pc == 26
    assert debugger.obey("reverse-until 0") == "=> 3: call 19"
    assert debugger.obey("until 23").startswith("=> 23")  # within a call
    assert debugger.obey("until 16").startswith("=> 5")  # its routine has returned


RECURSION = """
        set r0 3
        call f
        halt
f:      jf r0 done          ; 6
        add r0 r0 -1
        call f              ; 13
        add r1 r1 1         ; 15
done:   ret
"""


@pytest.mark.parametrize("move", ["until 15", "next 3"])
def test_deeper_calls_of_the_same_routine_do_not_count(move):
    debugger = Debugger(assemble(RECURSION))
    assert trips(debugger, "step 2", move) == 2 and debugger.machine.stack == [5]


def test_ranges_reads_and_opcodes(debugger):
    assert debugger.obey("watch 33..35") == "Watchpoint 1: changes to words 33 to 35"
    assert "word 33 changed from 0 to 3 by 26" in debugger.obey("c")
    assert debugger.obey("rwatch 38") == "Watchpoint 2: reads of word 38"
    assert trips(debugger, "c", "c") == 5
    assert "word 38 read, as 0, by 23: rmem r0 r3\n=> 26" in debugger.obey("c")
    assert debugger.obey("catch OUT") == "Catchpoint 3: at each out"
    assert debugger.obey("c").startswith("Catchpoint 3.\n=> 16")
    assert "word 38 read, as 0, by 23: rmem r0 r3\n=> 23" in debugger.obey("rc")
    assert debugger.obey("delete 1-2") == "Deleted 1, 2."


def test_displays(debugger):
    assert debugger.obey("display r1") == "1: r1 = 0"
    assert debugger.obey("display/i pc") == "2: => 0: set r1 0"
    assert debugger.obey("until 9").endswith("\n1: r1 = 1\n2: => 9: eq r2 r1 10")
    debugger.obey("undisplay 2")
    assert debugger.obey("rs") == "=> 5: add r1 r1 1\n1: r1 = 0"
    debugger.obey("undisplay")
    assert debugger.obey("info display") == "Nothing is displayed."


def test_a_breakpoint_inside_an_instruction_names_it(debugger):
    assert "7 is inside the instruction at 5: add r1 r1 1" in debugger.obey("break 7")
    assert debugger.obey("break 9") == "Breakpoint 2: at 9"


@pytest.mark.parametrize(
    "line, cause",
    [
        ("catch jump", "did you mean 'jmp'"),
        ("catch", "usage: catch"),
        ("watch 9..3", "is empty"),
        ("watch 9..", "not a number"),
        ("ignore 1", "usage: ignore"),
        ("enable 4", "has the number 4"),
        ("undisplay 1", "no display"),
        ("display nonsense", "not a number"),
        ("continue 0", "1 or more"),
        ("until 7", "inside the instruction at 5"),
    ],
)
def test_mistakes(debugger, line, cause):
    with pytest.raises(SynacError, match=cause):
        debugger.obey(line)


def test_released_prefixes_keep_their_meaning(debugger):
    released = """backtrace break changes context continue count delete disassemble dump
    find finish help info input load mark next poke pop print push quit regs rwatch save
    reverse-continue reverse-finish reverse-next reverse-step set stack step text trace
    watch x""".split()
    for prefix in {name[:n] for name in released for n in range(1, len(name) + 1)}:
        try:
            meaning = resolve(prefix, released)
        except SynacError:
            continue
        assert resolve(prefix, debugger.commands.names()) == meaning


def events(words):
    """For each instruction: its opcode, and the word that it reads or changes."""
    model = Model(words)
    model.input += "".join(f"{line}\n" for line in LINES).encode()
    found = []
    while len(found) < 3000 and model.pc < 32760:
        opcode, *operands = model.memory[model.pc : model.pc + 3]
        values = [
            [*model.registers, 0][min(w - 32768, 8)] if w > 32767 else w
            for w in operands
        ]
        before = model.memory[values[0] % 32768]
        if model.run(b"", 1)[1]:
            return found, opcode
        changes = opcode == 16 and before != values[1]
        found.append(
            (
                opcode,
                values[1] if opcode == 15 else None,
                values[0] if changes else None,
            )
        )
    return None, None


@share_of_examples(1 / 2)
@given(st.integers(0, 2**32))
def test_no_hit_is_missed_in_either_direction(seed):
    pick = random.Random(seed)
    words = assemble(generate(pick))
    trace, last = events(words)
    assume(trace)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(engine, "STRIDE", 50)
        patch.setattr(engine, "SPACING", 0)
        debugger = Debugger(words)
        for column, command in enumerate(["catch", "rwatch", "watch"]):
            seen = [each[column] for each in trace if each[column] is not None]
            low = pick.choice(seen or [0])
            high = low + (pick.randrange(4) if column else 0)
            debugger.obey(
                f"{command} {low}" + (f"..{min(high, 32767)}" if column else "")
            )
            times = [
                t for t, e in enumerate(trace) if e[column] in range(low, high + 1)
            ]
            stops = (
                [t + 1 for t in times]
                if column
                else [*times, len(trace)] if last == low else times
            )
            stops, skip = [t for t in stops if t], pick.randrange(3)
            debugger.obey(f"ignore {column + 1} {skip}")
            debugger.obey("continue")
            assert debugger.time == [*stops[skip:], len(trace)][0]
            for line in (
                "disable",
                "continue",
                "enable",
                f"ignore {column + 1} {skip}",
                "rc",
            ):
                debugger.obey(line)
            assert debugger.time == [*times[::-1][skip:], 0][0]
            debugger.obey("delete")
            debugger.obey("rc")


@pytest.mark.parametrize(
    "topic, lines", [("watch", 2), ("w", 2), ("awatch", 1), ("rc", 1)]
)
def test_help_on_one_command(topic, lines):
    everything = help_text("help")
    shown = help_text(f"help {topic}")
    assert len(shown) == lines and set(shown) < set(everything)


def test_each_command_has_help():
    names = [n[3:].replace("_", "-") for n in dir(DebuggerCommands) if n[:3] == "do_"]
    assert [name for name in names if not help_on(name)] == []


def help_text(command):
    done = commands.synac("debug", EXAMPLES / "hello.asm", stdin=command.encode())
    return done.out.splitlines()[2:]

"""Going backwards, against a trace that the plain model records."""

import random
from unittest import mock

import pytest
from corpus import ENERGY, SCRIPT
from hypothesis import assume, given
from hypothesis import strategies as st
from support.commands import synac as command
from support.debugging import LINES, Debugger
from support.engines import EXAMPLES, assemble
from support.examples import share_of_examples
from support.generate import generate
from support.model import Model

import synac
from synac.tools.debugger import engine, history


@pytest.fixture
def crowded(monkeypatch):
    """Snapshots come often, and few are kept."""
    monkeypatch.setattr(engine, "STRIDE", 20)
    monkeypatch.setattr(engine, "SPACING", 0)
    monkeypatch.setattr(history, "MAX_SNAPSHOTS", 8)


def state(machine, size):
    return machine.pc, [*machine.registers], [*machine.stack], machine.memory[:size]


def recorded(words):
    """The state at each moment, and all the output."""
    model, output, states = Model(words), b"", []
    model.input += "".join(f"{line}\n" for line in LINES).encode()
    for _ in range(6000):
        states.append(state(model, len(words)))
        printed, ending = model.run(b"", 1)
        output += printed
        if ending:
            return states, output
    return None, b""


@share_of_examples(1 / 2)
@given(st.integers(0, 2**32))
def test_random_programs_go_back_through_their_trace(seed):
    pick = random.Random(seed)
    words = assemble(
        generate(pick).replace("\nhalt\n", "\nin r0\njmp main\n", seed % 2)
    )
    states, output = recorded(words)
    assume(states and len(states) > 2)
    with mock.patch.multiple(engine, STRIDE=50, SPACING=0):
        with mock.patch.object(history, "MAX_SNAPSHOTS", 8):
            debugger, end = Debugger(words), len(states) - 1
            debugger.obey("continue")
            assert debugger.time == end
            for _ in range(8):
                assert wander(pick, debugger, states) == debugger.time
                assert state(debugger.machine, len(words)) == states[debugger.time]
                debugger.obey("delete")
            debugger.obey("continue")
    assert (debugger.time, debugger.screen.getvalue()) == (end, output)


def wander(pick, debugger, states):
    """Make one move, and say at which moment it has to end."""
    now, end = debugger.time, len(states) - 1
    count = pick.choice([1, 1, 2, pick.randint(1, end), end + 5])
    stops, kind = [], pick.randrange(3)
    if kind == 1:
        debugger.obey(f"break {(pc := pick.choice(states)[0] % 32768)}")
        stops = [time for time, each in enumerate(states) if each[0] == pc]
    elif kind == 2:
        pairs = enumerate(zip(states[0][3], states[-1][3], strict=True))
        word = pick.choice([a for a, (old, new) in pairs if old != new] or [0])
        debugger.obey(f"watch {word}")
        stops = [t for t in range(end) if states[t][3][word] != states[t + 1][3][word]]
    if not now or not pick.randrange(4):
        debugger.obey(f"step {count}" if count <= end else "continue")
        later = [t + (kind == 2) for t in stops if t + (kind == 2) > now]
        return min([*later, now + count, end])
    debugger.obey(f"rs {count}" if count <= end else "rc")
    return max([*(t for t in stops if t < now), now - count, 0])


def test_cached_calls_count_the_same_the_second_time(crowded):
    words = synac.read_program(EXAMPLES / "ackermann.asm")
    debugger, model = Debugger(words, ["3 3", "3 3"]), Model(words)
    debugger.obey("continue")
    model.run(b"3 3\n3 3\n", 10**6)
    assert debugger.time == model.steps
    for back in 1, 150, 4000, 9000, 7777:
        debugger.obey(f"reverse-step {back}")
        (model := Model(words)).run(b"3 3\n3 3\n", debugger.time)
        assert state(debugger.machine, 300) == state(model, 300)


def test_one_step_back_into_a_call_of_billions():
    debugger = Debugger(synac.read_program(EXAMPLES / "ackermann.asm"), ["4 1"])
    for line in "break 15", "continue", "delete":
        debugger.obey(line)
    assert (end := debugger.time) > 10**9 and debugger.machine.pc == 15
    assert debugger.obey("reverse-step").endswith(": ret")
    assert debugger.obey("reverse-finish").startswith("=> 13: call 21")
    debugger.obey("next")
    assert debugger.time == end
    assert debugger.obey("reverse-next").startswith("=> 13: call 21")


CALLS = """
main:   set r1 back         ; 0
        call leaf           ; 3
back:   call outer          ; 5
        mod r0 r0 r7        ; 7
outer:  push r1             ; 11: this looks like a return address
        call leaf           ; 13
        wmem cell 7         ; 15
        pop r1              ; 18
        ret
leaf:   out "."             ; 21
        ret
cell:   .word 0             ; 24
"""


def test_next_and_finish_go_back_over_whole_calls(crowded):
    obey = Debugger(assemble(CALLS)).obey
    assert "division by zero" in obey("c")
    assert obey("rn") == "=> 5: call 11"
    assert obey("rn") == "=> 3: call 21"
    assert obey("") == "=> 0: set r1 5"
    assert obey("rs").startswith("This is the start of the history.")
    assert obey("rf").startswith("No call that is open now")
    obey("c")
    obey("watch 24")
    assert obey("rn") == (
        "Watchpoint 1: word 24 changed from 0 to 7 by 15: wmem 24 7\n=> 15: wmem 24 7"
    )
    assert obey("p [24]") == "[24] = 0"
    assert obey("reverse-finish") == "=> 5: call 11"
    obey("watch r1 read")
    assert "r1 read, as 5, by 11" in obey("c") and "=> 11: push r1" in obey("rc")


PATCHING = """
        in r1
        add r1 r1 -97
        or r1 r1 top
        wmem r1 10          ; the add becomes a mult
top:    add r0 r0 3
        add r0 r0 1
        in r2
        jmp top
"""
ECHO = "top: in r0\nadd r0 r0 r1\nout r0\nadd r2 r2 1\njmp top"


def test_an_edit_replaces_the_future_and_keeps_the_past(crowded):
    debugger = Debugger(assemble(ECHO), ["ab", "cd"])
    for line in "c", "rs 20", "set r1 1", "c":
        debugger.obey(line)
    assert debugger.screen.getvalue() == b"ab\ncd\n" + b"\x0bde\x0b"
    debugger.obey("rc")
    assert (debugger.time, debugger.machine.r1) == (0, 0)
    debugger.obey("c")
    assert (debugger.machine.r1, debugger.machine.r2) == (1, 6)
    assert debugger.screen.getvalue().endswith(b"cd\n\x0bde\x0b")


def test_a_script_s_edits_are_replayed(crowded):
    debugger = Debugger(assemble(ECHO), ["a", "!poke 99 5", "!push 4", "b"])
    debugger.obey("c")
    end = state(debugger.machine, 100)
    debugger.obey("rs 11")
    assert (debugger.machine.memory[99], debugger.machine.stack) == (0, [])
    debugger.obey("c")
    assert state(debugger.machine, 100) == end and end[2] == [4]


def test_history_is_bounded(crowded, monkeypatch):
    monkeypatch.setattr(history, "MAX_WORDS", 140_000)
    debugger = Debugger(assemble("top: push r0\nadd r0 r0 1\neq r1 r0 900\njf r1 top"))
    debugger.obey("c")
    assert len(debugger.session.history.snapshots) <= 4
    debugger.obey("rs 1800")
    assert debugger.machine.stack == list(range(450))


@pytest.mark.sampled(2)
def test_who_set_the_teleporter_s_destination(game):
    lines = "\n".join(
        ["c", "rs", "watch r7 read", "rc", "regs", "d", "rc", "c"]
    ).encode()
    text = command("debug", game, "--script", SCRIPT, stdin=lines).out
    assert f"r7 read, as {ENERGY}" in text and text.count("Congratulations") == 1


def test_output_is_shown_once(crowded):
    debugger = Debugger(assemble(ECHO), ["ab"])
    for line in "step 12", "rs 11", "step 12":
        debugger.obey(line)
    assert debugger.screen.getvalue() == b"ab\n"


def test_going_back_over_a_patch_gives_the_right_code(crowded):
    debugger = Debugger(assemble(PATCHING), ["a" * 40])
    debugger.obey("c")
    end = debugger.time
    for time in 5, end - 30, 9, end - 3, end // 2:
        debugger.obey("rc")
        debugger.obey(f"step {time}")
        debugger.obey("continue")
        debugger.obey(f"rs {end - time}")
        (model := Model(assemble(PATCHING))).run(b"a" * 40 + b"\n", time)
        assert state(debugger.machine, 40) == state(model, 40)

"""`synac profile`, against the plain model."""

import json
import random
import re
from collections import Counter
from decimal import Decimal

import pytest
from corpus import SCRIPT
from hypothesis import assume, given
from hypothesis import strategies as st
from support.commands import Terminal, needs_posix
from support.commands import synac as command
from support.engines import EXAMPLES, ROOT, assemble
from support.generate import generate
from support.model import Model

import synac
from synac.symbols import Symbols
from synac.text.numbers import compact
from synac.tools.console.headless import HeadlessConsole
from synac.tools.profiler import cache, frames, interpreter, watcher
from synac.tools.profiler.profile import record

FIBONACCI = """
main: in r0 / call show / wmem base 2 / set r0 11 / call show / set r3 66
      set r0 11 / call show / wmem step+3 2 / set r0 11 / call show / halt
show: call fib / out r0 / out r2 / out r3 / ret
fib:  gt r1 r0 1 / jt r1 a / rmem r0 base / ret
a:    eq r1 r0 12 / jf r1 b / set r3 65
b:    add r0 r0 -1 / push r0 / call other / pop r1 / push r0 / add r0 r1 -1 / call fib
      pop r1 / jmp sum
other: call fib / ret
sum:  add r0 r0 r1 / step: add r0 r0 1 / set r2 r0 / ret
      call sum
base: .word 1
"""

UNTUNED = ROOT / "benchmarks" / "untuned"


def profile_of(words, data):
    console = HeadlessConsole(synac.Interpreter(words), dict)
    play = lambda: console.play([], False, iter([data]))  # noqa: E731
    return record(console, Symbols(), play), console


def modelled(words, data, budget):
    """The counts of instructions and of calls, the model, and how it ends."""
    model, counts, calls = Model(words), Counter(), Counter()
    model.input += data
    for _ in range(budget):
        pc = model.pc
        is_call = model.memory[pc : pc + 1] == [17]
        if ending := model.run(b"", 1)[1]:
            return counts, calls, model, ending
        counts[pc] += 1
        calls.update([model.pc] if is_call and model.pc < 32768 else [])
    return counts, calls, model, None


def totals(profile):
    return {e: (r.calls, r.own, r.inclusive) for e, r in profile.routines.items()}


@pytest.fixture
def report(here):
    def report(program, *options, **settings):
        (here / "p.asm").write_text(program.replace(" / ", "\n"))
        return json.loads(
            command("profile", "p.asm", "--json", *options, **settings).out
        )

    return report


def rows(report):
    return {
        r["name"]: (r["calls"], r["own"], r["inclusive"]) for r in report["routines"]
    }


@given(st.integers(0, 2**32))
def test_random_programs_are_counted_exactly(seed):
    chance = random.Random(seed)
    words, data = assemble(generate(chance)), chance.randbytes(12)
    counts, calls, model, ending = modelled(words, data, 20_000)
    assume(ending)
    profile, console = profile_of(words, data)
    machine = console.machine
    assert (machine.pc, machine.registers) == (model.pc, model.registers)
    assert (machine.stack, machine.memory) == (model.stack, model.memory)
    assert {a: n for a, n in enumerate(profile.counts) if n} == counts
    assert {e: r.calls for e, r in profile.routines.items() if r.calls} == calls
    assert sum(r.own for r in profile.routines.values()) == model.steps
    assert all(r.own <= r.inclusive <= model.steps for r in profile.routines.values())


@pytest.mark.parametrize("most", [30, 500_000])
@pytest.mark.parametrize("name", ["fibonacci", "ackermann"])
def test_cached_calls_count_as_if_they_had_run(monkeypatch, name, most):
    """The first has a helper, a tail jump, a register that it mostly leaves alone,
    and a word and an operand that change."""
    words, data = assemble(FIBONACCI.replace(" / ", "\n")), b"\x0d"
    if name == "ackermann":
        words, data = synac.read_program(EXAMPLES / "ackermann.asm"), b"2 9\n3 3\n"
    plain, console = profile_of(words, data)
    monkeypatch.setattr(watcher, "FIRST_PROOF", 1)
    monkeypatch.setattr(cache, "MIN_STEPS", 12)
    monkeypatch.setattr(cache, "MAX_CALLS", most)
    monkeypatch.setattr(interpreter, "SLICE", 300)
    hits, look_up = [], cache.CallCache.look_up

    def noted(*arguments):
        call = look_up(*arguments)
        hits.append(call and call.steps)
        return call

    monkeypatch.setattr(cache.CallCache, "look_up", noted)
    cached, other = profile_of(words, data)
    assert any(hits)
    assert (cached.counts, totals(cached)) == (plain.counts, totals(plain))
    assert other.machine.registers == console.machine.registers
    assert other.output == console.output
    assert plain.instructions == modelled(words, data, 10**6)[2].steps


def test_a_count_of_thousands_of_digits(here):
    """The last level leaves r1 as it was, which must not become part of the key."""
    body = "jf r0 done\nadd r0 r0 -1\n" + "call f\n" * 10 + "add r0 r0 1\nmult r1 r0 7"
    (here / "p.asm").write_text(f"set r0 4400\ncall f\nhalt\nf: {body}\ndone: ret")
    found = json.loads(command("profile", "p.asm", "--json").out, parse_int=Decimal)
    assert int(found["routines"][0]["calls"]) == 10**4401 // 9
    assert compact(10**4401 // 9) == "1.11e+4400"


@pytest.mark.parametrize(
    "body, expected",
    [
        ("f: call g / ret / g: noop / ret", {"f": (1, 2, 4), "g": (1, 2, 2)}),
        ("f: jf r0 g / call g / g: noop / ret", {"f": (1, 1, 3), "g": (0, 2, None)}),
        ("f: pop r7 / call g / jmp r7 / g: ret", {"f": (1, 3, 4), "g": (1, 1, 1)}),
        ("f: call g / halt / g: pop r0 / ret", {"f": (1, 1, 3), "g": (1, 2, 2)}),
        ("f: pop r7 / push 5 / push r7 / ret", {"f": (1, 4, 4)}),
        ("f: set r0 a / jmp r0 / a: ret", {"f": (1, 3, 3)}),
        ("f: add r0 r0 1 / gt r1 r0 2 / jt r1 a / call f / a: ret", {"f": (3, 14, 14)}),
    ],
)
def test_own_and_inclusive_under_each_convention(report, body, expected):
    found = rows(report(f"main: call f / noop / noop / halt / {body}"))
    assert found == {"main": (0, 3, None), **expected}


def test_calls_that_never_return_take_bounded_memory(monkeypatch):
    monkeypatch.setattr(frames, "MAX_LOST", 5)
    words = assemble("a: call b\nb: pop r1\nadd r0 r0 1\neq r1 r0 99\njf r1 a")
    depths, call = [], frames.Frames.call
    monkeypatch.setattr(
        frames.Frames, "call", lambda s, *a: call(s, *a) or depths.append(len(s.frames))
    )
    assert profile_of(words, b"")[0].routines[2].calls == 99 and max(depths) < 9


PATCHED = """
main: in r0 / wmem a+1 r0 / wmem flag 1 / a: out 0 / jt r0 b / out 66 / out 67
b:    call used / halt / used: ret / unused: out 68 / ret / flag: .word 0
"""


def test_what_never_ran_and_what_was_rewritten(report):
    found = report(PATCHED, stdin=b"A")
    assert found["ends"] == "halt" and found["instructions"] == 7
    idle = [(row["name"], row["words"]) for row in found["never_ran"]]
    assert idle == [("main", [[13, 16]]), ("unused", [[21, 23]])]
    assert found["rewritten"] == [{"address": 9, "changes": 1}]
    assert command("profile", "p.asm", "--show-output", stdin=b"A").out == (
        "A\nProfile of 7 instructions, ending in: halt\n\n"
        "instructions         label\n"
        "           3  42.9%  0 (main)\n"
        "           2  28.6%  8 (a)\n"
        "           1  14.3%  17 (b)\n"
        "           1  14.3%  20 (used)\n\n"
        "own         inclusive         calls  routine\n"
        "  6  85.7%                        0  0 (main)\n"
        "  1  14.3%          1  14.3%      1  20 (used)\n\n"
        "Never ran: 4 instructions\n"
        "  routine 0 (main): 2 of 9\n    13-16  a+5  p.asm:7\n"
        "  routine 21 (unused): all\n    21-23  unused  p.asm:12\n\n"
        "Rewritten: 1 word of code\n  9: changed 1 time\n"
    )


def test_a_save_a_script_and_a_module(report, here):
    echo = "main: call line / jmp main / line: in r0 / eq r1 r0 10 / jf r1 line / ret"
    (here / "s").write_text("ab\n!save ignored\ncd\n!undo\n")
    assert rows(report(echo, "--script", "s", stdin=b"e"))["line"] == (4, 27, 27)
    assert not (here / "ignored").exists()
    command("run", "p.asm", "--script", "s")
    resumed = report(echo, "--load", "ignored", stdin=b"e")
    assert rows(resumed) == {"line": (1, 7, 7), "main": (0, 2, None)}
    command("compile", "p.asm")
    assert "Profile of 10 " in command("profile", "p.py", stdin=b"e").out


def test_the_report_is_written_despite_a_fault(report, here):
    assert report("noop / pop r0", status=1)["ends"] == "fault"
    for _ in range(2):
        done = command("profile", "p.asm", "-o", "out.txt", status=1)
        assert done.err.startswith("p.asm:2: pop from an empty stack\n")
    assert (here / "out.txt").read_text().startswith("Profile of 1 instruction,")
    assert "input" in command("profile", "p.asm", "-o", "p.asm", status=2).err


@needs_posix
def test_ctrl_c_gives_the_counts_so_far(here):
    (here / "p.asm").write_text('out "go\\n"\na: jmp a')
    terminal = Terminal("profile", "p.asm", "--show-output")
    terminal.expect("go")
    terminal.type("\x03")
    terminal.expect("ending in: interrupt")
    assert terminal.status() == 130


@needs_posix
def test_it_does_not_wait_at_a_terminal():
    terminal = Terminal("profile", EXAMPLES / "safe.asm")
    terminal.expect("ending in: end of input")
    assert terminal.status() == 0


@pytest.mark.sampled(2)
def test_the_whole_game_agrees_with_the_debugger(game):
    found = json.loads(command("profile", game, "--script", SCRIPT, "--json").out)
    counted = command("debug", game, "--script", SCRIPT, stdin=b"c\ncount").out
    assert f"\n{found['instructions']} instructions run" in counted
    assert (
        sum(row["own"] for row in found["routines"]) == found["instructions"] > 10**14
    )


def test_each_routine_in_a_chain_of_tail_calls_includes_the_rest(report):
    program = (
        "main: call c / call a / call b / halt / a: noop / jmp b / b: noop / jmp c"
    )
    found = rows(report(f"{program} / c: noop / noop / ret"))
    assert [found[name] for name in "abc"] == [(1, 2, 7), (1, 4, 10), (1, 9, 9)]


def test_a_routine_that_drops_its_frames_is_over(report):
    program = "main: call f / .caught: noop / noop / noop / halt / f: call g / ret"
    found = rows(report(f"{program} / g: pop r0 / pop r0 / jmp main.caught"))
    assert found == {"main": (0, 4, None), "f": (1, 1, 4), "g": (1, 3, 3)}


@pytest.mark.parametrize("typed", [b"0", b"1"])
def test_the_cases_of_a_jump_table_are_alike_and_the_table_is_data(report, typed):
    program = "main: in r0 / call f / halt / f: and r0 r0 1 / add r0 r0 t / rmem r0 r0"
    program += " / jmp r0 / even: out 1 / ret / odd: out 2 / ret / t: .word even, odd"
    assert assemble(program.replace(" / ", "\n"))[-2] == 18  # which passes for a `ret`
    found = report(program, stdin=typed)
    assert rows(found) == {"main": (0, 2, None), "f": (1, 6, 6)}
    assert [(r["name"], r["instructions"]) for r in found["never_ran"]] == [("f", 2)]


def test_code_that_is_reached_by_jumps_is_counted_by_label(here):
    forth, typed = UNTUNED / "forth.asm", here / "typed"
    typed.write_text((UNTUNED / "forth.short.txt").read_text() + "16 fib . cr\n")
    report = json.loads(command("profile", forth, "--input", typed, "--json").out)
    assert report["labels"][0]["name"] == "next"
    for table in "labels", "blocks":
        assert (
            sum(row["instructions"] for row in report[table]) == report["instructions"]
        )
    assert all(
        (row["inclusive"] is None) == (not row["calls"]) for row in report["routines"]
    )
    text = command("profile", forth, "--input", typed).out
    assert text.splitlines()[3].endswith("(next)")
    assert re.search(r"\n    \d+-\d+  full  forth.asm:\d+\n", text)
    command("asm", forth, "-o", "forth.bin")
    lines = command("profile", "forth.bin", "--input", typed).out.splitlines()
    assert lines[2].endswith("block") and lines[3].endswith(
        f" {report['labels'][0]['address']}"
    )


def test_an_instruction_that_faults_has_been_reached(here):
    (here / "p.asm").write_text("out 65\npop r0")
    assert "pop" in command("profile", "p.asm", status=1).err
    report = json.loads(command("profile", "p.asm", "--json", status=1).out)
    assert report["instructions"] == 1
    assert all(first > 2 for row in report["never_ran"] for first, _ in row["words"])

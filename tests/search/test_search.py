import os
import re
import signal
import subprocess
import time

import pytest
from support.commands import SYNAC, Terminal, needs_posix, synac
from support.engines import FIXTURES

SOURCE = """
main:   in r0
        wmem bias r0
        in r0
        halt
square: mult r0 r1 r1
        rmem r2 bias
        add r0 r0 r2
        out r0
        ret
wild:   mod r0 6 r1             ; faults at 0, never ends at 1, and halts at 2
        eq r2 r1 1
.spin:  jt r2 .spin
        eq r2 r1 2
        jf r2 .done
        halt
.done:  ret
slow:   mod r2 r0 7
        rmem r2 r2
        out r2
        add r0 r0 1
        jt r0 slow
        ret
bias:   .word 0
"""


@pytest.fixture
def search(here):
    (here / "p.asm").write_text(SOURCE)

    def search(options, until, **settings):
        return synac("search", "p.asm", *options.split(), "--until", until, **settings)

    return search


@pytest.mark.parametrize("words", [3, 5000])
@pytest.mark.parametrize("vary", ["r1", "seed"])
def test_each_try_starts_from_the_same_memory(here, words, vary):
    (here / "p.asm").write_text(f"""
    f:      jmp .go
    .own:   .word 21                ; it passes for code
    .go:    rmem r0 .own
            rmem r3 seed
            add r1 r1 r3
            set r2 {words}
    .next:  add r3 r2 9000
            rmem r4 r3
            add r0 r0 r4
            wmem r3 r1
            add r2 r2 -1
            jt r2 .next
            wmem .own r1
    .last:  add r0 r0 100
            rmem r3 place
            wmem r3 r1
            ret
    place:  .word f.last+3
    seed:   .word 0
    """)
    options = (
        f"search p.asm --call f --vary {vary}=0..29 --all --jobs 1 --until r0==121"
    )
    assert len(synac(*options.split()).out.split()) == 30


def test_the_lowest_match_or_all_of_them(search):
    assert search("--call square --vary r1", "r0 == 49").out == "r1=7\n"
    every = search("--call square --vary r1 --all --jobs 3", "r0 == 49").out
    assert every == "".join(f"r1={n}\n" for n in range(32768) if n * n % 32768 == 49)


def test_a_word_a_range_and_no_match(search):
    options = "--call square --set r1=3 --vary bias=0x5..20"
    assert search(options, "r0 == 29 and [bias] > 3").out == "bias=20\n"
    done = search(options, "r0 == 30", status=1)
    assert (done.out, done.err) == ("", "synac: no match in bias=5..20\n")


def test_starting_states(search, here):
    (here / "s").write_text("\x02\n")
    assert (
        search("--call square --vary r1 --script s --preboot", "r0 == 11").out
        == "r1=3\n"
    )
    (here / "t").write_text("!poke bias 5\n!save game\n")
    synac("run", "p.asm", "--script", "t")
    assert search("--call square --vary r1 --load game", "r0 == 21").out == "r1=4\n"


def test_a_module_of_format_1():
    options = "--call 21 --set r0=2 --vary r1=0..99".split()
    module = FIXTURES / "ackermann_format_1.py"
    assert synac("search", module, *options, "--until", "r0 == 23").out == "r1=10\n"


def test_faults_and_time_limits_are_counted_and_passed_over(search):
    done = search("--call wild --vary r1 --time-limit 0.3", "r0 == 1")
    assert done.out == "r1=5\n"
    assert "division by zero (p.asm:11); the first is r1=0" in done.err
    assert "1 value passed the time limit of 0.3 s; the first is r1=1" in done.err
    assert "the routine halted" in done.err


@pytest.mark.parametrize(
    ("options", "until", "cause"),
    [
        ("--vary r8", "r0", "not one of r0 to r7"),
        ("--vary r1=9..3", "r0", "is empty"),
        ("--vary r1 --set r0", "r0", "PLACE=VALUE"),
        ("--vary r1 --call sqare", "r0", "did you mean 'square'?"),
        ("--vary r1", "r0 ==", "a value is missing"),
    ],
)
def test_mistakes(search, options, until, cause):
    assert cause in search(options, until, status=2).err


def test_ctrl_c_leaves_no_process_and_says_how_to_go_on(search):
    terminal = Terminal(*"search p.asm --call slow --vary r1 --until r0==1".split())
    terminal.expect(" left")
    terminal.type("\x03")
    assert terminal.status() == 130
    assert re.search(rb"--vary r1=[1-9]\d*\.\.32767", terminal.unread)
    with pytest.raises(ProcessLookupError):
        for _ in range(500):  # from Python 3.14 on, a fork server ends just after it
            os.killpg(terminal.pid, 0)
            time.sleep(0.02)


@needs_posix
def test_workers_end_when_the_search_is_killed(search):
    options = "search p.asm --call slow --vary r1 --until r1==0 --all".split()
    with subprocess.Popen([*SYNAC, *options], stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"r1=0\n"
        process.send_signal(signal.SIGKILL)
        assert process.stdout.read() == b""  # the workers hold this pipe open too


def test_several_places_give_every_combination_in_order(search):
    options = "--call square --vary r1=1..5 --vary bias=0..30 --all --jobs 2"
    assert search(options, "r0 == 25").out.splitlines() == [
        *("r1=1 bias=24", "r1=2 bias=21", "r1=3 bias=16", "r1=4 bias=9", "r1=5 bias=0")
    ]
    done = search("--call wild --vary r1=0 --vary r5=3..4", "r0 == 9", status=1)
    assert "2 combinations stopped with a fault" in done.err
    assert "the first is r1=0 r5=3\nsynac: no match in r1=0..0 r5=3..4" in done.err


def test_the_same_place_twice_warns_and_many_tries_are_announced(search):
    done = search("--call square --vary r1=1..2 --vary R1=3..4", "r0 > 0")
    assert done.out == "R1=3\n" and "R1=3..4 is used, and not r1=1..2" in done.err
    ranges = " ".join(f"--vary r{n}" for n in range(2, 8))
    done = search(f"--call square {ranges}", "r7 == 2")
    assert done.err == f"Making up to {32768**6:,} tries.\n" and done.out.endswith(
        "r7=2\n"
    )


def test_a_match_on_the_output_of_that_try_alone(search, here):
    options = "search p.asm --call square --vary r1=0..300 --all --prints Q".split()
    assert synac(*options).out.split() == [f"r1={n}" for n in (9, 119, 137, 247, 265)]
    assert synac(*options, "--until", "r1 > 250").out == "r1=265\n"
    assert "--until CONDITION or --prints" in synac(*options[:-2], status=2).err
    (here / "q.asm").write_text("in r0\nadd r0 r0 r7\nout 195\nout r0\nin r0\nin r0")
    (here / "typed").write_text("a")
    options = "search q.asm --preboot --vary r7 --input typed --prints é".split()
    assert synac(*options).out == "r7=72\n"

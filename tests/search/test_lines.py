"""`search --lines`."""

from itertools import product

import pytest
from corpus import SCRIPT
from hypothesis import given
from hypothesis import strategies as st
from support.commands import Terminal, needs_posix, synac
from support.engines import EXAMPLES, assemble
from support.examples import share_of_examples

from synac import Interpreter

ADVENTURE = EXAMPLES / "adventure.asm"
MOVES = "north", "south", "east", "west", "up", "down", "take oil", "light lamp"
# a doubles `value` and b adds 3. `trail` depends on the whole way there.
DIAL = """
top:    in r0
.rest:  in r1
        eq r1 r1 10
        jf r1 .rest
        rmem r1 trail
        mult r1 r1 5
        add r1 r1 r0
        wmem trail r1
        rmem r1 value
        eq r2 r0 'h'
        jt r2 stop
        eq r2 r0 'f'
        jt r2 fail
        eq r2 r0 's'
.spin:  jt r2 .spin
        eq r2 r0 'a'
        jf r2 .b
        add r1 r1 r1
        jmp .keep
.b:     add r1 r1 3
.keep:  mod r1 r1 100
        wmem value r1
        jmp top
stop:   halt
fail:   pop r0
value:  .word 1
trail:  .word 0
"""


@pytest.fixture
def search(here):
    def search(program, lines, *options, **settings):
        (here / "p.asm").write_text(program)
        (here / "lines").write_text("\n".join(lines), "utf-8")
        return synac("search", "p.asm", "--lines", "lines", *options, **settings)

    return search


def test_the_answer_is_a_script_even_if_its_last_line_halts(search, here):
    answer = search(ADVENTURE.read_text(), MOVES, "--prints", "You win").out
    assert answer.splitlines() == [
        *"north east down".split(),
        "take oil",
        *"up west north up".split(),
        "light lamp",
    ]
    (here / "won").write_text(answer)
    assert synac("run", ADVENTURE, "--script", "won").out.endswith("You win!\n")


@share_of_examples(1 / 4)
@given(st.integers(2, 40), st.permutations("ab"), st.sampled_from("13"), st.booleans())
def test_it_is_the_first_of_the_shortest(tmp_path_factory, goal, lines, jobs, narrows):
    def value(way):
        machine = Interpreter(words)
        machine.run("".join(f"{line}\n" for line in way).encode())
        return machine.memory[len(words) - 2]

    folder, words = tmp_path_factory.mktemp("dial"), assemble(DIAL)
    (folder / "p.asm").write_text(DIAL)
    (folder / "lines").write_text("\n".join(lines))
    ways = (way for n in range(8) for way in product(lines, repeat=n))
    expected = next((way for way in ways if value(way) == goal), ())
    options = ["--until", f"[value] == {goal}", "--depth", 7, "--jobs", jobs]
    options += ["--state", "value"] * narrows
    arguments = folder / "p.asm", "--lines", folder / "lines", *options
    done = synac("search", *arguments, status=0 if expected else 3)
    assert tuple(done.out.split()) == expected


def test_a_state_that_was_seen_is_not_searched_again(search):
    err = search(DIAL, "ab", "--until", "r7", "--state", "value", status=1).err
    assert err == "synac: no match in all 100 states\n"


def test_limits_and_the_hint(search):
    err = search(DIAL, "ab", "--until", "r7", "--limit", 300, status=3).err
    assert "undecided after 300 states: --limit 300 ended the search, so" in err
    assert err.index("trail (") < err.index("value (") < err.index("with --state")
    err = search(DIAL, "ab", "--until", "r7", "--depth", 2, status=3).err
    assert err == (
        "synac: undecided after 7 states: --depth ended the search, so inputs of "
        "over 2 lines were not tried\n"
    )


def test_dead_ends_are_counted(search):
    options = "--until", "[value] == 4", "--time-limit", 0.2
    done = search(DIAL, "hfsb", *options)
    assert done.out == "b\n"
    slow, halts, faults = done.err.splitlines()
    assert halts == "1 line ended in a halt; the first is h"
    assert faults.startswith("1 line stopped with a fault") and faults.endswith("is f")
    assert slow == "1 line passed the time limit of 0.2 s; the first is s"


def test_with_no_goal_each_new_output_is_listed(search):
    done = search(ADVENTURE.read_text(), MOVES[:6], "--state", "here")
    assert done.out.startswith("# the start\nTHE DARK LIGHTHOUSE")
    assert "# north / east / down\n== Cellar ==" in done.out
    assert done.out.count("You cannot go that way") == 1
    assert "# south\nYou step off" in done.out and "from all 6 states" in done.err


@pytest.mark.parametrize("words", [3, 5000])
def test_a_state_holds_the_stack_code_and_any_number_of_words(search, words):
    program = f"""
    top:    in r0
            in r1
            push r0
    .count: add r2 0 0
            add r2 r2 1
            wmem .count+2 r2
            set r1 {words}
    .fill:  add r3 r1 9000
            rmem r4 r3
            add r4 r4 r0
            wmem r3 r4
            add r1 r1 -1
            jt r1 .fill
            eq r3 r2 3
            jf r3 top
            pop r1
            pop r1
            pop r1
            out r1
            out r0
    """
    goal = "--prints", "ba", "--until", f"[9001] == {2 * 98 + 97}"
    assert search(program, "ab", *goal).out == "b\nb\na\n"


def test_it_starts_from_a_script_and_may_hold_at_once(search, here):
    (here / "s").write_text("a\na\n")
    assert search(DIAL, "ab", "--script", "s", "--until", "[value] == 7").out == "b\n"
    done = search(DIAL, "ab", "--script", "s", "--until", "[value] == 4")
    assert done.out == "" and "holds at the start" in done.err


def test_lines_are_written_as_in_a_script(search):
    program = "top: in r0\nout r0\njmp top"
    assert search(program, ["# no", "", "é", "!!x"], "--prints", "!x").out == "!!x\n"


@pytest.mark.parametrize(
    "lines, options, message",
    [
        ([], "", "lines has no lines to try"),
        (["a", "!set r0 1"], "", "lines:2: a command is no line of input"),
        ("a", "--vary r0", "--vary does not go with --lines"),
        ("a", "--state 9..8", "the range 9..8 is empty"),
        ("a", "--state 9..r1", "from a word to a register"),
        ("a", "--state valve", "did you mean 'value'"),
    ],
)
def test_mistakes(search, lines, options, message):
    assert message in search(DIAL, lines, *options.split(), status=2).err


@needs_posix
def test_a_terminal_shows_progress(search):
    search(DIAL, "ab", "--depth", 1)
    terminal = Terminal("search", "p.asm", "--lines", "lines", "--limit", 10**7)
    assert "states [" in terminal.expect("%")
    terminal.interrupt()
    assert terminal.status() == 130


@pytest.mark.sampled(2)
def test_the_coins(game, here):
    typed = SCRIPT.read_text()
    (here / "s").write_text(typed[: typed.index("use blue coin")])
    coins = [f"use {c} coin" for c in ("red", "corroded", "shiny", "concave", "blue")]
    (here / "lines").write_text("\n".join(coins))
    answer = synac(
        "search", game, "--script", "s", "--lines", "lines", "--prints", "click"
    )
    assert answer.out.count("\n") == 5 and answer.out in typed

"""find, changes, mark, dump, push and pop, which the console and the debugger share."""

import pytest
from support.commands import Terminal, synac
from support.engines import EXAMPLES

import synac as library

ADVENTURE = EXAMPLES / "adventure.asm"


@pytest.fixture(params=["console", "debugger"])
def play(request, here):
    """Commands start with `!`. The result is all that is printed."""

    def play(*lines, status=0):
        if request.param == "console":
            (here / "script").write_text("\n".join(lines))
            done = synac("run", ADVENTURE, "--script", "script", status=status)
        else:
            typed = (x[1:] if x[0] == "!" else f"input {x}\nc" for x in lines)
            done = synac("debug", ADVENTURE, stdin="\n".join(["c", *typed]).encode())
        return done.out + done.err

    return play


def test_find(play):
    words = library.read_program(ADVENTURE)
    at = bytes(word & 255 for word in words).index(b"Lantern Room")
    text = play(
        '!find "Lantern Room"', "!find 12 76 0x61", '!find "no \\x41 such"', "!find 0 0"
    )
    assert f"Found at {at} <" in text and f"Found at {at - 1} <" in text
    assert "Not found." in text and " more\n" in text


def test_changes_name_the_word_that_holds_the_room(play):
    _, first, marked, last = play(
        "north",
        "!changes",
        "!mark",
        "east",
        "down",
        "!changes",
        "!mark off",
        "!changes",
    ).split("changed since")
    for text, old, new in (first, "jetty", "yard"), (marked, "yard", "cellar"):
        [line] = [line for line in text.splitlines() if "<here>" in line]
        assert f"<{old}> -> " in line and line.endswith(f"<{new}>")
    assert "<shed> -> " in last


def test_dump_is_a_program_and_replaces_only_a_dump(play, here):
    (here / "notes").write_text("mine")
    text = play(
        "!dump memory.bin", "north", "!dump memory.bin", "!dump notes", status=2
    )
    (machine := library.Interpreter(library.read_program(ADVENTURE))).send("north")
    assert library.read_program(here / "memory.bin") == machine.memory
    assert "is not a dump" in text and (here / "notes").read_text() == "mine"


def test_push_and_pop(play):
    text = play("!push 7 0x10", "!pop", "!stack 1", "!pop 999", status=2)
    assert "Popped 16." in text and "... 7\n" in text and "the stack holds" in text


@pytest.mark.parametrize(
    "line", ["!find", '!find "', '!find "\\x"', "!push x", "!mark it", "!dump"]
)
def test_mistakes_get_a_reply(play, line):
    text = play(line, status=2)
    assert any(word in text for word in ("usage:", "is not", "cut short"))


def test_tab_completes_at_the_console():
    pytest.importorskip("readline")
    terminal = Terminal("run", ADVENTURE)
    terminal.expect("> ")
    terminal.type("!pee\tlantern.na\t\x15!pee\ther\t\n")
    terminal.expect(" |.|")
    terminal.type("!qu\t\n")
    assert terminal.status() == 0

import pytest
from support.commands import Terminal, synac
from support.engines import EXAMPLES

ADVENTURE = EXAMPLES / "adventure.asm"


@pytest.fixture
def play(here):
    (here / "echo.asm").write_text("a: in r0\nb: add r0 r0 r7\nout r0\njmp a")

    def play(script, *options, **settings):
        (here / "s").write_bytes(
            script if isinstance(script, bytes) else script.encode()
        )
        return synac("run", "echo.asm", "--script", "s", *options, **settings)

    return play


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_script_is_typed_and_then_standard_input(play, encoding):
    script = "# comment\r\né \t\r\n\r\n!!bang\r\nlast".encode(encoding)
    assert play(script, stdin=b"!regs\n").stdout.decode() == "é\n!bang\nlast\n!regs\n"


def test_commands_reply_on_standard_error(play):
    done = play("!SET R7 0x1\na\n!regs\n!stack\n!poke 900 72 105\n!peek 900 2\n!help")
    assert done.out == "b\x0b"
    assert "r0=11 r1=0 r2=0 r3=0 r4=0 r5=0 r6=0 r7=1 pc=0" in done.err
    assert "The stack is empty." in done.err
    assert done.err.count("900:    72   105  |Hi|") == 2
    assert "!undo" in done.err


def test_a_poke_by_name_changes_code(play):
    assert play("!poke b+3 2\na").out == "c\x0c"


def test_undo_and_quit(play):
    assert play("!set r7 1\n!set r7 2\n!undo\na\n!quit\nb", stdin=b"c").out == "b\x0b"


def test_echo(play):
    assert play("a\n!!b\n!regs", "--echo").out == "a\na\n!b\n!b\n"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("!sett r7 1", "did you mean '!set'?"),
        ("!set r8 1", "not a register"),
        ("!set r7", "usage"),
        ("!set r7 65536", "not from 0 to 65535"),
        ("!poke 32767 1 2", "past the end"),
        ("!undo", "nothing to undo"),
        ("!save echo.asm", "also an input"),
        ("!load gone", "no such file"),
    ],
)
def test_an_error_names_the_script_s_line(play, line, cause):
    error = play(f"# first\n\n{line}\n", status=2).err
    assert error.startswith("s:3: ")
    assert cause in error


def test_save_and_load(play):
    assert play("!set r7 1\n!save my game\n!set r7 0\n!load my game\na").out == "b\x0b"
    assert play("a", "--load", "my game", "--interpret").out == "b\x0b"


def test_the_adventure_s_script_wins():
    assert synac(
        "run", ADVENTURE, "--script", EXAMPLES / "adventure.script"
    ).out.endswith("You win!\n")


def test_a_terminal_has_history_and_undo_after_a_halt():
    terminal = Terminal("run", ADVENTURE)
    terminal.expect("\r> ")
    terminal.type("!poke 1 x\n")
    terminal.expect("is not a number")
    terminal.expect("\r> ")
    terminal.type("south\n")
    terminal.expect("Enter leaves.")
    terminal.type("!undo\n")
    terminal.expect("Took back 'south'.")
    terminal.expect("\r> ")
    terminal.type("orth\x01n\n")  # Ctrl-A goes to the start of the line
    terminal.expect("== Yard ==")
    terminal.expect("\r> ")
    terminal.type("\x1b[A\n")  # up, for the line before
    terminal.expect("== Hall ==")
    terminal.expect("\r> ")
    terminal.type("\x04")
    assert terminal.status() == 0


def test_a_program_that_never_reads_just_ends_at_a_terminal():
    terminal = Terminal("run", EXAMPLES / "hello.asm")
    terminal.expect("Hello, world!")
    assert terminal.status() == 0

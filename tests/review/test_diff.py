import pytest
from support.commands import Terminal, synac, write_binary
from support.engines import EXAMPLES, assemble

ADVENTURE = (EXAMPLES / "adventure.asm").read_text()


@pytest.fixture
def diff(here):
    def diff(old, new, *options, status=1):
        write_binary(here / "old.bin", assemble(old))
        write_binary(here / "new.bin", assemble(new))
        return synac("diff", "old.bin", "new.bin", *options, status=status).out

    return diff


def changes(text):
    lines = [line for line in text.splitlines()[2:] if line[0] in "+-"]
    return [line[0] + line.split(": ", 1)[1] for line in lines]


def test_the_same_and_trouble(diff):
    assert diff(ADVENTURE, ADVENTURE, status=0) == ""
    assert "cannot read" in synac("diff", "old.bin", "gone.bin", status=2).err


@pytest.mark.parametrize("label", ["main:", ".turn:", "look:", ".more:"])
@pytest.mark.parametrize("added", ["noop", "set r5 1", "add r5 r5 9"])
@pytest.mark.sampled(2)
def test_an_inserted_instruction_is_all_that_shows(diff, label, added):
    new = ADVENTURE.replace(label, f"{label} {added}\n", 1)
    text = diff(ADVENTURE, new)
    assert changes(text) == [f"+{added}"]
    assert "Data" not in text
    assert changes(diff(new, ADVENTURE)) == [f"-{added}"]


def test_an_insertion_into_a_long_and_repetitive_routine(diff):
    old = "".join(f"jt r{n % 8} a{n}\na{n}: " for n in range(2500)) + "halt"
    assert changes(diff(old, old.replace("a9: ", "a9: noop\n"))) == ["+noop"]


def test_a_changed_literal_target_and_data(diff):
    new = ADVENTURE.replace("or r0 r0 32", "or r0 r0 33").replace('"Shed"', '"Barn"')
    text = diff(ADVENTURE, new.replace("jt r2 .byte", "jt r2 .done"))
    *code, old_text, new_text = changes(text)
    assert [line.split()[0] for line in code] == ["-jt", "-or", "+jt", "+or"]
    assert (old_text, new_text) == ('-.pstring "Shed"', '+.pstring "Barn"')
    assert "1 changed, 0 added, 0 removed" in text


def test_routines_that_change_places_are_unchanged(diff):
    main, f, g = (
        "call f\ncall g\nhalt\n",
        "f: add r0 r0 1\nret\n",
        "g: out r0\nout r1\nret\n",
    )
    text = diff(main + f + g, main + g + f)
    assert changes(text) == []
    assert "3 unchanged (2 of them moved)" in text


def test_added_routines_and_names(diff, here):
    (here / "s.toml").write_text('entries = [3]\n[names]\n3 = "greet"')
    old = "call f\nhalt\nf: out 'a'\nret"
    text = diff(
        old, "call f\nhalt\nf: out 'b'\nret\npush 1\npop r0\nret", "--symbols", "s.toml"
    )
    assert "@@ routine 3 (greet)\n" in text
    assert "routine 6, added" in text


def test_colour_only_at_a_terminal(diff):
    assert "\x1b" not in diff("out 'a'", "out 'b'")
    terminal = Terminal("diff", "old.bin", "new.bin")
    terminal.expect('\x1b[32m+     0: out "b"')
    assert terminal.status() == 1


def test_python_sees_through_moved_code(here):
    source = (EXAMPLES / "ackermann.asm").read_text()
    (here / "numbers.asm").write_text((EXAMPLES / "numbers.asm").read_text())
    (here / "old.asm").write_text(source)
    (here / "new.asm").write_text(source.replace("set r1 1\n", "noop\nset r1 2\n"))
    synac("asm", "old.asm")
    synac("asm", "new.asm")
    for old, new in ("old.asm", "new.asm"), ("old.bin", "new.bin"):
        lines = synac("diff", "--python", old, new, status=1).out.splitlines()
        changed = [line.split() for line in lines[2:] if line[0] in "+-"]
        assert changed == [["-", "r1", "=", "1"], ["+", "r1", "=", "2"]]
        assert "4 unchanged (3 of them moved), 1 changed" in lines[-1]
    assert synac("diff", "--python", "--preboot", "old.bin", "old.asm").out == ""

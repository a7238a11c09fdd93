"""`diff` says what changed: all of it, and nothing else."""

import re

import pytest
from hypothesis import given, note
from hypothesis import strategies as st
from support.commands import synac, write_binary
from support.engines import EXAMPLES, FIXTURES, assemble

from synac import read_program
from synac.review.diff.comparing import Comparison
from synac.review.diff.sides import read_input

ADVENTURE = (EXAMPLES / "adventure.asm").read_text()
CALLS = "main: call f\ncall g\nhalt\n"
F, G = "f: rmem r0 t\nadd r0 r0 1\nout r0\nret\n", "g: out r0\nout r1\nret\n"
TABLE = "t: .word 5\n"
each_view = pytest.mark.parametrize("view", [[], ["--python"]], ids=["text", "python"])


@pytest.fixture(params=["asm", "bin"])
def kind(request):
    return request.param


@pytest.fixture
def diff(here, kind):
    def diff(old, new, *options):
        for name, source in ("old", old), ("new", new):
            (here / f"{name}.asm").write_text(source)
            write_binary(here / f"{name}.bin", assemble(source))
        return synac("diff", f"old.{kind}", f"new.{kind}", *options, status=1).out

    return diff


def marked(text, signs="+-"):
    lines = [line for line in text.splitlines()[2:] if line[0] in signs]
    return [line[0] + re.sub(r"^ *(\d+: )?", "", line[1:]) for line in lines]


@pytest.mark.parametrize(
    "old, new, sentence",
    [
        ("cold", "gold", "The great lamp is cold. Far out, a ferry is feeling for the"),
        ("Nets", "Ropes", "Nets hang over an open trapdoor."),
    ],
)
def test_a_text_is_shown_whole(diff, kind, old, new, sentence):
    text = diff(ADVENTURE, ADVENTURE.replace(old, new))
    removed, added = marked(text)
    assert f'"{sentence}' in removed and f'"{sentence.replace(old, new)}' in added
    assert kind == "bin" or ".text)" in text
    assert "0 changed" in text


def test_a_pointer_is_shown_by_its_label(diff, kind):
    text = diff(ADVENTURE, ADVENTURE.replace(".word cellar  ", ".word shed"))
    words = {"asm": ("cellar", "shed"), "bin": (1204, 1157)}[kind]
    assert marked(text) == [f"-.word {words[0]}", f"+.word {words[1]}"]


def test_no_edit_to_data_is_left_out(diff):
    def program(step):
        rows = (f"d{n}: .word {step + n}\n.space 20\n" for n in range(300, 308))
        return "halt\n" + "".join(rows)

    added = " ".join(marked(diff(program(0), program(1000)), "+"))
    assert all(str(n) in added for n in range(1300, 1308))


@each_view
def test_a_constant_that_changes_by_as_much_as_the_code_moved(diff, kind, view):
    old = "main: set r1 9\ncall f\nwmem 99 r1\nhalt\nf: out r0\nret"
    text = diff(old, old.replace("set r1 9", "noop\nset r1 10"), *view)
    if kind == "bin":
        assert "set r1 9 -> set r1 10" in "".join(marked(text, "~"))
    else:
        assert not marked(text, "~") and "10" in marked(text)[-1]


@each_view
def test_routines_that_only_follow_an_insertion_are_unchanged(diff, view):
    text = diff(ADVENTURE, ADVENTURE.replace("main:", 'main: out "? "\n'), *view)
    [line] = marked(text)
    assert '"? "' in line and "1 changed, 0 added, 0 removed" in text


@each_view
def test_a_routine_that_moved_changes_no_other(diff, view):
    text = diff(CALLS + F + G + TABLE, CALLS + G + TABLE + F, *view)
    assert not marked(text) and "(2 of them moved), 0 changed" in text


@each_view
def test_unrelated_routines_are_not_paired(diff, view):
    other = "h: push r3\nmult r3 r3 r4\nwmem t r3\npop r3\nret\n"
    new = CALLS.replace("call g", "call h") + F + other + TABLE
    assert "1 added, 1 removed" in diff(CALLS + F + G + TABLE, new, *view)


@each_view
@pytest.mark.sampled(3)
def test_a_routine_that_lost_its_caller_has_not_changed(game, here, view):
    words = read_program(game)
    call = next(a for a in range(5400, 5600) if words[a : a + 3] == [1, 32769, 1]) + 3
    words[call : call + 2] = 21, 21
    text = synac("diff", game, write_binary(here / "n.bin", words), *view, status=1).out
    assert len(set(re.findall(r"@@ routine (\d+)", text))) == 1
    assert "1 changed, 0 added, 0 removed" in text


@pytest.mark.parametrize("format", [1, 2, 3])
def test_a_module_is_read_and_not_run(here, format):
    text = (FIXTURES / f"ackermann_format_{format}.py").read_text()
    (here / "m.py").write_text(text + "open('ran', 'w')\n")
    assert synac("diff", "m.py", EXAMPLES / "ackermann.asm").out == ""
    assert not (here / "ran").exists()


@pytest.mark.parametrize("options", [[], ["--addresses"], ["--preboot"]])
def test_modules_of_each_form(here, options):
    for name, source in ("old", ADVENTURE), ("new", ADVENTURE.replace("cold", "gold")):
        (here / f"{name}.asm").write_text(source)
        synac("compile", f"{name}.asm", *options)
    text = synac("diff", "old.py", "new.py", status=1).out
    assert len(marked(text)) == 2 and "lamp is gold" in text
    assert ("after the preboot" in text) == ("--preboot" in options)


def test_preboot_is_suggested_for_encrypted_data(diff):
    def program(text):
        code = "set r0 t\nl: rmem r1 r0\nadd r1 r1 -999\nwmem r0 r1\nadd r0 r0 1\n"
        words = ", ".join(str(ord(letter) + 999) for letter in text)
        return f"{code}eq r1 r0 e\njf r1 l\nin r0\nhalt\nt: .word {words}\ne: .word 1"

    old, new = program("a secret text"), program("other letters")
    assert "try --preboot" in diff(old, new)
    text = diff(old, new, "--preboot")
    assert "other letters" in text and "after the preboot" in text


def routine(random, number):
    """Each has numbers of its own, which lie beyond the program's addresses."""
    lines = []
    for step in range(random.randint(4, 9)):
        a, b = (f"r{random.randrange(4)}" for _ in range(2))
        literal, other = 5000 + 100 * number + step, random.randrange(6)
        choices = [f"add {a} {b} {literal}", f"mult {a} {b} {literal}", f"out {a}"]
        choices += [f"rmem {a} d{other}", f"wmem d{other} {a}", f"jt {a} .end"]
        lines.append(random.choice(choices + [f"call f{other}"] * (other > number)))
    return [f"f{number}: add r5 r5 {4000 + number}", *lines, ".end: ret"]


@given(st.randoms(use_true_random=True), st.sampled_from(["asm", "bin"]))
def test_each_edit_appears_and_no_untouched_routine_does(
    tmp_path_factory, random, kind
):
    def saved(name, routines):
        main = [f"call f{n}" for n in range(6)] + ["halt"]
        data = [f"d{n}: .word {30000 + n}" for n in range(6)]
        source = "\n".join(
            [*main, *(line for each in routines for line in each), *data]
        )
        note(source)
        (folder / f"{name}.asm").write_text(source)
        write_binary(folder / f"{name}.bin", assemble(source))
        return read_input(str(folder / f"{name}.{kind}"))

    folder, old = tmp_path_factory.mktemp("edits"), [
        routine(random, n) for n in range(6)
    ]
    new, added = [lines[:] for lines in old], {}
    for number in random.sample(range(6), random.randint(1, 3)):
        at, replaced = random.randrange(1, len(old[number]) - 1), random.randint(0, 1)
        added[number] = f"or r6 r6 {9000 + number}"
        new[number][at : at + replaced] = [added[number]]
    if random.random() < 0.5:
        random.shuffle(new)

    report = Comparison(saved("old", old), saved("new", new), preboot=False).code
    changes = [change for change in report.routines if not change.is_still]
    shown = {}
    for change in changes:
        assert change.state == "changed"
        edits = [e for e in change.matcher.get_opcodes() if e[0] != "equal"]
        lines = [line.text for *_, i, j in edits for line in change.new[i:j]]
        shown[int(change.new[0].text[-1]) if kind == "bin" else number_of(change)] = (
            lines
        )
    assert shown == {number: [line] for number, line in added.items()}
    assert not report.data


def number_of(change):
    return int(change.after.name[1:])

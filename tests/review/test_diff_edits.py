"""`diff` says what changed: all of it, and nothing else."""

import re

import pytest
from corpus import games
from support.commands import synac, write_binary
from support.engines import EXAMPLES, FIXTURES, ROOT, assemble

from synac import read_program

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
    return [line[0] + re.sub(r"^ *(\d+: )?|  ; .*", "", line[1:]) for line in lines]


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
@pytest.mark.sampled(4)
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


def diff_of(here, old, new):
    paths = write_binary(here / "old.bin", old), write_binary(here / "new.bin", new)
    return synac("diff", *paths, status=1).out


@pytest.mark.sampled(2)
def test_patches_in_place_are_just_their_instructions(game, here):
    words = read_program(game)
    call = next(a for a in range(5400, 5600) if words[a : a + 3] == [1, 32769, 1]) + 3
    check, cut, skipped = words[call + 1], words[:], words[:]
    cut[check : check + 4] = 1, 32768, 6, 18
    text = diff_of(here, words, cut)
    old = [f"-jt r0 {check + 8}", "-add r0 r1 1"]
    assert marked(text) == [*old, "+set r0 6", "+ret"]
    assert text.count("\n@@") == 1 and "1 changed, 0 added, 0 removed" in text
    skipped[call - 38 : call - 35], skipped[call : call + 2] = [21] * 3, [21] * 2
    skipped[call - 4] = 6
    text = diff_of(here, words, skipped)
    assert text.count("\n@@") == 3 and len(marked(text)) == 9


def test_rows_that_change_places_are_shown(diff):
    cases = ROOT / "tests" / "cases" / "diff"
    text = diff(*((cases / f"rows_{side}.asm").read_text() for side in ("old", "new")))
    assert re.findall(r"\d+", "".join(marked(text))) == ["66", "67", "67", "66"]


@pytest.mark.parametrize("suffix", ["asm", "py"])
def test_a_rename_is_no_change_to_code_and_a_module_spells_no_other(here, suffix):
    new = ADVENTURE.replace("read_line", "get_line").replace("r0 32", "r0 96\nnoop")
    (here / "new.asm").write_text(new)
    synac("compile", "new.asm")
    text = synac("diff", EXAMPLES / "adventure.asm", f"new.{suffix}", status=1).out
    assert marked(text, "+-~") == [
        *("-or r0 r0 32", "+or r0 r0 96", "+noop", "~read_line -> get_line")
    ]


def test_data_that_moves_is_said_to(diff):
    code, variables = ADVENTURE.split("\nhere:")
    text = diff(ADVENTURE, code.replace("\nlook:", f"\nhere:{variables}look:"))
    assert not marked(text) and ", moved\n" in text and "0 changed" in text


def test_a_call_that_no_longer_reaches_its_routine_is_listed(diff):
    other = "h: push r3\nmult r3 r3 r4\npop r3\nret\n"
    text = diff(CALLS + F + G + TABLE, CALLS.replace("g", "h") + F + other + G + TABLE)
    assert marked(text)[:1] == ["+push r3"]
    assert marked(text, "~") in (["~call g -> call h"], ["~call 15"])


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("set r3 {}", ["-r3 = 65", "+r3 = 66"]),
        ("push {}", ["-stack = [65]", "+stack = [66]"]),
        ("out {}", ['-output = "A"', '+output = "B"']),
        ("add r3 {} 0\nset r3 0", []),
    ],
)
def test_what_differs_after_a_preboot_need_not_be_memory(here, line, shown):
    for name, word in ("old", 65), ("new", 66):
        wiping = f"rmem r0 k\nwmem k 0\n{line.format('r0')}\nset r0 0\nin r0\nhalt"
        (here / f"{name}.asm").write_text(f"{wiping}\nk: .word {word}")
        synac("compile", f"{name}.asm", "--preboot")
    for files in ["old.py", "new.py"], ["old.asm", "new.asm", "--preboot"]:
        assert marked(synac("diff", *files, status=int(bool(shown))).out) == shown


@pytest.mark.skipif(len(games()) < 2, reason="needs two editions")
def test_encrypted_words_that_differ_are_changed_data():
    text = synac("diff", *games()[:2], status=1).out
    guessed = [int(at) for at in re.findall(r"(?m)^~ *(\d+): \.word", text)]
    assert max(guessed) < 6100 and ", moved" not in text
    unchanged, changed = re.search(r"(\d+) unchanged .* (\d+) changed", text).groups()
    assert int(unchanged) > 3 * int(changed)


def case(name):
    return (ROOT / "tests" / "cases" / "diff" / f"{name}.asm").read_text()


def test_code_inserted_at_a_target_says_where_the_jump_leads(diff, kind):
    run, skipped = (
        diff(case("check_old"), case(f"check_{x}")) for x in ("run", "skipped")
    )
    if kind == "bin":
        assert "jf r0 15  ; to jf r5 38" in run
        assert 'jf r0 15 -> jf r0 18  ; to out "OPEN"' in skipped
    else:
        assert "jf r5 deny  ; grant" in run and 'grant: out "OPEN"' in skipped
        assert "+jf r0 past" in marked(
            diff(case("check_old"), case("check_retargeted"))
        )


@pytest.mark.parametrize(("name", "text"), [("label", "B"), ("same_text", "C")])
def test_a_label_that_moves_is_listed(diff, kind, name, text):
    lines = marked(diff(case(f"{name}_old"), case(f"{name}_new")), "+~")
    assert kind == "bin" or lines == [f'~x: out "{text}"']
    assert kind == "asm" or lines in (["+jmp 41"], ["+jmp 6"])


def routine_text(name):
    return re.search(rf"(?ms)^{name}:.*?\n\n", ADVENTURE)[0]


def test_an_unrelated_routine_in_the_place_of_another(diff):
    other = (
        'drop: push r3\nmult r3 r3 r4\nwmem oil r3\npop r3\nout "Dropped.\\n"\nret\n'
    )
    text = diff(
        ADVENTURE,
        re.sub(
            r"(?<![.\"])\btake\b",
            "drop",
            ADVENTURE.replace(routine_text("take"), other),
        ),
    )
    assert "0 changed, 1 added, 1 removed" in text and "renamed" not in text
    assert re.findall(r"@@ routine \d+.*, (\w+)", text) == ["removed", "added"]


def test_a_small_routine_that_moves(diff):
    quit = routine_text("quit")
    text = diff(ADVENTURE, ADVENTURE.replace(quit, "").replace("\ngo:", f"\n{quit}go:"))
    assert not marked(text) and text.count(", moved\n") == 1
    assert "0 changed, 0 added, 0 removed" in text and "Data" not in text


def test_a_removed_routine_s_name_goes_to_no_other(diff):
    new = re.sub(
        r"(?<![.\"])\bquit\b", "look", ADVENTURE.replace(routine_text("quit"), "")
    )
    text = diff(ADVENTURE, new, "--symbols", "old.asm")
    assert re.findall(r"@@ routine .*", text)[0].endswith("(quit), removed")
    assert "0 changed, 0 added, 1 removed" in text and "->  print" not in text


@pytest.mark.sampled(2)
def test_undoing_a_patch_changes_one_routine(game, here):
    words = read_program(game)
    call = next(a for a in range(5400, 5600) if words[a : a + 3] == [1, 32769, 1]) + 3
    check, cut = words[call + 1], words[:]
    cut[check : check + 4] = 1, 32768, 6, 18
    assert "1 changed, 0 added, 0 removed" in diff_of(here, cut, words)


def test_a_run_of_equal_words_is_one_line(diff):
    text = diff("halt\n.word 999", "halt\n.word 999\n.space 2997\n.word 7000")
    assert marked(text) == ["+.space 2997, 0", "+.word 7000"]

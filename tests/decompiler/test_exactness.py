"""An unedited file gives the machine's output and status, and says when it replays."""

import os
import re
import shutil
import sys
import unicodedata

import pytest
from corpus import ENERGY, FIRST_HALF, SECOND_HALF, transcript
from support.commands import needs_posix, run
from support.commands import synac as command
from support.decompiled import compared, exact, routines, run_file, shown, words_of
from support.engines import EXAMPLES, ROOT
from support.formatting import is_as_black_leaves_it
from unforeseen import packed

import synac
from synac.cli.parsing import parse_fully
from synac.files.image import to_bytes
from synac.text.names import identifier

PROGRAMS = ROOT / "tests" / "decompiler" / "programs"
OTHERS = filter(None, map(shutil.which, [f"python3.{n}" for n in range(10, 15)]))
PYTHONS = [sys.executable, *OTHERS]


def program(name):
    return synac.read_program(PROGRAMS / f"{name}.asm")


def text_of(source):
    return "\n".join(routines(source).values())


def decompiled(here, text, *options):
    (here / "p.asm").write_text(text.replace(" / ", "\n"))
    command("decompile", "p.asm", "-o", "p.py", *options)
    return here / "p.py"


@pytest.mark.parametrize(
    "name, data, output",
    [
        ("digits", b"{", b"123"),
        ("argument_over_pushes", b"\3", b"234X"),
        ("data_rewritten", b"B", b"B"),
        ("wide_data", b"\3", b"2"),
        ("index_down", b"01", b"NY"),
        ("callback_with_data", b"\0", b"A"),
        ("deep_callback", b"", b"ok\n"),
        ("nested_count", b"\5\15", b"A"),
        ("two_level", b"XYZ[a", b"13323"),
        ("jump_slots", b"01", b"ab"),
    ],
)
def test_ordinary_programs_run_in_ordinary_functions(name, data, output):
    ran = exact(program(name), data)
    assert (ran.output, ran.replay, ran.share) == (output, None, 1)
    assert "plain form" not in text_of(ran.source)


@pytest.mark.parametrize(
    "name, data, output",
    [("dropped_result", b"\5\0", b"ffY"), ("rare_flag", b"z", b"!")],
)
def test_odd_programs_are_exact(name, data, output):
    assert exact(program(name), data).output == output


def test_a_jump_lists_only_the_cases_that_can_happen():
    assert text_of(synac.decompile(program("two_level"))).count("if r0 ==") == 3
    slots = routines(synac.decompile(program("jump_slots")))[6]
    assert slots.count("if r0 ==") == 2


@pytest.mark.parametrize("takes", ["", "pop r6 / pop r0 / push r6 / "])
@pytest.mark.parametrize("typed", [b"\0", b"\1"])
def test_a_routine_is_called_from_the_record_that_it_was_put_in(takes, typed):
    text = f"""
        in r0 / set r1 a / jf r0 go / set r1 b
        go: rmem r2 p / add r2 r2 2 / wmem r2 r1
        push 66 / rmem r2 p / add r2 r2 2 / rmem r2 r2 / call r2 / halt
        a: {takes}out r0 / ret / b: pop r6 / pop r0 / out r0 / jmp r6
        p: .word record / record: .word 99, 99, 0
    """
    assert compared(words_of(text), typed)[1] > 0.5


def test_an_entry_among_the_symbols_is_a_target(here):
    text = "in r0 / mult r0 r0 1000 / call r0 / halt / .org 1000 / halt"
    (here / "s.toml").write_text("entries = [1000]")
    assert "case 1000:" in decompiled(here, text, "--symbols", "s.toml").read_text()


@pytest.mark.parametrize(
    "text, reason",
    [
        (
            "in r0 / wmem 999 r0 / call g / rmem r0 999 / out r0 / halt"
            " / g: in r1 / mult r1 r1 10 / add r1 r1 19 / wmem r1 0 / ret",
            "a pointer reached word 999",
        ),
        (  # a register's operand word, from the code itself
            "in r0 / add r0 r0 -96 / rmem r1 r0 / a: jf r1 b / add r1 r1 -1"
            " / add r2 r2 2 / jmp a / b: out r2",
            "word 1 is wider than 15 bits",
        ),
        (
            "out 62 / in r0 / rmem r0 p / not r0 r0 / wmem r0 66 / f: out 65"
            " / in r0 / out r0 / halt / p: .word 32767-f-1",
            "word 14, which is code, was rewritten",
        ),
        (
            "in r0 / and r0 r0 1 / add r0 r0 1 / call f / out 65 / halt / f: noop"
            " / a: push 1 / add r0 r0 -1 / jt r0 a / set r0 1"
            " / b: pop r1 / add r0 r0 -1 / jt r0 b / ret",
            "a loop pushed more than was popped",
        ),
    ],
)
def test_an_assumption_that_fails_is_named_and_the_run_is_finished(text, reason):
    assert exact(words_of(text), b"abc").replay == reason


@pytest.mark.parametrize(
    "text",
    [
        "in r0 / mod r0 9 r1 / out 65 / out r0",  # not moved past the output
        "in r0 / mod r0 9 r1 / set r0 1 / out 65",  # nor dropped
        "in r0 / mod r0 9 r1 / jt r0 a / a: out 65",
        "in r0 / mod r0 r0 0 / out 65",
        "in r0 / add r0 r0 -96 / rmem r0 r0 / rmem r0 r0 / set r0 1 / out 65",
        "in r0 / rmem r0 w / rmem r1 r0 / out 65 / out r1 / halt / w: .word 40000",
        "in r0 / rmem r0 w / rmem r1 r0 / out 65 / halt / w: .word 40000",
        "in r0 / rmem r0 w / wmem r0 1 / out 65 / halt / w: .word 40000",
        "out 65 / in r0 / a: pop r1 / jt r0 a",
        "in r0 / .word 99",
    ],
)
def test_a_fault_is_the_machines_own(text):
    ran = exact(words_of(text), b"a")
    assert ran.status == 1 and ran.error.startswith("file: fault at ")


def test_a_loop_that_may_never_end_is_not_skipped():
    text = "in r1 / not r1 r1 / a: add r0 r0 1 / gt r2 r0 r1 / jf r2 a / out 65"
    assert "unforeseen(" in shown(text, b"a")


def test_an_edit_that_makes_replay_impossible_is_reported():
    source = synac.decompile(words_of("out 65 / in r0 / mod r0 9 r1 / out r0"))
    ran = run_file(source.replace('out("A")', 'out("B")'), b"a")
    assert (ran.output, ran.status) == (b"B", 1) and "an edit has changed" in ran.error


@pytest.mark.sampled(2)
def test_the_game_plays_to_the_mirror(game):
    source = synac.decompile(synac.read_program(game))
    [head] = re.findall(
        r"def routine_\d+\(.*r7\):\n(?=(?:.+\n){,8}    if r7:\n)", source
    )
    is_time = f"record.input.count(10) > {len(FIRST_HALF.splitlines())}"
    edited = source.replace(head, f"{head}    r7 = {ENERGY} * ({is_time})\n")
    ran = run_file(edited, (FIRST_HALF + SECOND_HALF).encode())
    assert (ran.output, ran.replay) == (transcript(game, "whole-game"), None)
    assert "case 322:" not in source and "first input" not in source


def test_an_edit_to_the_loop_that_a_game_is_in_takes_effect(game):
    source = synac.decompile(synac.read_program(game), preboot=True)
    edited = source.replace('out("\\n\\n")', 'out("<>")')
    assert run_file(edited, b"look\nlook\nlook\n").output.count(b"<>") == 2
    assert "finishes that" in text_of(source) and "top of its loop" in text_of(source)


def test_a_saved_program_goes_on_in_its_main_loop():
    words = words_of("out 62 / push 5 / a: in r0 / out 33 / jmp a")
    source = synac.decompile(words, preboot=True).replace('out("!")', 'out("?")')
    assert run_file(source, b"abc").output == b">???"


def test_a_run_teaches_code_that_is_unpacked_after_input(here):
    (here / "p.bin").write_bytes(
        to_bytes(packed(synac.read_program(EXAMPLES / "ackermann.asm")))
    )
    (here / "typed").write_bytes(data := b"\x002 3\n")
    assert run_file(command("decompile", "p.bin").out, data).replay
    done = command("decompile", "p.bin", "--input", "typed")
    assert "with no replay" in done.err and 21 in routines(done.out)
    assert run_file(done.out, data)[1:4] == (b"9\n", 0, None)
    assert exact(synac.read_program("p.bin"), data).output == b"9\n"


def test_a_run_teaches_targets(here):
    text = """
        call g / in r0 / add r0 r0 -97 / rmem r1 p / or r1 r1 r0 / call r1 / halt
        f: out 65 / ret / g: call f / set r1 h / ret / h: out 66 / ret / p: .word f
    """
    (here / "s.script").write_text("a\n!regs\n")
    assert "call_" in text_of(
        decompiled(here, text, "--script", "s.script").read_text()
    )
    assert run([sys.executable, "p.py"], b"a").stdout == b"AA"


def test_the_check_says_when_a_run_needs_replay(here):
    text = "in r0 / add r0 r0 -96 / rmem r1 r0 / add r1 r1 1 / out r1"
    (here / "p.asm").write_text(text.replace(" / ", "\n"))
    (here / "typed").write_text("a")
    error = command("decompile", "p.asm", "--input", "typed").err
    assert "needs replay" in error and "wider than 15 bits" in error


def test_the_check_ends_where_a_script_edits_the_machine(here):
    (here / "p.asm").write_text("a: in r0\nout r0\nout r7\njmp a")
    (here / "s").write_text("one\n!set r7 65\ntwo\n")
    error = command("decompile", "p.asm", "--script", "s").err
    assert "up to s:2, with no replay" in error


@pytest.mark.parametrize("script", ["one\n", "one\n!set r7 65\ntwo\n"])
@pytest.mark.parametrize(
    ("file", "verdict"),
    [
        ("print('one'); 1 / 0", "differ"),
        ("print('one'); raise SystemExit(3)", "status 3"),
        ("", "differ"),
        ("while True: pass", "is not checked"),
        ("print('one')", "with no replay"),
    ],
)
def test_the_check_vouches_for_no_wrong_file(
    here, monkeypatch, capsys, script, file, verdict
):
    (here / "p.asm").write_text("a: in r0\nout r0\njmp a")
    (here / "s").write_text(script)
    monkeypatch.setattr("synac.cli.decompile.decompiled_file", lambda *_: (file, ()))
    limit = "0.2" if "while" in file else "60"
    line = f"decompile p.asm --script s -o p.py --time-limit {limit}"
    status = synac.cli.decompile.main(parse_fully(line.split()))
    assert verdict in capsys.readouterr().err
    assert status == (verdict != "with no replay")


def test_the_check_accepts_the_machine_s_own_fault(here):
    (here / "p.asm").write_text("in r0\nout r0\nmod r0 r0 r1")
    (here / "s").write_text("one\n")
    assert "with no replay" in command("decompile", "p.asm", "--script", "s").err


def test_the_return_address_is_not_passed_where_nobody_uses_it():
    text = shown(
        "push 65 / call f / halt / f: pop r7 / pop r0 / out r0 / jmp r7"
        " / g: pop r6 / out 66 / jmp r6"
    )
    assert "back" not in text


def test_a_variables_first_words_are_no_routine():
    source = synac.decompile(words_of("ret / w: .word 21, 18 / f: wmem w r0 / ret"))
    assert list(routines(source)) == [0, 3]


@pytest.mark.parametrize(
    "name", "resume goto pushed record image Table at range r0_2 out".split()
)
@pytest.mark.sampled(3)
def test_no_label_collides_with_a_generated_name(here, name):
    text = (PROGRAMS / "named_resume.asm").read_text().replace("resume", name)
    assert run_file(decompiled(here, text).read_text(), b"a")[1:4] == (
        b"bababX\n",
        0,
        None,
    )


def test_names_do_not_depend_on_the_version_of_unicode():
    assert identifier("あ・い\u200c\U00030000é") == "あ_い_é"
    letters = [
        chr(n) for n in range(0x20000) if identifier(f"a{chr(n)}a") == f"a{chr(n)}a"
    ]
    assert {unicodedata.ucd_3_2_0.category(c)[0] for c in letters} == {*"LMNP"}


def test_wide_characters_are_formatted_as_black_has_them(here):
    names = "\n".join(
        f'{address} = "{"長" * 22}{address}"' for address in (9, 900, 901)
    )
    (here / "s.toml").write_text(f"[names]\n{names}\n", "utf-8")
    text = "rmem r0 900 / rmem r1 901 / call f / halt / f: out r0 / out r1 / ret"
    source = decompiled(here, text, "--symbols", "s.toml").read_text("utf-8")
    assert "長" in source and is_as_black_leaves_it(source)


@pytest.mark.parametrize(
    "body",
    [
        "call f / rmem r4 999 / add r2 r2 r0",
        "set r3 f / jt r5 b / set r3 g / b: call r3 / rmem r4 999 / add r2 r2 r0",
        "push r0 / call f / pop r0 / set r0 0 / call f",  # memoized
    ],
)
def test_deep_recursion_needs_no_replay(here, body):
    text = f"""
        in r0 / set r5 r0 / add r0 r0 30000 / call f / out r2 / halt / g: ret
        f: jf r0 a / add r0 r0 -1 / {body} / a: ret
    """
    path = decompiled(here, text)
    expected = command("run", "p.asm", stdin=b"a").stdout
    for python in PYTHONS:
        if run([python, "-V"], status=None).returncode == 0:
            done = run([python, path], b"a")
            assert (done.stdout, done.err) == (expected, "")


@needs_posix
@pytest.mark.parametrize(
    "setting, status, error",
    [
        ("{} >/dev/full", 2, "p.py: No space left on device\n"),
        ("{} <&-", 0, ""),
        ("{} >&-", 2, "p.py: standard output is closed\n"),
        ("{} | true", 0, ""),
        ("ulimit -v 250000; {}", 0, ""),
    ],
)
def test_hard_surroundings_give_no_traceback(here, setting, status, error):
    if "full" in setting and not os.path.exists("/dev/full"):
        pytest.skip("there is no /dev/full")
    decompiled(here, "a: out 65 / add r0 r0 1 / jt r0 a / in r0")
    line = setting.format(f"{sys.executable} p.py")
    assert run(["bash", "-c", line], b"", status=status).err == error


def test_windows_closed_pipe_ends_it_quietly():
    source = synac.decompile([19, 65]).replace(
        'out("A")', "raise OSError(22, 'EINVAL')"
    )
    assert run_file(source)[1:5] == (b"", 0, None, "")

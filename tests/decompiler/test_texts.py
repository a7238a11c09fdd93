"""What is said about texts and names is true."""

import html
import json
import re
import unicodedata
from pathlib import Path

import pytest
from support.commands import synac as command
from support.decompiled import played
from support.engines import assemble, load

import synac

CASES = Path(__file__).parents[1] / "cases" / "prints"
PRINT = """
print: rmem r1 r0 / a: add r0 r0 1 / rmem r2 r0 / out r2 / add r1 r1 -1 / jt r1 a / ret
"""
SHOW = f'set r0 text / call print / halt {PRINT} text: .pstring "Hello" / t: .word text'


def listed(here, program, name="strings"):
    (here / "p.asm").write_text(program.replace(" / ", "\n"), "utf-8")
    return command(name, "p.asm").stdout.decode()


def test_texts_that_are_not_plain_ascii(here):
    texts = [
        "Grüße aus Köln",
        r"name\tscore",
        r"\x1b[1mOver\x1b[0m",
        "¿Qué tal?",
        r"key\r\n",
    ]
    lines = [f'.pstring "{text}"' for text in texts[:3]]
    lines += [f'.string "{text}", 0' for text in texts[3:]]
    found = listed(here, " / ".join(["halt", *lines])).splitlines()
    assert [line[32:] for line in found] == [f'"{text}"' for text in texts]


def test_what_reorders_text_is_spelled_out(here):
    assert r'"safe\u202etxt"' in listed(here, 'halt / .pstring "safe\u202etxt"')


@pytest.mark.parametrize(
    "name", ["compile -o -", "decompile", "disasm", "strings", "explore -o -"]
)
@pytest.mark.parametrize(
    "case", sorted(CASES.glob("*.asm")), ids=lambda path: path.stem
)
def test_no_view_says_for_certain_what_a_call_prints(case, name):
    text = html.unescape(command(*name.split(), case).out)
    assert not re.search(r'(?i)\bprints "hello', text)
    assert re.search(r'(?i)may print "hello', text) or case.stem == "edited_text"


def test_a_text_ends_with_its_length(here):
    assert '# May print "Hello"\n' in listed(here, SHOW, "decompile")
    assert "Hello3" not in listed(here, f"{SHOW} / .word 51")


@pytest.mark.parametrize(
    "change, text",
    [
        ("rmem r0 t / add r0 r0 1 / wmem r0 'X'", "Hello"),
        (
            "in r3 / eq r3 r3 7 / jf r3 b / rmem r0 t / add r0 r0 2 / wmem r0 88 / b:",
            "Hello",
        ),
        ("in r3 / mult r0 r3 0 / or r0 r0 text+2 / wmem r0 r3", "Hello"),
    ],
)
def test_a_text_that_a_pointer_may_reach_is_still_shown(here, change, text):
    program = f"{change} / {SHOW}"
    assert f'may print "{text}"' in listed(here, program)
    assert f'may print "{text}"' in listed(here, program, "disasm")
    source = listed(here, program, "decompile")
    assert f'# May print "{text}"' in source and "# Prints" not in source


def test_text_that_is_decrypted_first_is_marked(here):
    hidden = ", ".join(str(byte + 1000) for byte in b"\x0bHello there")
    program = (
        "set r0 text / d: rmem r1 r0 / add r1 r1 -1000 / wmem r0 r1 / add r0 r0 1"
        f" / eq r1 r0 end / jf r1 d / in r0 / set r0 text / call print / halt {PRINT}"
        f" text: .word {hidden} / end:"
    )
    assert listed(here, program).count('"Hello there"') == 2
    for name in "strings", "decompile":
        assert listed(here, program, name).count("has unpacked itself") == 1


def test_text_that_is_built_is_listed(here):
    pushes = " / ".join(f"push {byte}" for byte in b"\0kcats")
    stores = " / ".join(f"wmem {900 + n} {byte}" for n, byte in enumerate(b"\4word"))
    loop = "p: pop r0 / jf r0 q / out r0 / jmp p / q:"
    found = listed(
        here, f"{pushes} / {loop} {stores} / set r0 900 / call print / halt {PRINT}"
    )
    kinds = [(line.split()[1], line.split()[-1]) for line in found.splitlines()]
    assert kinds == [("built", '"stack"'), ("built", '"word"'), ("call", '"word"')]


@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_names_in_any_script(here, form):
    (here / "p.asm").write_text(
        "in r0\nadd r0 r0 40\nrmem r0 r0\nrmem r1 30\nout r0\nout r1"
    )
    names = {0: "Soë Sümü", 30: "счёт", 40: "表 ①"}
    lines = (
        f"{a} = {json.dumps(unicodedata.normalize(form, n))}" for a, n in names.items()
    )
    (here / "s.toml").write_text("\n".join(["[names]", *lines]))
    source = command("decompile", "p.asm", "--symbols", "s.toml").stdout.decode()
    assert "data.счёт" in source and "表_1[" in source
    assert played(load(source)["routine_0_Soë_Sümü"], b"\0")[0] == b"\0\0"


def test_a_variable_s_starting_value_is_no_target_of_a_write():
    padding = "add r1 r1 1 / " * 5
    program = f"in r0 / {padding} a: wmem p r0 / rmem r1 p / add r1 r1 900 / wmem p r1"
    program += " / rmem r2 p / wmem r2 r0 / in r0 / jmp a / p: .word 21"
    assert "plain form, because" not in synac.decompile(
        assemble(program.replace(" / ", "\n"))
    )

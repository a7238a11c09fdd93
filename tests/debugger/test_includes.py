"""Breakpoints and places in files that are included."""

import re

from support.commands import synac
from support.engines import ROOT

MAIN = ROOT / "tests" / "cases" / "debug" / "main.asm"


def stops(*commands):
    text = synac("debug", MAIN, stdin="\n".join(commands).encode()).out
    return re.findall(r"(?m)^=> +(\d+) \S+ (\S+?):?\s", text)[1:]


def test_a_breakpoint_stops_wherever_its_file_is_included():
    expected = [(address, "step.asm:2") for address in ("7", "13", "19")]
    assert stops("break step.asm:2", "c", "c", "c") == expected
    assert stops("break step.asm:2", "c 3", "reverse-continue")[-1] == expected[1]
    assert stops(*["until step.asm:2"] * 3) == expected


def test_an_include_stands_for_the_first_instruction_that_it_brings_in():
    assert stops("break main.asm:3", "c") == [("3", "step.asm:1")]
    assert stops("break main.asm:5", "c") == [("15", "step.asm:1")]


def test_two_files_of_one_name_are_told_apart():
    places = stops("break left/util.asm:1", "break right/util.asm:1", "c", "c")
    assert [place for _, place in places] == ["left/util.asm:1", "right/util.asm:1"]

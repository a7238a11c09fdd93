"""A module from any release opens whole, and gives the same run."""

import re
import sys

import pytest
from support.commands import run
from support.commands import synac as command
from support.engines import EXAMPLES, FIXTURES, labelled

FORMATS = ["1", "2", "3", "3_labelled", "4"]


@pytest.mark.parametrize("format", FORMATS)
def test_a_module_of_each_format_still_runs_everywhere(here, format):
    module = FIXTURES / f"ackermann_format_{format}.py"
    assert run([sys.executable, module], b"2 3").out == "9\n"
    (here / "s").write_text("2 3\n!regs\n!undo\n!poke 9000 1\n!save a.save\n3 3\n")
    for options in [], ["--interpret"]:
        done = command("run", module, "--script", "s", "--stats", *options)
        assert done.out == "9\n61\n"
        assert ("only its memory is read" in done.err) == (format < "4")
    source = EXAMPLES / "ackermann.asm"
    assert command("run", source, "--load", "a.save", stdin=b"1 1").out == "3\n"
    assert "\n9\n" in command("debug", module, stdin=b"input 2 3\nc\n").out
    assert command("diff", module, FIXTURES / "ackermann_format_1.py").out == ""


@pytest.mark.parametrize("options", [[], ["--interpret"]])
def test_an_old_module_keeps_the_state_and_output_of_its_preboot(here, options):
    source = 'out "early "\npush 66\nset r1 65\nin r0\nout r1\npop r0\nout r0'
    # Nothing of an old module runs, so its runtime may be anything.
    old = re.sub(
        "format 4.*", "format 3.\nraise SystemExit", labelled(source, preboot=True)
    )
    (here / "p.py").write_text(old)
    (here / "s").write_text("!save a.save\nx")
    assert command("run", "p.py", "--script", "s", *options).out == "early AB"
    (here / "p.asm").write_text(source)
    assert command("run", "p.asm", "--load", "a.save", stdin=b"x").out == "AB"

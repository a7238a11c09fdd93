import json
import re
from functools import partial

import pytest
from support.commands import Terminal, synac
from support.engines import EXAMPLES

from synac import Interpreter
from synac.tools.bench.race import Disagreement, Engine, Work, measure

ACKERMANN = EXAMPLES / "ackermann.asm"


def test_the_json_report(here):
    (here / "in").write_text("3 4")
    report = json.loads(
        synac("bench", ACKERMANN, "--input", "in", "--json", "--preboot").out
    )
    engines = {engine["name"]: engine for engine in report["engines"]}
    assert list(engines) == ["interpreter", "-O0", "optimized", "preboot"]
    assert report["instructions"] == engines["interpreter"]["interpreted"] > 100
    assert engines["interpreter"]["speedup"] == 1
    assert engines["optimized"]["labels"] == ["memoized"]
    assert engines["preboot"]["labels"] == ["prebooted", "memoized"]
    assert all(
        e["min_seconds"] <= e["median_seconds"] <= e["max_seconds"]
        for e in engines.values()
    )


def test_an_engine_that_cannot_finish(here):
    (here / "in").write_text("3 12\n")
    text = synac(
        "bench", ACKERMANN, "--input", "in", "--time-limit", "1.5", "--runs", "1"
    ).out
    assert "interpreter  did not finish within the time limit of 1.5 s" in text
    assert "-O0          did not finish" in text
    assert re.search(r"\noptimized .* at least [\d.]+x", text)


def test_different_outputs_are_not_reported():
    engines = [
        Engine(name, make=partial(Interpreter, [19, ord(name)])) for name in "ab"
    ]
    with pytest.raises(Disagreement, match="outputs of a and b differ"):
        measure(engines, Work(), 1, 60)


def test_progress_shows_at_a_terminal(here):
    (here / "p.asm").write_text("a: jmp a")
    terminal = Terminal("bench", "p.asm", "--time-limit", "0.3")
    terminal.expect("measuring [")
    assert terminal.status() == 0


def test_a_save_is_loaded(here):
    (here / "p.asm").write_text("top: in r0\nout r0\nin r1\njt r7 top\nin r0")
    (here / "s").write_text("!set r7 1\n!save a.save\n")
    synac("run", "p.asm", "--script", "s")
    options = "--load", "a.save", "--input", "s", "--raw", "--json", "--runs", 1
    assert json.loads(synac("bench", "p.asm", *options).out)["instructions"] == 46


def test_a_run_that_is_too_short_gets_no_ratio(here):
    (here / "p.asm").write_text("halt")
    out = synac("bench", "p.asm").out
    assert "too short to time" in out and not re.search(r"\dx", out)


def test_a_module_is_timed_as_it_is(here):
    synac("compile", ACKERMANN, "--preboot", "-o", "p.py")
    (here / "in").write_text("3 4")
    report = json.loads(synac("bench", "p.py", "--input", "in", "--json").out)
    interpreter, module = report["engines"]
    assert (interpreter["name"], module["name"]) == ("interpreter", "module")
    assert module["speedup"] and "prebooted" in module["labels"]

"""challenge.bin, played with the corpus's walkthrough."""

import marshal
import statistics
import sys
import timeit
from pathlib import Path

from measuring import SYNAC, Ratio, Track, cost, table
from worker import new_machine

import synac

EDITION = "web-edition"
# Runs the second half with each of many values of r7, keeping every machine.
MANY_VALUES = """
import runpy, sys
start = runpy.run_path(sys.argv[1])["Machine"]()
start.run(open(sys.argv[2], "rb").read())
kept = []
for value in range(1, 32768, 163):
    kept.append(start.copy())
    kept[-1].registers[7] = value
    kept[-1].send("use teleporter")
"""


def run_game(track: Track, corpus: Path) -> dict[str, float]:
    binary, typed = corpus / f"{EDITION}.bin", corpus / "first-half.txt"
    words = synac.read_program(binary)
    _, after = (corpus / "whole-game.script").read_text().split("!set r7 ")
    energy, rest = after.split("\n", 1)
    whole = (corpus / f"{EDITION}.whole-game.out").read_text()
    optimized = track.module("challenge", words)
    contestants = {
        "optimized": optimized,
        "prebooted": track.module("prebooted", words, preboot=True),
        "-O0": track.module("plain", words, optimize=False),
        "synac.Interpreter": {},
    }
    # A race each, or one module would warm the processor's caches for the next.
    ratios = {}
    for name, contestant in contestants.items():
        seconds = track.race(words, typed.read_text(), {name: contestant})
        ratios[name] = Ratio.of(seconds["baseline"], seconds[name])
    rows: list[list[object]] = [
        [f"first half in process, {n}", r] for n, r in ratios.items()
    ]

    plain = (
        [sys.executable, str(track.yardstick)]
        if track.yardstick
        else [*SYNAC, "run", "--interpret"]
    )
    commands = {
        "baseline": [*plain, str(binary)],
        "`python challenge.py`": [sys.executable, optimized["module"]],
        "warm `synac run`": [*SYNAC, "run", str(binary)],
    }
    expected = (corpus / f"{EDITION}.first-half.out").read_bytes()
    whole_runs = track.race_processes(commands, typed, expected)
    for name in list(commands)[1:]:
        ratio = Ratio.of(whole_runs["baseline"], whole_runs[name])
        rows.append([f"first half as a whole process, {name}", ratio])
    table(["work", "speed against the baseline"], rows)

    second = optimized | {"r7": int(energy), "then": rest, "output": whole}
    later = track.race(words, typed.read_text(), {"second": second})
    unit = statistics.median(seconds["baseline"])
    compiling, peak = cost([*SYNAC, "compile", str(binary), "-o", optimized["module"]])
    _, searching = cost(
        [sys.executable, "-c", MANY_VALUES, optimized["module"], str(typed)]
    )
    source = Path(optimized["module"]).read_text()
    machine = new_machine(marshal.dumps(compile(source, "challenge", "exec")))
    machine.run(typed.read_bytes())
    copying = timeit.timeit(machine.copy, number=1000) / 1000
    costs: list[list[object]] = [
        ["the baseline's first half", f"{1000 * unit:.0f} ms"],
        [
            "second half (memoized), in baseline first halves",
            Ratio.of(later["second"], later["baseline"]),
        ],
        [
            "`synac compile`, in baseline first halves",
            f"{compiling / unit:.0f}x, {peak:.0f} MB",
        ],
        ["`machine.copy()`, in baseline first halves", f"{copying / unit:.4f}x"],
        ["peak memory over 202 values of `r7` (memoized)", f"{searching:.0f} MB"],
        ["instructions in the fallback", machine.interpreted],
        ["lines in the module", f"{len(source.splitlines()):,}"],
    ]
    table(["cost", "measured"], costs)
    return {
        "game": ratios["optimized"].median,
        "game (prebooted)": ratios["prebooted"].median,
    }

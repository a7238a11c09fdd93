"""challenge.bin, played with examples/challenge.script."""

import marshal
import runpy
import statistics
import sys
import timeit
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from corpus import ENERGY, FIRST_HALF, SCRIPT, SECOND_HALF, WARMING_RUNS, transcript
from measuring import SYNAC, Ratio, Track, cost, table
from worker import new_machine

import synac

SEARCH = "--set r0=4 --set r1=1 --vary r7 --until r0==6 --all --jobs 1".split()
WEB_CHECK, VAULT_WORDS = 6027, (2718, 2732, 3951, 3952)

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


def run_game(track: Track, binary: Path) -> dict[str, float]:
    words = synac.read_program(binary)
    typed = track.folder / "first-half.txt"
    typed.write_text(FIRST_HALF)
    optimized = track.module("challenge", words)
    contestants = {
        "optimized": optimized,
        "prebooted": track.module("prebooted", words, preboot=True),
        "-O0": track.module("unoptimized", words, optimize=False),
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

    (track.folder / "decompiled.py").write_text(synac.decompile(words), "utf-8")
    commands = {
        "baseline": [sys.executable, str(track.yardstick), str(binary)],
        "`python challenge.py`": [sys.executable, optimized["module"]],
        "`python -m challenge`": [sys.executable, "-m", "challenge"],
        "decompiled": [sys.executable, "decompiled.py"],
        "warm `synac run`": [*SYNAC, "run", str(binary)],
    }
    expected = transcript(binary, "first-half")
    longer = replace(track, rounds=4 * track.rounds)  # these are short, and so noisy
    warming = replace(track, rounds=WARMING_RUNS)
    warming.race_processes({"": commands["warm `synac run`"]}, typed, expected)
    whole_runs = longer.race_processes(commands, typed, expected)
    for name in list(commands)[1:]:
        ratio = Ratio.of(whole_runs["baseline"], whole_runs[name])
        rows.append([f"first half as a whole process, {name}", ratio])
    table(["work", "speed against the baseline"], rows)

    whole = transcript(binary, "whole-game").decode()
    second = optimized | {"r7": ENERGY, "then": SECOND_HALF, "output": whole}
    later = track.race(words, typed.read_text(), {"second": second})
    unit = statistics.median(seconds["baseline"])
    compiling = [*SYNAC, "compile", str(binary), "-o", optimized["module"]]
    _, peak = cost(compiling)
    _, searching = cost(
        [sys.executable, "-c", MANY_VALUES, optimized["module"], str(typed)]
    )
    source = Path(optimized["module"]).read_text()
    check = source.split("Memoizes routine ")[1].split(",")[0]
    search = [*SYNAC, "search", str(binary), "--call", check, *SEARCH]
    tracing = [*SYNAC, "run", str(binary), f"--input={typed}"]
    tracing.append(f"--trace={track.folder / 'trace'}")
    halves = partial(_in_first_halves, track, words)
    machine = new_machine(marshal.dumps(compile(source, "challenge", "exec")))
    machine.run(typed.read_bytes())
    copying = timeit.timeit(machine.copy, number=1000) / 1000
    costs: list[list[object]] = [
        ["the baseline's first half", f"{1000 * unit:.0f} ms"],
        [
            "second half, in baseline first halves",
            Ratio.of(later["second"], later["baseline"]),
        ],
        [
            "`synac compile`, in baseline first halves",
            f"{halves(compiling)}, {peak:.0f} MB",
        ],
        ["`run --trace` of the first half, in baseline first halves", halves(tracing)],
        [
            "a warm search of all `r7` on one core, in baseline first halves",
            halves(search),
        ],
        *_puzzles(track, binary, words, offset=int(check) - WEB_CHECK),
        ["`machine.copy()`, in baseline first halves", f"{copying / unit:.4f}x"],
        ["peak memory over 202 values of `r7`", f"{searching:.0f} MB"],
        ["instructions in the fallback", machine.interpreted],
        ["lines in the module", f"{len(source.splitlines()):,}"],
    ]
    table(["cost", "measured"], costs)
    return {
        "game": ratios["optimized"].median,
        "game (prebooted)": ratios["prebooted"].median,
    }


def _puzzles(
    track: Track, binary: Path, words: list[int], offset: int
) -> Iterator[list[object]]:
    """`offset` is how far this edition lies from the web edition."""
    typed, script, lines = SCRIPT.read_text(), track.folder / "s", track.folder / "l"
    coins = [f"use {c} coin" for c in ("red", "corroded", "shiny", "concave", "blue")]
    state = [f"--state={word + offset}" for word in VAULT_WORDS]
    for name, end, moves, options in (
        ("coins", typed.index("use blue coin"), coins, []),
        (
            "vault",
            typed.index("take orb") + 8,
            ["north", "south", "east", "west"],
            state,
        ),
    ):
        script.write_text(typed[:end])
        lines.write_text("\n".join(moves))
        search = [
            *SYNAC,
            "search",
            str(binary),
            f"--script={script}",
            f"--lines={lines}",
        ]
        search += ["--prints=click", "--jobs=1", *options]
        time = _in_first_halves(replace(track, rounds=3), words, search)
        _, peak = cost(search, SYNAC_CACHE=str(track.folder / "cache"))
        yield [f"a warm search of the {name}, likewise", f"{time}, {peak:.0f} MB"]


def _in_first_halves(track: Track, words: list[int], command: list[str]) -> Ratio:
    """A whole process takes turns with the baseline, which runs in this one."""
    baseline = runpy.run_path(str(track.yardstick))["run"]
    first_half = partial(baseline, words, FIRST_HALF.encode())
    seconds, units = [], []
    for _ in range(track.rounds + 1):  # the first round fills the cache
        units.append(timeit.timeit(first_half, number=1))
        seconds.append(cost(command, SYNAC_CACHE=str(track.folder / "cache"))[0])
    return Ratio.of(seconds[1:], units[1:])

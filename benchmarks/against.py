"""This checkout's times as shares of another commit's, side by side.

python benchmarks/against.py COMMIT [--rounds N] [--only game|suites]
"""

import argparse
import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from corpus import FIRST_HALF, ROOT, SCRIPT, WARMING_RUNS, games, transcript
from first_runs import UNTUNED
from measuring import YARDSTICK, Ratio, Track, table
from suite import all_programs

import synac
from synac.files.image import to_bytes


def synac_in(
    checkout: Path, *arguments: object, cache: str = "", data: str = FIRST_HALF
) -> float:
    """The seconds that a command takes, with that checkout's code."""
    environment = os.environ | {"PYTHONPATH": str(checkout), "SYNAC_CACHE": cache}
    command = [sys.executable, "-P", "-m", "synac", *map(str, arguments)]
    began = time.perf_counter()
    subprocess.run(
        command, input=data.encode(), env=environment, capture_output=True
    ).check_returncode()
    return time.perf_counter() - began


def in_process(
    track: Track, checkouts: dict[str, Path], words: list[int], data: str
) -> Ratio:
    (binary := track.folder / "program.bin").write_bytes(to_bytes(words))
    modules = {name: track.folder / f"{name}.py" for name in checkouts}
    for name, checkout in checkouts.items():
        synac_in(checkout, "compile", binary, "-o", modules[name])
    contestants = {name: {"module": str(path)} for name, path in modules.items()}
    seconds = track.race(words, data, contestants, has_baseline=False)
    return Ratio.of(seconds["new"], seconds["old"])


def run_game(track: Track, checkouts: dict[str, Path], game: Path) -> None:
    forth = UNTUNED / "native_forth.asm"
    words = (UNTUNED / "native_forth.long.txt").read_text()

    def first_run(checkout: Path, *arguments: object, data: str = "") -> float:
        with tempfile.TemporaryDirectory() as empty:
            return synac_in(checkout, "run", *arguments, cache=empty, data=data)

    def compile_it(checkout: Path, name: str) -> float:
        (module := track.folder / f"{name}.py").unlink(missing_ok=True)
        return synac_in(checkout, "compile", game, "-o", module)

    times: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    cache = str(track.folder / "warm")
    for _ in range(track.rounds + 1):  # the first round writes Python's bytecode
        for name, checkout in checkouts.items():
            for title, seconds in {
                "`synac compile`": compile_it(checkout, name),
                "first run of the first half": first_run(
                    checkout, game, data=FIRST_HALF
                ),
                "first run of the whole game": first_run(
                    checkout, game, "--script", SCRIPT
                ),
                "first run of `native_forth.asm`": first_run(
                    checkout, forth, data=words
                ),
            }.items():
                times[title][name].append(seconds)
    for round in range(WARMING_RUNS + 10 * track.rounds):
        for name, checkout in checkouts.items():
            seconds = synac_in(checkout, "run", game, cache=cache)
            if round >= WARMING_RUNS:
                times["warm run of the first half"][name].append(seconds)
    (typed := track.folder / "typed").write_text(FIRST_HALF)
    commands = {name: [sys.executable, f"{name}.py"] for name in checkouts}
    longer = replace(track, rounds=10 * track.rounds)  # these are short, and so noisy
    scripts = longer.race_processes(commands, typed, transcript(game, "first-half"))
    times["`python challenge.py` on the first half"] = scripts
    rows: list[list[object]] = [
        [title, Ratio.of(each["new"][1:], each["old"][1:])]
        for title, each in times.items()
    ]
    ratio = in_process(longer, checkouts, synac.read_program(game), FIRST_HALF)
    table(["work", "share"], [*rows, ["the first half in process", ratio]])


def run_suites(track: Track, checkouts: dict[str, Path]) -> None:
    suites: dict[str, dict[str, float]] = defaultdict(dict)
    for path, data in all_programs():
        ratio = in_process(track, checkouts, synac.read_program(path), data)
        suites[path.parent.name][path.stem] = ratio.median
    rows: list[list[object]] = []
    for suite, shares in suites.items():
        worst = sorted(shares, key=shares.__getitem__, reverse=True)[:3]
        mean = statistics.geometric_mean(shares.values())
        named = ", ".join(f"{name} {shares[name]:.2f}x" for name in worst)
        rows.append([suite, f"{mean:.2f}x", named])
    table(["suite", "geometric mean of the shares", "the highest"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--rounds", type=int, default=9, help="at least 2")
    parser.add_argument("--only", choices=("game", "suites"))
    options = parser.parse_args()
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", options.commit])
    with tempfile.TemporaryDirectory() as folder:
        checkouts = {"old": Path(folder, "checkout"), "new": ROOT}
        tarfile.open(fileobj=io.BytesIO(archive)).extractall(
            checkouts["old"], filter="data"
        )
        track = Track(sys.executable, YARDSTICK, options.rounds, Path(folder))
        if games() and options.only != "suites":
            run_game(track, checkouts, games()[0])
        if options.only != "game":
            run_suites(track, checkouts)


if __name__ == "__main__":
    main()

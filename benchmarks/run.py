"""Run the suite, and the game too if corpus.py finds a copy of it."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from chart import draw
from corpus import ROOT, games
from game import run_game
from idioms import run_counting, run_folder
from measuring import YARDSTICK, Track
from suite import run_suite
from unforeseen import run_changing, run_idle_cache, run_peeks
from views import run_views

import synac


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--yardstick", type=Path, default=YARDSTICK, help="the baseline"
    )
    parser.add_argument(
        "--python", help="run the suite on another Python, such as pypy3"
    )
    parser.add_argument(
        "--scale", type=int, default=1, help="multiply the suite's work"
    )
    parser.add_argument("--rounds", type=int, default=15, help="at least 2")
    parser.add_argument("--chart", type=Path, help="draw the results into this file")
    options = parser.parse_args()
    if options.rounds < 2:
        parser.error("--rounds must be at least 2")

    python = options.python or sys.executable
    version = subprocess.check_output([python, "--version"], text=True).split()
    print(f"{' '.join(version)}. The baseline is the yardstick.\n")
    with tempfile.TemporaryDirectory() as folder:
        track = Track(python, options.yardstick.resolve(), options.rounds, Path(folder))
        ratios = run_suite(track, options.scale)
        if not options.python:
            run_counting(track)
            run_folder(track, "walking", controls=["short"])
            run_folder(track, "conventions")
            run_changing(track, options.scale)
            run_idle_cache(track)
            adventure = synac.read_program(ROOT / "examples" / "adventure.asm")
            programs = {"the example adventure, `look`": (adventure, b"look\n")}
            for game in map(synac.read_program, games()[:1]):
                programs["the game, `look`"] = game, b"look\n"
                programs["the game, one byte"] = game, b" "
            run_peeks(track, programs)
        if games() and not options.python:
            ratios |= run_game(track, games()[0])
        if not options.python:
            run_views(track, next(iter(games()), None))
    if options.chart:
        draw(ratios, "the yardstick", options.chart)
    if track.setbacks:
        sys.exit(f"slower optimized than at -O0: {', '.join(track.setbacks)}")


if __name__ == "__main__":
    main()

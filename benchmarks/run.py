"""Run the suite, and the game too if SYNAC_CORPUS names the folder that holds it."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from chart import draw
from game import run_game
from measuring import Track
from suite import run_suite


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--yardstick", type=Path, help="by default, beside the corpus")
    parser.add_argument(
        "--python", help="run the suite on another Python, such as pypy3"
    )
    parser.add_argument(
        "--scale", type=int, default=1, help="multiply the suite's work"
    )
    parser.add_argument("--rounds", type=int, default=15, help="at least 2")
    parser.add_argument("--chart", type=Path, help="draw the results into this file")
    options = parser.parse_args()
    corpus = (
        Path(os.environ["SYNAC_CORPUS"]) if os.environ.get("SYNAC_CORPUS") else None
    )
    yardstick = options.yardstick
    if not yardstick and corpus and (corpus.parent / "yardstick.py").exists():
        yardstick = corpus.parent / "yardstick.py"
    if options.rounds < 2 or (options.python and not yardstick):
        parser.error("--rounds must be at least 2, and --python needs a yardstick")

    python = options.python or sys.executable
    baseline = "the yardstick" if yardstick else "synac.Interpreter"
    version = subprocess.check_output([python, "--version"], text=True).split()
    print(f"{' '.join(version)}. The baseline is {baseline}.\n")
    with tempfile.TemporaryDirectory() as folder:
        track = Track(python, yardstick, options.rounds, Path(folder))
        ratios = run_suite(track, options.scale)
        if corpus and not options.python:
            ratios |= run_game(track, corpus)
    if options.chart:
        draw(ratios, baseline, options.chart)


if __name__ == "__main__":
    main()

"""What the benchmarks share: the baseline, and ways to race things against it."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from dataclasses import astuple, dataclass, field
from pathlib import Path
from typing import Any

import synac

HERE = Path(__file__).resolve().parent
YARDSTICK = HERE / "yardstick.py"
TIE = 0.95  # a ratio above this may be 1 but for noise, as where both run the same code
SYNAC = [str(Path(sys.executable).with_name("synac"))]

# Containers often set these, and the processes that are timed must run as usual.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.pop("PYTHONUNBUFFERED", None)


@dataclass
class Ratio:
    """Of two times in the same round: the median over the rounds, and the quartiles."""

    median: float
    low: float
    high: float

    @classmethod
    def of(cls, over: list[float], under: list[float]) -> "Ratio":
        ratios = [a / b for a, b in zip(over, under, strict=True)]
        low, median, high = statistics.quantiles(ratios, method="inclusive")
        return cls(median, low, high)

    def __str__(self) -> str:
        digits = 2 if self.median < 4 else 1
        median, low, high = (f"{value:.{digits}f}" for value in astuple(self))
        return f"{median}x ({low} to {high})"


@dataclass
class Track:
    """Where and how the races are run."""

    python: str
    yardstick: Path
    rounds: int
    folder: Path
    setbacks: list[str] = field(default_factory=list)  # where optimizing did harm

    def module(self, name: str, words: list[int], **options: Any) -> dict[str, Any]:
        path = self.folder / f"{name}.py"
        path.write_text(synac.transpile(words, **options), "utf-8")
        return {"module": str(path)}

    def race(
        self,
        words: list[int],
        data: str,
        contestants: dict[str, dict[str, Any]],
        has_baseline: bool = True,
    ) -> dict[str, list[float]]:
        """Times in one fresh process, with the contestants taking turns."""
        if has_baseline:
            baseline = {"yardstick": str(self.yardstick)}
            contestants = {"baseline": baseline, **contestants}
        job = {
            "words": words,
            "input": data,
            "rounds": self.rounds,
            "contestants": contestants,
        }
        done = subprocess.run(
            [self.python, "-B", str(HERE / "worker.py")],
            input=json.dumps(job).encode(),
            stdout=subprocess.PIPE,
            check=True,
        )
        seconds: dict[str, list[float]] = json.loads(done.stdout)
        return seconds

    def race_levels(
        self, name: str, words: list[int], data: str, **others: dict[str, Any]
    ) -> dict[str, list[float]]:
        """A race of both levels of output, in which -O0 must not be the faster."""
        contestants = {
            "unoptimized": self.module(f"{name}_unoptimized", words, optimize=False),
            "optimized": self.module(name, words),
        }
        seconds = self.race(words, data, contestants | others)
        if Ratio.of(seconds["unoptimized"], seconds["optimized"]).high < TIE:
            self.setbacks.append(name)
        return seconds

    def race_processes(
        self,
        commands: dict[str, list[str]],
        stdin: Path,
        expected: bytes | None = None,
        cold: bool = False,
    ) -> dict[str, list[float]]:
        """Times of whole processes. An uncounted first round fills the caches.

        If `cold`, synac's own cache is emptied before each run.
        """
        environment = os.environ | {"SYNAC_CACHE": str(self.folder / "cache")}
        seconds: dict[str, list[float]] = {name: [] for name in commands}
        for _ in range(self.rounds + 1):
            for name, command in commands.items():
                if cold:
                    shutil.rmtree(self.folder / "cache", ignore_errors=True)
                with stdin.open("rb") as file:
                    began = time.perf_counter()
                    output = subprocess.check_output(
                        command, stdin=file, env=environment, cwd=self.folder
                    )
                seconds[name].append(time.perf_counter() - began)
                if expected not in (None, output):
                    sys.exit(f"{name} gave the wrong output, so its time means nothing")
        return {name: times[1:] for name, times in seconds.items()}


def cost(command: list[str], **variables: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of a command."""
    # A child's peak starts from its parent's size, so a small parent stands between.
    go_between = (
        "import resource, subprocess, sys\n"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)\n"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    began = time.perf_counter()
    peak = int(
        subprocess.check_output(
            [sys.executable, "-S", "-c", go_between, *command],
            stdin=subprocess.DEVNULL,
            env=os.environ | variables,
        )
    )
    return time.perf_counter() - began, peak / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def table(header: list[str], rows: list[list[object]]) -> None:
    """Markdown, ready for docs/performance.md."""
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(map(str, row))} |")
    print(flush=True)

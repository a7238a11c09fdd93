"""The programs in programs/, each of which reads how many rounds of its work to do."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from measuring import HERE, Ratio, Track, table

import synac

# Enough for the baseline to take about 0.3 s on CPython.
WORK = {
    "sieve": 8,
    "sort": 10,
    "arithmetic": 16,
    "dispatch": 12,
    "compiled": 16,
    "self_patching": 80,
    "hanoi": 16,
    "queens": 20,
    "tree": 18,
    "parser": 32,
}
RECURSIVE = ("hanoi", "queens", "tree", "parser")


def all_programs() -> Iterator[tuple[Path, str]]:
    """Yield the programs of every suite, each with its input."""
    for path in sorted(HERE.glob("*/*.asm")):
        if path.parent.name != "untuned":
            yield path, f"{WORK[path.stem]}\n" if path.stem in WORK else ""


def run_suite(track: Track, scale: int) -> dict[str, float]:
    """Print the table, and return each program's ratio when optimized."""
    rows: list[list[object]] = []
    ratios: dict[str, list[Ratio]] = {}
    for name, work in WORK.items():
        words = synac.read_program(HERE / "programs" / f"{name}.asm")
        seconds = track.race_levels(name, words, f"{work * scale}\n")
        levels = seconds["unoptimized"], seconds["optimized"]
        ratios[name] = [Ratio.of(seconds["baseline"], level) for level in levels]
        baseline = f"{1000 * statistics.median(seconds['baseline']):.0f} ms"
        rows.append([name, baseline, *ratios[name]])
    for title, names in ("geometric mean", WORK), ("of the four recursions", RECURSIVE):
        columns = zip(*(ratios[name] for name in names), strict=True)
        means = [statistics.geometric_mean(r.median for r in each) for each in columns]
        rows.append([title, "", *(f"{mean:.1f}x" for mean in means)])
    table(["program", "baseline", "-O0", "optimized"], rows)
    return {name: pair[1].median for name, pair in ratios.items()}

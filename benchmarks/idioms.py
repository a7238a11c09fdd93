"""Programs that count, walk through memory, or treat return addresses as data."""

import runpy
import statistics
from collections.abc import Container

from measuring import HERE, Ratio, Track, table

import synac


def run_counting(track: Track) -> None:
    """Each program ends with the line that sets its loops' trip counts."""
    rows: list[list[object]] = []
    ratios = []
    for path in sorted((HERE / "counting").glob("*.asm")):
        words = synac.read_program(path)
        text, limit = path.read_text().split("LIMIT = ")
        longer = track.folder / "longer.asm"
        longer.write_text(f"{text}LIMIT = {10 * int(limit)}")
        tenfold = track.module("tenfold", synac.read_program(longer))
        tenfold["output"] = _output_of(tenfold["module"])
        seconds = track.race_levels(path.stem, words, "", tenfold=tenfold)
        ratios.append(Ratio.of(seconds["baseline"], seconds["optimized"]))
        unoptimized = Ratio.of(seconds["baseline"], seconds["unoptimized"])
        growth = Ratio.of(seconds["tenfold"], seconds["optimized"])
        rows.append([path.stem, unoptimized, ratios[-1], growth])
    rows.append(["geometric mean", "", _mean(ratios), ""])
    table(["program", "-O0", "optimized", "time for ten times the iterations"], rows)


def run_folder(track: Track, name: str, controls: Container[str] = ()) -> None:
    """Of programs that read no input. The `controls` do not count in the mean."""
    rows: dict[str, list[object]] = {}
    ratios = []
    for path in sorted((HERE / name).glob("*.asm")):
        seconds = track.race_levels(path.stem, synac.read_program(path), "")
        ratio = Ratio.of(seconds["baseline"], seconds["optimized"])
        unoptimized = Ratio.of(seconds["baseline"], seconds["unoptimized"])
        rows[path.stem] = [path.stem, unoptimized, ratio]
        ratios += [] if path.stem in controls else [ratio]
    last = [rows.pop(stem) for stem in [*rows] if stem in controls]
    mean: list[object] = ["geometric mean", "", _mean(ratios)]
    table(["program", "-O0", "optimized"], [*rows.values(), mean, *last])


def _output_of(module: str) -> str:
    """The baseline would take minutes over it."""
    return str(runpy.run_path(module)["Machine"]().run().decode("latin-1"))


def _mean(ratios: list[Ratio]) -> str:
    return f"{statistics.geometric_mean(ratio.median for ratio in ratios):.1f}x"

"""The result of a race, as data for scripts and as a table for people."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from synac.text.numbers import counted
from synac.text.quoting import visible
from synac.tools.bench.race import Contestant

Report = dict[str, Any]
MIN_INSTRUCTIONS = 20_000  # which the interpreter runs in about 4 ms
NO_SIGN = "gave no sign of having run the program"


def entries(
    contestants: Sequence[Contestant], ours: int, is_too_short: bool, limit: float
) -> Iterator[Report]:
    """Yield a row for each contestant.

    The first `ours` are synac's, led by the baseline.
    """
    baseline = contestants[0]
    best = next(c for c in contestants if c.name in ("optimized", "module"))
    for index, each in enumerate(contestants):
        is_timed = each.finished and not each.mistake
        has_ratio = is_timed and not is_too_short
        entry: Report = {
            "name": each.name,
            "labels": each.labels,
            "finished": each.finished,
            "wrong_output": each.mistake,
            "median_seconds": each.median if is_timed else None,
            "min_seconds": min(each.seconds) if is_timed else None,
            "max_seconds": max(each.seconds) if is_timed else None,
            "speedup": None,
            "speedup_at_least": None,
            "synac_speedup": None,
            "interpreted": each.interpreted if is_timed else None,
            "compile_seconds": each.compile_seconds,
        }
        if has_ratio and not baseline.finished:
            entry["speedup_at_least"] = limit / each.median
        elif has_ratio and not baseline.mistake:
            entry["speedup"] = baseline.median / each.median
        if has_ratio and index >= ours and best.finished and not best.mistake:
            entry["synac_speedup"] = each.median / best.median
        yield entry


def table(report: Report) -> Iterator[str]:
    width = max(12, *(len(visible(entry["name"])) for entry in report["engines"]))
    row = f"{{:<{width}}} {{:>11}} {{:>23}} {{:>16}} {{:>12}} {{:>9}}  {{}}".format
    titles = "engine,median,spread (min - max),speedup,interpreted,compile,"
    yield row(*titles.split(",")).rstrip()
    for entry in report["engines"]:
        name = visible(entry["name"]).ljust(width)
        if mistake := entry["wrong_output"]:
            verb = "" if mistake.startswith(NO_SIGN) else "gave the wrong output: "
            yield f"{name} {verb}{mistake}"
        elif not entry["finished"]:
            limit = f"{report['time_limit']:g} s"
            yield f"{name} did not finish within the time limit of {limit}"
        else:
            yield row(name, *_cells(entry), ", ".join(entry["labels"])).rstrip()
    if notes := list(_notes(report)):
        yield from ("", *notes)


def _cells(entry: Report) -> Iterator[str]:
    low, high = 1000 * entry["min_seconds"], 1000 * entry["max_seconds"]
    yield f"{1000 * entry['median_seconds']:.2f} ms"
    yield f"{low:.2f} - {high:.2f} ms"
    if bound := entry["speedup_at_least"]:
        yield f"at least {math.floor(10 * bound) / 10:.1f}x"
    else:
        yield f"{entry['speedup']:.2f}x" if entry["speedup"] else "-"
    yield "-" if entry["interpreted"] is None else f"{entry['interpreted']:,}"
    yield f"{entry['compile_seconds']:.2f} s" if entry["compile_seconds"] else "-"


def _notes(report: Report) -> Iterator[str]:
    if report["ends"]:
        ran = report["instructions"]
        count = f"{ran:,} instructions, " if ran else ""
        runs = f"{counted(report['runs'], 'run')} each"
        runs += " as a whole process" if report["whole_processes"] else ""
        yield f"{count}{runs}, ending in: {report['ends']}"
    if report["too_short"]:
        yield (
            f"No ratios: a run of under {MIN_INSTRUCTIONS:,} instructions is too short "
            "to time, since most of it is start-up."
        )
    for entry in report["engines"]:
        if ratio := entry["synac_speedup"]:
            name = visible(entry["name"])
            yield f"The compiled module is {ratio:.2f}x as fast as {name}."

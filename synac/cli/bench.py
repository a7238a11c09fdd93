"""synac bench"""

import json
import os
import stat
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

from synac.bench.race import Disagreement, Engine, Work, engines, measure
from synac.codegen.scope import Scope
from synac.errors import warn
from synac.files.disk import write_file
from synac.files.scripts import read_inputs, read_scripts
from synac.runner.interpreted import Interpreter
from synac.runner.programs import ProgramFile
from synac.runner.saves import restore_machine, snapshot
from synac.runtime.endings import say

Report = dict[str, Any]


def main(options: Namespace) -> int:
    program = ProgramFile(options.program).runnable()
    data = read_inputs(options.input, options.raw)
    script = read_scripts(options.script)
    work = Work(data, script, partial(Scope, program.symbols))
    if options.load:
        restore_machine(game := Interpreter(program.words), options.load)
        work.save = snapshot(game)
    if not (options.input or script) and _is_redirected():
        warn(
            "synac",
            "bench does not read standard input; use --input /dev/stdin, or a file",
        )
    contestants = engines(program.words, options.preboot)
    try:
        measure(contestants, work, options.runs, options.time_limit)
    except Disagreement as error:
        say(f"synac: {error}")
        return 1
    baseline = contestants[0]
    report = {
        "runs": options.runs,
        "time_limit": options.time_limit,
        "instructions": baseline.interpreted if baseline.finished else None,
        "ends": next((e.result[1] for e in contestants if e.result), None),
        "engines": [_entry(engine, baseline) for engine in contestants],
    }
    text = json.dumps(report, indent=2) if options.json else "\n".join(_table(report))
    write_file("-", f"{text}\n".encode())
    return 0


def _is_redirected() -> bool:
    """From a pipe or a file. To read it might be to wait for ever."""
    try:
        mode = os.fstat(0).st_mode
    except OSError:
        return False
    return stat.S_ISFIFO(mode) or stat.S_ISREG(mode)


def _entry(engine: Engine, baseline: Engine) -> Report:
    done = engine.finished
    return {
        "name": engine.name,
        "labels": engine.labels,
        "finished": done,
        "median_seconds": engine.median if done else None,
        "min_seconds": min(engine.seconds) if done else None,
        "max_seconds": max(engine.seconds) if done else None,
        "speedup": (
            baseline.median / engine.median if done and baseline.finished else None
        ),
        "interpreted": engine.interpreted if done else None,
        "compile_seconds": engine.compile_seconds,
    }


def _table(report: Report) -> Iterator[str]:
    row = "{:<12} {:>11} {:>23} {:>8} {:>12} {:>9}  {}".format
    titles = "engine,median,spread (min - max),speedup,interpreted,compile,"
    yield row(*titles.split(",")).rstrip()
    for entry in report["engines"]:
        if not entry["finished"]:
            limit = f"{report['time_limit']:g} s"
            yield f"{entry['name']:<12} did not finish within the time limit of {limit}"
            continue
        yield row(
            entry["name"],
            f"{1000 * entry['median_seconds']:.2f} ms",
            f"{1000 * entry['min_seconds']:.2f} - {1000 * entry['max_seconds']:.2f} ms",
            f"{entry['speedup']:.2f}x" if entry["speedup"] else "-",
            f"{entry['interpreted']:,}",
            f"{entry['compile_seconds']:.2f} s" if entry["compile_seconds"] else "-",
            ", ".join(entry["labels"]),
        ).rstrip()
    if report["ends"]:
        ran = report["instructions"]
        count = f"{ran:,} instructions, " if ran else ""
        yield f"\n{count}{report['runs']} runs each, ending in: {report['ends']}"

"""synac bench"""

import json
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

from synac.cli.unread import NOT_READ, refuse_unread_input
from synac.compiler.codegen.scope import Scope
from synac.files.disk import write_file
from synac.files.scripts import read_inputs, read_scripts
from synac.runner.interpreted import Interpreter
from synac.runner.programs import ProgramFile
from synac.runner.saves import restore_machine, snapshot
from synac.runtime.endings import say
from synac.tools.bench.race import Disagreement, Engine, Work, engines, measure

Report = dict[str, Any]


def main(options: Namespace) -> int:
    program = ProgramFile(options.program).runnable()
    data = read_inputs(options.input, options.raw)
    script = read_scripts(options.script)
    work = Work(data, script, partial(Scope, program.symbols))
    if options.load:
        restore_machine(game := Interpreter(program.words), options.load)
        work.save = snapshot(game)
    files = [options.program, options.load or "", *options.input, *options.script]
    refuse_unread_input("bench", files)
    contestants = engines(program.words, options.preboot)
    try:
        measure(contestants, work, options.runs, options.time_limit)
    except Disagreement as error:
        say(f"synac: {error}")
        return 1
    is_idle = refuse_unread_input("bench", files)  # a slow writer has had its time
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
    if is_idle and report["ends"] == "end of input":
        say(NOT_READ)
    return 0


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

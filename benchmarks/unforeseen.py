"""Programs that change their code or defy analysis, against `synac.Interpreter`."""

import statistics
import time
from collections.abc import Callable
from typing import Any
from unittest.mock import patch

from measuring import HERE, Ratio, Track, table
from suite import WORK

import synac
from synac.compiler.analysis.summaries.summary import Summaries

R0, R1, R2 = 32768, 32769, 32770
LOADER = 20000
SHORT_RUNS = 2000


def packed(words: list[int]) -> list[int]:
    """A program that waits for input, and then unpacks this one over its own start."""
    loop, payload = LOADER + 2, LOADER + 50
    code = [20, R2, 9, R1, R0, payload, 15, R1, R1, 13, R1, R1, R2, 16, R0, R1]
    code += [9, R0, R0, 1, 4, R1, R0, len(words), 8, R1, loop, 1, R0, 0, 1, R1, 0, 6, 0]
    return [6, LOADER, *[0] * (LOADER - 2), *code, *[0] * (50 - len(code)), *words]


def run_changing(track: Track, scale: int) -> None:
    def race(name: str, words: list[int], data: str = "") -> Ratio:
        seconds = track.race_levels(name.split(",")[0], words, data, interpreter={})
        ratio = Ratio.of(seconds["interpreter"], seconds["optimized"])
        interpreter = f"{1000 * statistics.median(seconds['interpreter']):.0f} ms"
        rows.append([name, interpreter, ratio])
        return ratio

    rows: list[list[object]] = []
    paths = sorted(
        (HERE / "changing").glob("*.asm"), key=lambda p: ("restless" in p.stem, p)
    )
    usual = [path for path in paths if "restless" not in path.stem]
    ratios = [race(path.stem, synac.read_program(path)).median for path in usual]
    rows.append(["geometric mean", "", f"{statistics.geometric_mean(ratios):.1f}x"])
    for path in paths[len(usual) :]:
        race(path.stem, synac.read_program(path))
    for name in "sort", "hanoi", "dispatch":
        words = packed(synac.read_program(HERE / "programs" / f"{name}.asm"))
        race(
            f"{name}, unpacked after the first input",
            words,
            f"\0{2 * WORK[name] * scale}\n",
        )
    table(["program", "interpreter", "compiled"], rows)


def run_idle_cache(track: Track) -> None:
    """A recursion that never repeats, against the same with no memoization."""
    words = synac.read_program(HERE / "changing" / "no_repeats.asm")
    contestants = {"on": track.module("on", words)}
    with patch.object(Summaries, "repeats_itself", return_value=False):
        contestants["off"] = track.module("off", words)
    seconds = track.race(words, "", contestants)
    ratio = Ratio.of(seconds["on"], seconds["off"])
    table(["program", "time against no memoization"], [["no_repeats", ratio]])


def run_peeks(track: Track, programs: dict[str, tuple[list[int], bytes]]) -> None:
    """Each program takes its input over and over, in a run of its own."""
    rows: list[list[object]] = []
    for name, (words, data) in programs.items():
        module: dict[str, Any] = {"__name__": "program"}
        exec(synac.transpile(words, format=False), module)
        seconds: list[list[float]] = [[], []]
        for _ in range(track.rounds):
            seconds[0].append(_short_runs(module["Machine"], data, lambda m: m.pc))
            seconds[1].append(
                _short_runs(module["Machine"], data, lambda m: m.memory[9])
            )
        rows.append([name, Ratio.of(seconds[1], seconds[0])])
    table(["short runs", "time with a read of memory after each"], rows)


def _short_runs(
    make: Callable[[], Any], data: bytes, look: Callable[[Any], int]
) -> float:
    machine = make()
    machine.run()
    began = time.perf_counter()
    for _ in range(SHORT_RUNS):
        machine.run(data)
        look(machine)
    return time.perf_counter() - began

"""Timing the engines against each other on one program."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from types import CodeType

from synac.compiler.pipeline import transpile
from synac.errors import SynacError
from synac.runner.internals import has_cached_results
from synac.runner.interpreted import Interpreter
from synac.runner.modules import compile_source, machine_class
from synac.runner.saves import State, restore
from synac.runner.timelimit import TimeLimit
from synac.runtime.fault import STACK_LIMIT
from synac.runtime.machine import BaseMachine
from synac.text.numbers import Labels
from synac.text.progress import Progress
from synac.tools.console.headless import HeadlessConsole


class Disagreement(SynacError):
    """Two engines gave different results, so their times mean nothing."""


@dataclass
class Work:
    """What each run is given: perhaps a save, a script, and then plain input."""

    data: bytes = b""
    script: list[tuple[str, str]] = field(default_factory=list)
    labels: Labels = dict
    save: State | None = None  # to start from


@dataclass
class Engine:
    name: str
    make: Callable[[], BaseMachine]
    compile_seconds: float | None = None
    labels: list[str] = field(default_factory=list)  # why it does less work than others
    finished: bool = True
    interpreted: int = 0
    seconds: list[float] = field(default_factory=list)
    result: tuple[bytes, str] | None = None  # the output, and how the run ended

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)


def engines(words: list[int], preboot: bool) -> list[Engine]:
    found = [Engine("interpreter", partial(Interpreter, words))]
    variants = (
        ("-O0", False, False),
        ("optimized", True, False),
        ("preboot", True, True),
    )
    for name, optimize, booted in variants[: 3 if preboot else 2]:
        began = time.perf_counter()
        code = compile_source(transpile(words, optimize, format=False, preboot=booted))
        engine = Engine(name, partial(_fresh_machine, code))
        engine.compile_seconds = time.perf_counter() - began
        engine.labels = ["prebooted"] if booted else []
        found.append(engine)
    return found


def _fresh_machine(code: CodeType) -> BaseMachine:
    """A module keeps its cache of results, so every run needs the module anew."""
    return machine_class(code)()


def measure(contestants: list[Engine], work: Work, runs: int, limit: float) -> None:
    """The engines take turns, so that a change in load hits them all."""
    with Progress("measuring", delay=0.2) as progress, TimeLimit(limit) as clock:
        for turn in range(runs * len(contestants)):
            progress(turn, runs * len(contestants))
            engine = contestants[turn % len(contestants)]
            if engine.finished:
                engine.finished = clock.allows(partial(_run, engine, work))
            first = next((e for e in contestants if e.result), engine)
            if engine.finished and engine.result != first.result:
                raise Disagreement(
                    f"the outputs of {first.name} and {engine.name} differ, so no "
                    "times are reported. This is a bug in synac"
                )


def _run(engine: Engine, work: Work) -> None:
    began = time.perf_counter()
    console = HeadlessConsole(engine.make(), work.labels)
    if work.save:
        restore(console.machine, work.save)
    try:
        console.play(work.script, False, iter([work.data]))
        ending = "halt" if console.machine.halted else "end of input"
    except console.machine.Fault as fault:
        # An engine may notice the stack limit late, after more output.
        if fault.cause == STACK_LIMIT:
            console.output.clear()
        ending = f"fault: {fault.cause}"
    engine.seconds.append(time.perf_counter() - began)
    machine = console.machine
    engine.result = bytes(console.output), ending
    engine.interpreted = machine.interpreted
    if has_cached_results(machine) and "memoized" not in engine.labels:
        engine.labels.append("memoized")

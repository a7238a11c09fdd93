"""Timing the engines against each other on one program, within this process."""

import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from types import CodeType

from synac.compiler.pipeline import transpile
from synac.errors import SynacError
from synac.runner.header import read_generated
from synac.runner.internals import has_cached_results
from synac.runner.loading import COMPILED_ALREADY, Runnable
from synac.runner.modules import compile_source, machine_class, module_code
from synac.runner.saves import State, restore
from synac.runner.timelimit import TimeLimit
from synac.runtime.fault import STACK_LIMIT
from synac.runtime.machine import BaseMachine
from synac.text.numbers import Labels
from synac.text.progress import Progress
from synac.tools.console.headless import HeadlessConsole

END_OF_INPUT = "end of input"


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
class Contestant:
    name: str
    compile_seconds: float | None = None
    labels: list[str] = field(default_factory=list)  # why it does less work than others
    finished: bool = True
    mistake: str | None = None  # in the output of a VM of the user's
    interpreted: int | None = None
    seconds: list[float] = field(default_factory=list)

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)


@dataclass(kw_only=True)
class Engine(Contestant):
    make: Callable[[], BaseMachine]
    source: bytes | None = None  # of its module
    result: tuple[bytes, str] | None = None  # the output, and how the run ended


def engines(runnable: Runnable, preboot: bool) -> list[Engine]:
    """Return the engines to time, with the interpreter first."""
    found = [Engine("interpreter", make=runnable.interpreter())]
    if not runnable.program:
        if preboot:
            raise SynacError(COMPILED_ALREADY)
        make = partial(_fresh_machine, module_code(runnable.path))
        source, _ = read_generated(runnable.path)
        labels = ["prebooted"] if make().origin else []
        return [*found, Engine("module", labels=labels, make=make, source=source)]
    words = runnable.program.runnable().words
    variants = (
        ("-O0", False, False),
        ("optimized", True, False),
        ("preboot", True, True),
    )
    for name, optimize, booted in variants[: 3 if preboot else 2]:
        began = time.perf_counter()
        source = transpile(words, optimize, format=False, preboot=booted).encode()
        make = partial(_fresh_machine, compile_source(source))
        seconds, labels = time.perf_counter() - began, ["prebooted"] if booted else []
        found.append(Engine(name, seconds, labels, make=make, source=source))
    return found


def _fresh_machine(code: CodeType) -> BaseMachine:
    """Load a module anew, to clear its cached results, and return its machine."""
    return machine_class(code)()


def turns(contestants: Sequence[Contestant], runs: int) -> Iterator[int]:
    """Yield each contestant's index in turn, so that load affects all alike."""
    with Progress("measuring", delay=0.2) as progress:
        for turn in range(runs * len(contestants)):
            progress(turn, runs * len(contestants))
            index = turn % len(contestants)
            if contestants[index].finished and not contestants[index].mistake:
                yield index


def measure(contestants: list[Engine], work: Work, runs: int, limit: float) -> None:
    with TimeLimit(limit) as clock:
        for index in turns(contestants, runs):
            engine = contestants[index]
            engine.finished = clock.allows(partial(_run, engine, work))
            first = next((e for e in contestants if e.result), engine)
            if engine.finished and engine.result != first.result:
                raise Disagreement(
                    f"the outputs of {first.name} and {engine.name} differ, so no "
                    "times are reported"
                )


def _run(engine: Engine, work: Work) -> None:
    began = time.perf_counter()
    console = HeadlessConsole(engine.make(), work.labels)
    if work.save:
        restore(console.machine, work.save)
    try:
        console.play(work.script, False, iter([work.data]))
        ending = "halt" if console.machine.halted else END_OF_INPUT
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

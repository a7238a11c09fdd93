"""Playing a program under the recorder, and what is known afterwards."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from synac.compiler.analysis.calls.routine_boundaries import Leads, recover
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.result import Analysis, analyze
from synac.compiler.analysis.runs.observed import Observed
from synac.compiler.analysis.runs.preboot import Start
from synac.runner import internals
from synac.runner.faults import culprit
from synac.runtime.core import Core
from synac.runtime.fault import Fault
from synac.runtime.opcodes import MEMORY_SIZE
from synac.symbols import Symbols
from synac.tools.console.console import Console
from synac.tools.profiler.frames import Totals
from synac.tools.profiler.printing import Printing
from synac.tools.profiler.recorder import Recorder


@dataclass
class Profile:
    counts: list[int]  # how often the instruction at each address has run
    taken: list[int]  # and, if it is a branch, has jumped
    printing: Printing
    stops: set[int]  # halts and faults, which are reached but do not count
    routines: dict[int, Totals]  # those that ran, the busiest first
    changes: dict[int, int]  # how often each word has changed
    memory: list[int]  # at the end, but with code as it was when it first ran
    landings: set[int]  # where returns and indirect jumps led
    targets: Mapping[int, set[int]]  # of each indirect jump or call
    final_memory: list[int]
    ending: str  # halt, end of input, fault or interrupt
    fault: Fault | None
    culprit: int | None  # the instruction to blame for the fault
    end: int  # the address at which it stopped

    @cached_property
    def instructions(self) -> int:
        return sum(self.counts)

    def has_run(self, address: int) -> bool:
        return bool(self.counts[address]) or address in self.stops

    def observed(self) -> Observed:
        ran = frozenset(address for address, count in enumerate(self.counts) if count)
        return Observed(self.targets, ran, frozenset(self.changes), self.final_memory)

    def program(self, symbols: Symbols) -> Program:
        """Return the code that analysis finds, helped by where the run has been."""
        entries = symbols.entries.union(self.routines)
        return recover(self.memory, 0, Leads(entries, sorted(self.landings)))


def record(
    console: Console,
    symbols: Symbols,
    play: Callable[[], None],
    analysis: Analysis | None = None,
) -> Profile:
    """Profile a run, to which `play` gives the input. Ctrl-C only ends it early.

    The counts go to the routines of `analysis`, by default those of memory as it is.
    """
    loaded = Start(internals.live_memory(console.machine)[:])
    recorder = Recorder(analysis or analyze(loaded, symbols.entries))

    def interrupt(*_: object) -> None:
        recorder.is_interrupted = True

    def run(core: Core) -> str:
        usual = signal.signal(signal.SIGINT, interrupt)
        try:
            status = recorder.run(core)
        finally:
            signal.signal(signal.SIGINT, usual)
        if recorder.is_interrupted:
            raise KeyboardInterrupt
        return status

    internals.run_with(console.machine, run)
    try:
        play()
        ending = "halt" if console.machine.halted else "end of input"
    except Fault:
        ending = "fault"
    except KeyboardInterrupt:
        ending = "interrupt"
    recorder.finish()
    memory = internals.live_memory(console.machine)[:]
    for word, value in recorder.as_run.items():
        memory[word] = value
    return Profile(
        recorder.tally.counts,
        recorder.tally.taken,
        recorder.tally.printing,
        recorder.halts | ({console.fault.address} if console.fault else set()),
        {totals.entry: totals for totals in _busiest_first(recorder.tally.routines)},
        {word: count for word, count in enumerate(recorder.changes) if count},
        memory,
        recorder.tally.landings,
        recorder.tally.targets,
        internals.live_memory(console.machine)[:],
        ending,
        console.fault,
        culprit(console.fault, console.machine) if console.fault else None,
        console.machine.pc,
    )


def _busiest_first(routines: dict[int, Totals]) -> Iterator[Totals]:
    for totals in sorted(routines.values(), key=lambda t: (-t.own, t.entry)):
        if totals.entry < MEMORY_SIZE and (totals.inclusive or totals.calls):
            yield totals

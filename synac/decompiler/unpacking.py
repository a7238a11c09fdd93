"""A program as it reads once it has unpacked itself, which is by its first input.

Nothing before that input can vary, so one run tells what the program does until then.
Runs with a few sample inputs show some of what it writes after that.
"""

from collections import Counter
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from synac.analysis import analyze
from synac.analysis.instructions import open_calls
from synac.analysis.preboot import Start
from synac.analysis.program import Program
from synac.runtime.fault import Fault
from synac.runtime.interpreter import RUNNING, interpret
from synac.runtime.opcodes import MEMORY_SIZE
from synac.symbols import Symbols

MAX_STEPS = 3_000_000  # more unpack more, and slow down the listing commands
MAX_SNAPSHOTS = 100  # of memory, at calls: each takes a quarter of a megabyte
MIN_RUN = 8  # changed words in a row: fewer are variables, and keep their first values
MAX_GAP = 3  # in such a run, since a key may leave a word as it was
SAMPLE_INPUTS = b"1\n" * 20, b"a\n" * 20, b"y\n" * 20, bytes(range(40))
SAMPLE_STEPS = 100_000  # for each: more see more writes, and take longer


class Startup:
    """The run up to the first input, with an eye on each instruction's first time."""

    def __init__(self, program: Program, start: Start) -> None:
        self.program, self.core = program, start.core(bytearray())
        self.as_run: dict[int, int] = {}  # each word of code, as it was when first run
        self.rewritten: set[int] = set()  # after that
        self.run_again: set[int] = set()  # instructions, once they were rewritten
        self.changes = Counter[int]()  # to each word of code
        self.snapshots: dict[int, list[int]] = {}  # of memory, by call
        self._watched = self.core.code.entries = set(program.instructions)
        vars(self.core.code)["invalidate"] = self._note_change
        for word in program.covered:
            self.core.guarded[word] = True
        with suppress(Fault):
            self._run()

    def _run(self) -> None:
        core, status = self.core, RUNNING
        while status == RUNNING and core.executed < MAX_STEPS:
            if core.pc in self._watched:
                self._watched.remove(core.pc)
                if core.pc in self.rewritten:
                    self.run_again.add(core.pc)
                instruction = self.program.instructions[core.pc]
                for word in instruction.words:
                    self.as_run.setdefault(word, core.memory[word])
                if instruction.name == "call" and len(self.snapshots) < MAX_SNAPSHOTS:
                    self.snapshots.setdefault(core.pc, core.memory[:])
            status = interpret(core, MAX_STEPS - core.executed)

    def _note_change(self, word: int) -> None:
        self.changes[word] += 1
        if word in self.as_run and word not in self.rewritten:
            self.rewritten.add(word)
            if word in self.program.instructions:
                self._watched.add(word)

    def unsteady_words(self) -> set[int]:
        """Those of the code that are, or will be, run with other values than it has."""
        shown = self.program.memory
        wrong = {word for word, value in self.as_run.items() if value != shown[word]}
        wrong |= self.seen_to_differ(shown) & self.program.covered
        return wrong | self.rewritten

    def seen_to_differ(self, words: list[int]) -> set[int]:
        """Where memory holds other words, by the first input or after a sample."""
        return {
            place
            for memory in (self.core.memory, *self._after_samples)
            for place, word in enumerate(memory)
            if word != words[place]
        }

    @cached_property
    def _after_samples(self) -> list[list[int]]:
        memories = []
        for data in SAMPLE_INPUTS:
            core = copy(self.core)
            core.memory, core.stack = core.memory[:], core.stack[:]
            core.input, core.guarded = bytearray(data[::-1]), [False] * MEMORY_SIZE
            with suppress(Fault):
                interpret(core, SAMPLE_STEPS, hand_back=False)
            memories.append(core.memory)
        return memories


@dataclass
class Unpacked:
    program: Program
    startup: Startup
    late: frozenset[int]  # the words that are not shown as they were loaded


def unpack(start: Start, symbols: Symbols) -> Unpacked:
    program = start.analyze(symbols)
    startup = Startup(program, start)
    core, memory = startup.core, start.memory[:]
    replaced: set[int] = set()  # new code, which took the place of code that had run
    for run in _changed_runs(start.memory, core.memory):
        if len(run) >= MIN_RUN and any(core.memory[run.start : run.stop]):
            memory[run.start : run.stop] = core.memory[run.start : run.stop]
            if not startup.run_again.isdisjoint(run):
                replaced.update(run)
    for word in startup.as_run.keys() - replaced:
        memory[word] = startup.as_run[word]
    late = frozenset(w for w, value in enumerate(memory) if value != start.memory[w])
    if late:
        stack = {*start.stack, *core.stack}
        hints = [0, core.pc, *sorted(call.next for call in open_calls(memory, stack))]
        program = analyze(memory, start.pc, symbols.entries, hints)
        if program.instructions != startup.program.instructions:
            startup = Startup(program, start)
    written = program.written | startup.unsteady_words()
    return Unpacked(replace(program, written=written), startup, late)


def as_loaded(start: Start, symbols: Symbols) -> Unpacked:
    program = start.analyze(symbols)
    return Unpacked(program, Startup(program, start), frozenset())


def _changed_runs(old: list[int], new: list[int]) -> list[range]:
    changed = [word for word, value in enumerate(new) if value != old[word]]
    gaps = [(a, b) for a, b in pairwise(changed) if b - a > MAX_GAP]
    firsts = changed[:1] + [after for _, after in gaps]
    lasts = [before for before, _ in gaps] + changed[-1:]
    return [range(first, last + 1) for first, last in zip(firsts, lasts, strict=True)]

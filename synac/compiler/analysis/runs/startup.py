"""A program's startup: its run up to the first input, and what it unpacks by then.

Nothing before that input can vary, so one run tells exactly what the program does until
then. It tells nothing about what comes later.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.framework.emulation import Emulator, Outcome
from synac.compiler.analysis.runs.preboot import Start

MAX_STEPS = 3_000_000  # more unpack more, and slow down the listing commands
MIN_RUN = 8  # changed words in a row: fewer are variables, and keep their first values
MAX_GAP = 3  # in such a run, since a key may leave a word as it was


@dataclass(frozen=True)
class Startup:
    start: Start
    end: Start
    as_run: Mapping[int, int]  # each word of code, as it was when first run
    rewritten: frozenset[int]  # after that
    run_again: frozenset[int]  # instructions, once they were rewritten

    def differences(self, memory: list[int]) -> set[int]:
        """Return the addresses where the final memory differs from these words."""
        return {w for w, value in enumerate(self.end.memory) if value != memory[w]}

    def unpacked_memory(self) -> list[int]:
        """Return memory with each long run of changes made, and code as it
        first ran.
        """
        memory, final = self.start.memory[:], self.end.memory
        # New code, which took the place of code that had run.
        replaced: set[int] = set()
        for run in long_changes(memory, final):
            memory[run.start : run.stop] = final[run.start : run.stop]
            if not self.run_again.isdisjoint(run):
                replaced.update(run)
        for word in self.as_run.keys() - replaced:
            memory[word] = self.as_run[word]
        return memory

    def unsteady_words(self, program: Program) -> set[int]:
        """Return the words of code that may differ from what is shown when run."""
        shown = program.memory
        wrong = {word for word, value in self.as_run.items() if value != shown[word]}
        return wrong | self.rewritten | (self.differences(shown) & program.covered)


def run_startup(program: Program, start: Start) -> Startup:
    emulator = Emulator(MAX_STEPS)
    core = emulator.load(start.memory[:], start.pc, start.registers, start.stack)
    as_run: dict[int, int] = {}
    rewritten, run_again = set[int](), set[int]()
    awaited = set(program.instructions)  # the run pauses at each one's first time

    def note_change(word: int) -> None:
        if word in as_run and word not in rewritten:
            rewritten.add(word)
            if word in program.instructions:
                awaited.add(word)

    emulator.watch(program.covered, note_change)
    stop = Outcome.ARRIVED
    while stop is Outcome.ARRIVED:
        if core.pc in awaited:
            awaited.remove(core.pc)
            if core.pc in rewritten:
                run_again.add(core.pc)
            for word in program.instructions[core.pc].words:
                as_run.setdefault(word, core.memory[word])
        stop = emulator.run(MAX_STEPS, awaited)
    end = Start(core.memory, core.pc, core.get_registers(), core.stack)
    return Startup(start, end, as_run, frozenset(rewritten), frozenset(run_again))


def long_changes(old: Sequence[int], new: Sequence[int]) -> list[range]:
    """Return the runs of words that have been unpacked, and not just cleared."""
    runs = runs_of([word for word, value in enumerate(new) if value != old[word]])
    return [r for r in runs if len(r) >= MIN_RUN and any(new[r.start : r.stop])]


def runs_of(words: list[int]) -> list[range]:
    """Gather sorted words into runs, across gaps that are small."""
    gaps = [(a, b) for a, b in pairwise(words) if b - a > MAX_GAP]
    firsts = words[:1] + [after for _, after in gaps]
    lasts = [before for before, _ in gaps] + words[-1:]
    return [range(first, last + 1) for first, last in zip(firsts, lasts, strict=True)]

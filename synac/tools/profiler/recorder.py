"""Running a machine in the interpreter, and recording what it does."""

from __future__ import annotations

from synac.compiler.analysis.framework.emulation import Emulator
from synac.compiler.analysis.instructions import decode, open_calls
from synac.compiler.analysis.result import Analysis, analyze
from synac.compiler.analysis.runs.preboot import start_at
from synac.runtime.core import Core
from synac.runtime.interpreter import HALTED, RUNNING
from synac.runtime.opcodes import MEMORY_SIZE
from synac.tools.profiler.cache import CallCache
from synac.tools.profiler.frames import Frames, Totals
from synac.tools.profiler.interpreter import interpret_counting
from synac.tools.profiler.watcher import Tally, Watcher

CHANGES_EXAMINED = 4  # of one word, to see whether it has run as code


class Recorder:
    def __init__(self, analysis: Analysis) -> None:
        self.tally = tally = Tally(analysis.unpacked.program)
        self.halts: set[int] = set()
        self.changes = [0] * MEMORY_SIZE  # by word
        self.as_run: dict[int, int] = {}  # words that ran, and then were changed
        self.is_interrupted = False
        self._memory, self._entries = analysis.start.memory, analysis.leads.entries
        self._cache = CallCache(tally.routine)
        self._watcher = self._new_watcher(tally.routine(0), 1)
        self._stopped_at = 0, 0  # pc, and the depth of the stack
        self._scratch = Emulator(0).load([], 0, [0] * 8)

    def run(self, core: Core) -> str:
        """Run until the machine stops, or until it is interrupted."""
        memory = self._memory = core.memory
        if self._stopped_at != (core.pc, len(core.stack)):
            self._guess_frames(core)
        self._cache.drop_proofs(
            lambda p: any(memory[a] != w for a, w in p.code.items())
        )
        status = RUNNING
        try:
            while status == RUNNING and not self.is_interrupted:
                status = interpret_counting(core, self._watcher)
        finally:
            self._stopped_at = core.pc, len(core.stack)
            self._watcher.misses.clear()
            self._settle()
        if status == HALTED:
            self.halts.add(core.pc)
        return status

    def finish(self) -> None:
        self._watcher.frames.close_all(self._watcher.began)

    def _new_watcher(self, root: Totals, weight: int) -> Watcher:
        frames = Frames(root, 0)
        return Watcher(self.tally, self._cache, frames, self._note_change, weight)

    def _guess_frames(self, core: Core) -> None:
        """Guess the open calls from the stack, since the machine has been moved."""
        memory, stack, now = core.memory, core.stack, self._watcher.began
        start = start_at(memory, core.pc, stack, origin="a run")
        program = analyze(start, self._entries).program
        backs = {call.next for call in open_calls(memory, set(stack))}
        depths = [depth for depth, word in enumerate(stack) if word in backs]
        places = [*(stack[depth] - 2 for depth in depths), core.pc]
        root, *callees = (self.tally.routine(program.holders.get(p, p)) for p in places)
        self.finish()
        self._watcher.frames = frames = Frames(root, now)
        for routine, depth in zip(callees, depths, strict=True):
            frames.call(routine, depth, stack[depth], now)

    def _settle(self) -> None:
        """Count the instructions that the hits of the cache stand for."""
        core = self._scratch
        core.memory = self._memory
        for call, within, times in self._cache.unsettled():
            core.pc = call.routine.entry
            core.set_registers(call.before)
            for routine in within:  # their inclusive counts hold this call already
                routine.open += 1
            watcher = self._new_watcher(call.routine, times)
            while interpret_counting(core, watcher) == RUNNING:
                pass
            self.tally.counts[core.pc] += times  # its last `ret`, which halted
            watcher.frames.close_all(watcher.began + times)
            for routine in within:
                routine.open -= 1

    def _note_change(self, word: int) -> None:
        self.changes[word] += 1
        if self.changes[word] <= CHANGES_EXAMINED and self._has_run(word):
            self.as_run.setdefault(word, self._memory[word])
        if word in self._cache.words:
            self._settle()
            self._cache.drop_proofs(lambda pure: word in pure.code)

    def _has_run(self, word: int) -> bool:
        counts, first = self.tally.counts, word - 3 if word > 3 else 0
        if not any(counts[first : word + 1]):
            return False
        ran = (decode(self._memory, a) for a in range(first, word + 1) if counts[a])
        return any(i and word in i.words for i in ran)

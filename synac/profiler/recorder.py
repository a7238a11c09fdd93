"""Running a machine in the interpreter, and counting each instruction.

After each instruction, the interpreter asks whether `pc` is among the entries of
compiled code. Here a generator answers that question, so other runs pay nothing for it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Generator, Hashable
from itertools import islice
from typing import Any

from synac.analysis.discovery import Discovery
from synac.analysis.instructions import decode, open_calls
from synac.analysis.preboot import Start
from synac.profiler.cache import MIN_STEPS, CallCache
from synac.profiler.frames import Frames, Totals
from synac.runtime.core import Core
from synac.runtime.interpreter import HALTED, RUNNING, interpret
from synac.runtime.opcodes import CALL, JMP, MEMORY_SIZE, R0, RET
from synac.symbols import Symbols

SLICE = 100_000  # instructions between two looks for Ctrl-C
CHANGES_EXAMINED = 4  # of one word, to see whether it has run as code
TRANSFERS = frozenset({CALL, RET, JMP})
ALL_WORDS = [True] * MEMORY_SIZE

Watcher = Generator[bool, int, None]  # is sent each new pc, and says whether to pause


class Recorder:
    def __init__(self, memory: list[int], symbols: Symbols) -> None:
        self.counts = [0] * MEMORY_SIZE  # of instructions, by address
        self.routines: dict[int, Totals] = {}
        self.landings: set[int] = set()  # where indirect jumps led
        self.halts: set[int] = set()
        self.changes: dict[int, int] = defaultdict(int)  # by word
        self.as_run: dict[int, int] = {}  # words that ran, and then were changed
        self.is_interrupted = False
        self._memory, self._symbols = memory, symbols
        self._discovery = Discovery(memory)
        self._cache = CallCache(self._routine)
        self._frames = Frames(self._routine(0), 0)
        self._now = 0  # the number of instructions so far
        self._stopped_at = 0, 0  # pc, and the depth of the stack
        self._resume_at: int | None = None  # after a pause
        self._scratch = Start([]).core(bytearray())
        self._scratch.code.entries, self._hook = _new_hook(), _new_hook()
        for entry in sorted(symbols.entries):
            self._routine(entry)

    def run(self, core: Core) -> str:
        """Run until the machine stops, or until it is interrupted."""
        memory = self._memory = self._discovery.memory = core.memory
        if self._stopped_at != (core.pc, len(core.stack)):
            self._guess_frames(core)
        self._cache.drop_proofs(
            lambda p: any(memory[a] != w for a, w in p.code.items())
        )
        core.code.entries, core.guarded = self._hook, ALL_WORDS
        vars(core.code).update(guarded=ALL_WORDS, invalidate=self._note_change)
        try:
            status = self._interpret(core, self._frames, self._now, 1)
        finally:
            self._stopped_at = core.pc, len(core.stack)
            self._settle()
        if status == HALTED:
            self.halts.add(core.pc)
        return status

    def finish(self) -> None:
        self._frames.close_all(self._now)

    def _interpret(self, core: Core, frames: Frames, now: int, weight: int) -> str:
        if core.pc >= MEMORY_SIZE:
            return interpret(core, 1, hand_back=False)  # which faults
        watcher, status = self._watch(core, frames, now, weight), RUNNING
        next(watcher)
        hook: Any = type(core.code.entries)
        hook.__contains__ = watcher.send
        is_replay = core is self._scratch
        try:
            while status == RUNNING and (
                core.stack if is_replay else not self.is_interrupted
            ):
                status = interpret(core, SLICE)
                if self._resume_at is not None:
                    core.pc, self._resume_at = self._resume_at, None
        finally:
            watcher.close()
        return status

    def _watch(self, core: Core, frames: Frames, now: int, weight: int) -> Watcher:
        """Each instruction counts `weight` times. It is one function, for speed."""
        memory, stack = core.memory, core.stack
        values: Any = core.operand_values(SLICE)  # where the interpreter has registers
        counts, routines, cache = self.counts, self.routines, self._cache
        is_replay = core is self._scratch
        misses: list[tuple[int, Hashable, Totals, list[int], int]] = []
        pc, pause = core.pc, False
        try:
            while True:
                opcode = memory[pc]
                target = yield pause
                counts[pc] += weight
                now += weight
                pause = False
                if opcode in TRANSFERS:
                    if opcode == CALL:
                        routine = routines.get(target) or self._routine(target)
                        routine.calls += weight
                        if (
                            routine.open
                            and routine.calls > routine.cached_after
                            and (pure := cache.proof(routine, memory))
                        ):
                            if known := cache.calls.get(key := pure.key(values)):
                                cache.hit(known, pure, weight)
                                for register in pure.results:
                                    values[R0 + register] = known.after[register]
                                now += weight * known.steps
                                frames.charged += weight * known.steps
                                pause, opcode = True, RET
                                self._resume_at = target = stack.pop()
                            elif not is_replay:
                                miss = len(stack), key, routine, values[R0:], now
                                misses.append(miss)
                        if not pause:
                            frames.call(routine, len(stack) - 1, pc + 2, now)
                    elif opcode == RET or memory[pc + 1] >= R0:
                        frames.leave(target, stack, now)
                        self.landings.add(target)
                        if misses and misses[-1][0] > len(stack):
                            _, key, routine, before, began = misses.pop()
                            if now - began >= MIN_STEPS:
                                cache.add(
                                    key, routine, before, values[R0:], now - began
                                )
                        if is_replay and not stack:
                            yield True
                if target in routines and target != frames.top.entry:
                    frames.jump(routines[target], now)
                pc = target
        finally:
            if is_replay:
                frames.close_all(now)
            else:
                self._now = now

    def _routine(self, entry: int) -> Totals:
        """Those that it calls are made too, so that a jump to one is noticed."""
        if entry not in self.routines:
            found = self._discovery.instructions
            known = len(found)
            self._discovery.enter(entry)
            new = islice(reversed(found.values()), len(found) - known)
            for address in entry, *(i.target for i in new if i.name == "call"):
                if address is not None:
                    self.routines.setdefault(address, Totals(address))
        return self.routines[entry]

    def _guess_frames(self, core: Core) -> None:
        """The machine has been moved, so go by its stack, as `backtrace` does."""
        memory, stack, now = core.memory, core.stack, self._now
        program = Start(memory, core.pc, stack=stack, origin="?").analyze(self._symbols)
        backs = {call.next for call in open_calls(memory, set(stack))}
        depths = [depth for depth, word in enumerate(stack) if word in backs]
        places = [*(stack[depth] - 2 for depth in depths), core.pc]
        root, *callees = (self._routine(program.holders.get(p, p)) for p in places)
        self.finish()
        self._frames = Frames(root, now)
        for routine, depth in zip(callees, depths, strict=True):
            self._frames.call(routine, depth, stack[depth], now)

    def _settle(self) -> None:
        """Count the instructions that the hits of the cache stand for."""
        core = self._scratch
        core.memory = self._memory
        for call, within, times in self._cache.unsettled():
            core.pc, core.stack = call.routine.entry, [0]
            core.set_registers(call.before)
            for routine in within:  # their inclusive counts hold this call already
                routine.open += 1
            self._interpret(core, Frames(call.routine, 0), 0, times)
            for routine in within:
                routine.open -= 1

    def _note_change(self, word: int) -> None:
        """The interpreter calls this just before a word changes."""
        self.changes[word] += 1
        if self.changes[word] <= CHANGES_EXAMINED and self._has_run(word):
            self.as_run.setdefault(word, self._memory[word])
        if word in self._cache.words:
            self._settle()
            self._cache.drop_proofs(lambda pure: word in pure.code)

    def _has_run(self, word: int) -> bool:
        first = max(word - 3, 0)
        if not any(self.counts[first : word + 1]):
            return False
        ran = (a for a in range(first, word + 1) if self.counts[a])
        return any(
            i and word in i.words for i in (decode(self._memory, a) for a in ran)
        )


def _new_hook() -> Any:
    """`in` looks for its method in the class, so each hook needs a class of its own."""
    return type("Hook", (), {})()

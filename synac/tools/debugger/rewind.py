"""Going backwards: restore a snapshot, and run forwards again to an earlier time."""

from collections import Counter, deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import NamedTuple

from synac.compiler.analysis.instructions import open_calls
from synac.runtime.opcodes import RET
from synac.tools.console.conditions import Term
from synac.tools.debugger.engine import NEVER, STRIDE, Engine, Stopped
from synac.tools.debugger.traps import Trap, breakpoint_at

MAX_FRAMES = 30  # words on the stack that are tried as the return address
START = "This is the start of the history."


class Hit(NamedTuple):
    time: int
    trap: Trap
    report: str


class Rewinder:
    """Moves backwards in time. Its methods raise Stopped, and Ctrl-C cancels a move."""

    def __init__(self, engine: Engine) -> None:
        self.engine, self.core, self.history = engine, engine.core, engine.history

    def step(self, count: int = 1) -> None:
        self._back_to(self.core.executed - count)

    def resume(self) -> None:
        self._back_to(-1)

    def step_over(self, count: int) -> None:
        """Step backwards, taking a whole call as one instruction."""
        for _ in range(count):
            self.step()
            memory, top = self.core.memory, self.core.stack[-1:]
            if memory[self.core.pc] == RET and any(open_calls(memory, top)):
                if (call := self._call_time(frames=1)) is not None:
                    self._back_to(call)

    def finish(self) -> None:
        """Go back to the call that started this routine."""
        if (call := self._call_time(MAX_FRAMES)) is None:
            raise Stopped("No call that is open now was made in the history.")
        self._back_to(call)

    def until(self, address: int) -> None:
        """Go back to an address, but no further than the call of this routine."""
        call = self._call_time(MAX_FRAMES)
        self._back_to(-1 if call is None else call, breakpoint_at(address))

    def memory_at(self, time: int) -> list[int]:
        with self._replaying([], stay=True):
            self._seek(time)
            return self.core.memory[:]

    def _back_to(self, goal: int, *own: Trap) -> None:
        """Stop short of the goal at the first trap on the way, or at one of our own."""
        first = self.history.snapshots[0].time
        traps = [*(trap for trap in self.engine.traps if trap.is_enabled), *own]
        passed, found = Counter[Trap](), list[Hit]()
        with self._replaying(traps):
            for hits in self._hits(max(goal, first)) if traps else ():
                for hit in hits:
                    if found and hit.time < found[0].time:
                        break
                    passed[hit.trap] += 1
                    if passed[hit.trap] > hit.trap.ignore:
                        found.append(hit)
                if found:
                    break
            self._seek(found[0].time if found else max(goal, first))
        for trap, count in passed.items():
            trap.hits, trap.ignore = trap.hits + count, max(trap.ignore - count, 0)
        if reports := {hit.trap: hit.report for hit in found if hit.trap not in own}:
            self.engine.stop_for(reports)
        if not found and goal < first:
            raise Stopped(START)

    def _call_time(self, frames: int) -> int | None:
        """Return when the innermost open call was made.

        The stack has no frames, and a saved register may look like a return address. It
        is none if the program has come back to there since the last such call.
        """
        stack = self.core.stack
        calls = (
            (depth, call)
            for depth in reversed(range(len(stack)))
            for call in open_calls(self.core.memory, stack[depth : depth + 1])
        )
        returns = {}  # for the trap at each call, the one at its return address
        for depth, call in islice(calls, frames):
            at_call = breakpoint_at(call.address, _at_depth(depth))
            returns[at_call] = breakpoint_at(call.next, _at_depth(depth))
        closed = set()
        with self._replaying([*returns.values(), *returns], stay=True):
            windows = self._hits(self.history.snapshots[0].time) if returns else ()
            for hit in chain.from_iterable(windows):
                if hit.trap not in returns:
                    closed.add(hit.trap)
                elif returns[hit.trap] not in closed:
                    return hit.time
                if len(closed) == len(returns):
                    break
        return None

    def _hits(self, earliest: int) -> Iterator[list[Hit]]:
        """Yield the hits that matter in each stretch before now, the latest first."""
        now = end = self.core.executed
        while end > earliest:
            start = max(self.history.latest(end - 1).time, earliest)
            yield self._scan(start, end, now)
            end = start

    def _scan(self, start: int, end: int, limit: int) -> list[Hit]:
        """Replay a stretch and return its hits.

        It may run past the end, but not the limit.
        """
        engine = self.engine
        last = {trap: deque[Hit](maxlen=trap.ignore + 1) for trap in engine.traps}

        def note(time: int, trap: Trap, report: str) -> None:
            if time < end:
                last[trap].append(Hit(time, trap, report))

        self._seek(start)
        engine.limit, engine.on_hit = limit, note
        engine.attend()
        engine.run(set(), lambda: self.core.executed >= end)
        return sorted(chain(*last.values()), key=lambda hit: -hit.time)

    def _seek(self, time: int) -> None:
        engine = self.engine
        traps, engine.traps = engine.traps, []
        self.history.restore(self.history.latest(time))
        self.history.redo_edit()
        engine.run_to(time)
        engine.traps = traps

    @contextmanager
    def _replaying(self, traps: list[Trap], stay: bool = False) -> Iterator[None]:
        """Replay with only these traps.

        With `stay`, the machine is put back afterwards.
        """
        engine, core, present = self.engine, self.core, self.history.capture()
        usual = engine.traps, engine.trace, core.max_stack
        # Compiled code polls the stack limit, so it may have run on a little past it.
        core.max_stack = core.max_stack * 2 + STRIDE
        engine.traps, engine.trace = traps, None
        try:
            yield
        except Stopped:
            stay = True
            raise
        finally:
            if stay:
                self.history.restore(present)
            engine.traps, engine.trace, core.max_stack = usual
            engine.limit, engine.on_hit = NEVER, None
            engine.plan()


def _at_depth(depth: int) -> Term:
    return lambda core: len(core.stack) == depth

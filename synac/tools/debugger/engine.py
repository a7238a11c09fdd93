"""Running until something traps, at compiled speed wherever nothing can.

The program is compiled for debugging: its functions count instructions, leave faults to
the interpreter, and can be interrupted. A function in which a trap may fire is set
aside, and the interpreter steps through that code instead.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from typing import NoReturn

from synac.compiler.analysis.calls.backtrace import successors
from synac.compiler.analysis.framework.traversal import reachable
from synac.compiler.analysis.instructions import Instruction, Opcode, decode
from synac.runner.faults import described
from synac.runner.internals import core_of, unchecked_steps
from synac.runner.modules import compiled_as_it_is, machine_class
from synac.runner.saves import restore, snapshot
from synac.runtime.codemap import FALLBACK
from synac.runtime.core import Core
from synac.runtime.fault import Fault
from synac.runtime.interpreter import HALTED, RUNNING, WAITING, interpret
from synac.runtime.machine import BaseMachine
from synac.runtime.opcodes import CALL, RET
from synac.symbols import Symbols
from synac.tools.debugger.history import History
from synac.tools.debugger.tracing import Trace
from synac.tools.debugger.traps import Before, Trap, TrapKind, breakpoint_at
from synac.tools.debugger.views import executed

NEVER = float("inf")
STRIDE = 50_000  # instructions between two looks at whether a snapshot is due
# Instructions between two snapshots, for each word in one. More makes running
# forwards faster, and going back slower.
SPACING = 8


class Stopped(Exception):
    """Execution ended early. The message says why."""


def for_debugging(source: BaseMachine, symbols: Symbols) -> BaseMachine:
    """Return a machine in the same state, compiled from memory as it is now."""
    machine = machine_class(compiled_as_it_is(source, symbols, debug=True))()
    restore(machine, snapshot(source))
    machine.max_stack = source.max_stack
    return machine


class Engine:
    """Runs a machine until a trap fires.

    Call it between `internals.enter` and `leave`.
    """

    def __init__(
        self, machine: BaseMachine, feed: Callable[[], bool], symbols: Symbols
    ) -> None:
        """`feed` is asked for more input, and says whether it had any."""
        self.machine, self.symbols = machine, symbols
        self.core: Core = core_of(machine)
        self.feed = feed
        self.traps: list[Trap] = []
        self.stopped_by: list[Trap] = []
        self.trace: Trace | None = None
        self.history = History(self.core)
        self.interrupted = False
        self.limit: float = NEVER  # the time that `run` must not pass
        self.on_hit: Callable[[int, Trap, str], None] | None = (
            None  # instead of Stopped
        )
        # This close to a time that has to be met exactly, only the interpreter runs.
        self._margin = unchecked_steps(machine) + 1
        self._edit_time: float = NEVER
        self._aside: dict[object, set[int]] = {}  # functions, by what may fire in them
        self._guarded: list[bool] | None = None  # in which the watched words are set

    def interrupt(self) -> None:
        self.interrupted, self.core.deadline = True, -1

    def attend(self) -> None:
        """Take a snapshot if one is due, and heed Ctrl-C."""
        core, history = self.core, self.history
        due = core.executed - SPACING * (len(core.memory) + len(core.stack))
        if not history.snapshots or history.latest(core.executed).time <= due:
            history.add_snapshot()
        self.plan()
        if self.interrupted:
            raise Stopped("Interrupted.")

    def plan(self) -> None:
        """Say how far compiled code may go from here."""
        core, edit = self.core, self.history.next_edit()
        self._edit_time = edit.time if edit else NEVER
        core.horizon = min(self.limit, self._edit_time) - self._margin
        core.deadline = min(core.executed + STRIDE, core.horizon)
        if self.interrupted:
            core.deadline = -1

    def supply(self) -> bool:
        """Give the program the input that it had here before, or else new input."""
        line = self.history.lines.get(self.core.executed)
        self.core.input[:0] = (line or b"")[::-1]
        return bool(line) or self.feed()

    def step(self) -> Instruction | None:
        """Run one instruction, and raise Stopped if it sets off a watch."""
        core, pc = self.core, self.core.pc
        instruction = decode(core.memory, pc)
        before = Before.of(core, instruction)
        try:
            while (status := interpret(core, 1, False)) == WAITING:
                if not self.supply():
                    advice = "`input TEXT` types a line"
                    raise Stopped(f"The program is waiting for input; {advice}.")
                if core.pc != pc:  # the script has moved it
                    return None
                before = Before.of(core, instruction)
        except Fault as fault:
            text = described(fault, self.machine, self.symbols)
            lead = "Stopped by a " if text.startswith("fault at") else ""
            raise Stopped(lead + text) from None
        if status == HALTED:
            self.machine.halted = True
            raise Stopped("The program has halted.")
        assert status == RUNNING and instruction
        if self.trace:
            self.log(partial(self.trace.add, instruction, core.get_registers()))
        reports = {}
        for trap in self.traps:
            if access := trap.is_enabled and trap.access_by(instruction, before, core):
                culprit = executed(core.memory, instruction, self.symbols)
                reports[trap] = f"{trap.title}: {access} by {culprit}"
                if instruction.opcode is Opcode.WMEM:  # it has dropped the guard
                    core.guarded[before.address] |= trap.kind is TrapKind.WORDS
        try:
            self._hit(reports, core.executed - 1)
        finally:
            if core.executed == self._edit_time:
                self.history.redo_edit()
                self.plan()
        return instruction

    def check(self) -> None:
        """Raise Stopped if the machine should not go on from where it is."""
        core = self.core
        if traps := [t for t in self.traps if t.is_enabled and t.stands_at(core)]:
            self._hit({trap: f"{trap.title}." for trap in traps}, core.executed)
        if core.executed > core.deadline != core.horizon or self.interrupted:
            self.attend()

    def stop_for(self, reports: dict[Trap, str]) -> NoReturn:
        self.stopped_by = list(reports)
        self.traps = [t for t in self.traps if not (t.is_temporary and t in reports)]
        raise Stopped("\n".join(reports.values()))

    def step_over(self, stop: int | None = None) -> Instruction | None:
        """Run one instruction, or a whole call up to its return or to `stop`."""
        core, depth = self.core, len(self.core.stack)
        instruction = self.step()
        if instruction and instruction.opcode is Opcode.CALL:
            back = instruction.next
            self.run(
                {back} if stop is None else {back, stop},
                lambda: core.pc == stop
                or (core.pc == back and len(core.stack) <= depth),
            )
        return instruction

    def step_line(self) -> None:
        """Run instructions for as long as they belong to one line of the source."""
        core, source = self.core, self.symbols.source
        statement = source.code_at(core.pc, core.memory) if source else None
        words = statement.words if statement else range(0)
        while (ran := self.step()) and ran.next == core.pc in words:
            self.check()

    def finish(self) -> None:
        """Run until the routine's own `ret` is done, whatever it holds on the stack."""
        aside = self._set_aside(set(), {CALL, RET})
        while not (last := self.step_over()) or last.opcode is not Opcode.RET:
            self.check()
            while self._run_block(aside):
                self.check()

    def until(self, address: int | None) -> None:
        """Run until the routine returns, or gets to an address, or else to any later
        address.

        An address of this routine does not count in the calls that it makes.
        """
        core, start = self.core, self.core.pc
        own = set(reachable([start], partial(successors, core.memory)))
        stops = {a for a in own if a > start} if address is None else {address}
        aside = self._set_aside(stops, {CALL, RET})
        elsewhere = None if address in own else address

        def has_arrived() -> bool:
            return core.pc > start if address is None else core.pc == address

        while not (last := self.step_over(elsewhere)) or last.opcode is not Opcode.RET:
            self.check()
            while not has_arrived() and self._run_block(aside):
                self.check()
            if has_arrived():
                return

    def resume(self) -> None:
        self.step()  # off the breakpoint, if it stands on one
        self.run(set(), lambda: False)

    def run(self, stops: set[int], arrived: Callable[[], bool]) -> None:
        """Run until Stopped, or until `arrived`, which can be so only at `stops`."""
        aside = self._set_aside(stops, set())
        while not arrived():
            self.check()
            if not self._run_block(aside):
                self.step()

    def run_to(self, time: int) -> None:
        """Get to a later time of the history as fast as can be, with no traps."""
        core, self.limit = self.core, time
        self.attend()
        while core.executed < time:
            self.check()
            if not self._run_block(set()):
                steps = int(min(min(time, self._edit_time) - core.executed - 1, STRIDE))
                hand_back = core.executed < core.horizon
                if not steps or interpret(core, steps, hand_back) == WAITING:
                    self.step()

    def log(self, write: Callable[[], None]) -> None:
        """Write to the trace. If that fails the trace ends, and the session goes on."""
        assert self.trace
        try:
            write()
        except OSError as error:
            self.trace.discard()
            self.trace = None
            cause = os.strerror(error.errno or 0)
            raise Stopped(f"Tracing has stopped: {cause}.") from None

    def _run_block(self, aside: set[int]) -> bool:
        """Run a compiled function, or return False if the interpreter has to go on."""
        core = self.core
        block = None if core.pc in aside else core.code.validate(core.pc, core.memory)
        if block is None or self.trace or len(core.stack) >= core.max_stack:
            return False
        if core.executed > core.horizon:
            return False
        if core.guarded is not self._guarded:
            self._guard_watched_words()
        pc = block(core)
        if pc != FALLBACK:
            core.pc = pc
        return pc != FALLBACK or self.interrupted

    def _guard_watched_words(self) -> None:
        """Guard the watched words, so that a write to one leaves compiled code."""
        self._guarded = guarded = self.core.guarded
        for trap in self.traps:
            if trap.kind is TrapKind.WORDS and "w" in trap.access:
                words = range(trap.targets[0], trap.targets[-1] + 1)
                guarded[words.start : words.stop] = [True] * len(words)

    def _set_aside(self, stops: set[int], opcodes: set[int]) -> set[int]:
        """Get ready for a run, and give the functions that must have no part in it."""
        self._guarded = None
        traps = [trap for trap in self.traps if trap.is_enabled]
        traps += map(breakpoint_at, stops)
        traps += (Trap(0, TrapKind.OPCODE, range(each, each + 1)) for each in opcodes)
        return set().union(*map(self._functions_for, traps))

    def _functions_for(self, trap: Trap) -> set[int]:
        key, code = (trap.kind, trap.targets, trap.access), self.core.code
        if key not in self._aside:
            self._aside[key] = {
                address
                for address, (_, spans) in code.functions.items()
                for first, last in spans
                if trap.may_fire_in(first, code.image[first : last + 1])
            }
        return self._aside[key]

    def _hit(self, reports: dict[Trap, str], time: int) -> None:
        """Raise Stopped if one of these stops. `time` is for going backwards."""
        stopping = {}
        for trap, report in reports.items():
            if trap.condition and not trap.condition(self.core):
                continue
            if self.on_hit:
                self.on_hit(time, trap, report)
                continue
            trap.hits += 1
            if trap.ignore:
                trap.ignore -= 1
            else:
                stopping[trap] = report
        if stopping:
            self.stop_for(stopping)

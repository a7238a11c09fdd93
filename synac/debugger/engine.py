"""Running until something traps, at compiled speed wherever nothing can.

The program is compiled for debugging: its functions count instructions, leave faults to
the interpreter, and can be interrupted. A function that holds a breakpoint or names a
watched register is set aside, and the interpreter steps through that code instead.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import BinaryIO

from synac.analysis.instructions import Instruction, decode
from synac.console.conditions import Term
from synac.debugger.history import History
from synac.runner.contract import core_of, unchecked_steps
from synac.runner.modules import compiled_as_it_is, machine_class
from synac.runner.saves import restore, snapshot
from synac.runtime.codemap import FALLBACK
from synac.runtime.core import Core
from synac.runtime.fault import Fault
from synac.runtime.interpreter import HALTED, RUNNING, WAITING, interpret
from synac.runtime.machine import BaseMachine
from synac.runtime.opcodes import CALL, R0, RET
from synac.symbols import Symbols

NEVER = float("inf")
STRIDE = 50_000  # instructions between two looks at whether a snapshot is due
# Instructions between two snapshots, for each word in one. More makes running
# forwards faster, and going back slower.
SPACING = 8


@dataclass
class Trap:
    """A breakpoint, or a watch on a word or on a register's reads, writes or both."""

    number: int
    kind: str  # break, word or register
    target: int
    access: str = "rw"
    condition: Term | None = None
    description: str = ""
    hits: int = 0


class Stop(Exception):
    """Execution ended early. The message says why."""


def for_debugging(source: BaseMachine, symbols: Symbols) -> BaseMachine:
    """A machine in the same state, compiled from memory as it is now."""
    machine = machine_class(compiled_as_it_is(source, symbols, debug=True))()
    restore(machine, snapshot(source))
    machine.max_stack = source.max_stack
    return machine


class Engine:
    """Its methods run between the contract's `enter` and `leave`."""

    def __init__(self, machine: BaseMachine, feed: Callable[[], bool]) -> None:
        """`feed` is asked for more input, and says whether it had any."""
        self.machine = machine
        self.core: Core = core_of(machine)
        self.feed = feed
        self.traps: list[Trap] = []
        self.trace: BinaryIO | None = None
        self.history = History(self.core)
        self.interrupted = False
        self.limit: float = NEVER  # the time that `run` must not pass
        self.on_hit: Callable[[int, Trap, str], None] | None = None  # instead of Stop
        # This close to a time that has to be met exactly, only the interpreter runs.
        self._margin = unchecked_steps(machine) + 1
        self._edit_time: float = NEVER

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
            raise Stop("Interrupted.")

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
        """Run one instruction, and raise Stop if it sets off a watch."""
        core, pc = self.core, self.core.pc
        instruction, before = decode(core.memory, pc), core.get_registers()
        watches = [trap for trap in self.traps if trap.kind != "break"]
        words = [core.memory[trap.target] for trap in watches]
        try:
            while (status := interpret(core, 1, False)) == WAITING:
                if not self.supply():
                    advice = "`input TEXT` types a line"
                    raise Stop(f"The program is waiting for input; {advice}.")
                if core.pc != pc:  # the script has moved it
                    return None
                before = core.get_registers()
                words = [core.memory[trap.target] for trap in watches]
        except Fault as fault:
            raise Stop(f"Stopped by a {fault}") from None
        if status == HALTED:
            self.machine.halted = True
            raise Stop("The program has halted.")
        assert status == RUNNING and instruction
        if self.trace:
            self._log(self.trace, instruction)
        reports = []
        for trap, word in zip(watches, words, strict=True):
            if change := self._watched(trap, instruction, before, word):
                report = f"Watchpoint {trap.number}: {change} by {pc}: {instruction}"
                if self._hit(trap, core.executed - 1, report):
                    reports.append(report)
        if core.executed == self._edit_time:
            self.history.redo_edit()
            self.plan()
        if reports:
            raise Stop("\n".join(reports))
        return instruction

    def check(self) -> None:
        """Raise Stop if the machine should not go on from where it is."""
        core = self.core
        for trap in self.traps:
            if trap.kind == "break" and trap.target == core.pc:
                report = f"Breakpoint {trap.number}."
                if self._hit(trap, core.executed, report):
                    raise Stop(report)
        if core.executed > core.deadline != core.horizon or self.interrupted:
            self.attend()

    def step_over(self) -> Instruction | None:
        """Like step(), but run a call until it has returned."""
        depth = len(self.core.stack)
        instruction = self.step()
        if instruction and instruction.name == "call":
            back = instruction.next
            core = self.core
            self.run({back}, lambda: core.pc == back and len(core.stack) <= depth)
        return instruction

    def finish(self) -> None:
        """Run until the routine's own `ret` is done, whatever it holds on the stack."""
        aside = self._set_aside(set(), {CALL, RET})
        while not (last := self.step_over()) or last.name != "ret":
            self.check()
            while self._run_block(aside):
                self.check()

    def resume(self) -> None:
        self.step()  # off the breakpoint, if it stands on one
        self.run(set(), lambda: False)

    def run(self, stops: set[int], arrived: Callable[[], bool]) -> None:
        """Run until Stop, or until `arrived`, which can be so only at `stops`."""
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

    def _log(self, trace: BinaryIO, ran: Instruction) -> None:
        registers = " ".join(map(str, self.core.get_registers()))
        try:
            trace.write(f"{ran.address:5}: {ran!s:<24} [{registers}]\n".encode())
        except OSError as error:
            self.trace = None
            trace.close()
            raise Stop(f"Tracing has stopped: {error.strerror}.") from None

    def _run_block(self, aside: set[int]) -> bool:
        """False if the next instruction is for the interpreter."""
        core = self.core
        block = None if core.pc in aside else core.code.validate(core.pc, core.memory)
        if block is None or self.trace or len(core.stack) >= core.max_stack:
            return False
        if core.executed > core.horizon:
            return False
        for trap in self.traps:  # a write to a guarded word leaves compiled code
            if trap.kind == "word":
                core.guarded[trap.target] = True
        pc = block(core)
        if pc != FALLBACK:
            core.pc = pc
        return pc != FALLBACK or self.interrupted

    def _set_aside(self, stops: set[int], opcodes: set[int]) -> set[int]:
        stops = stops | {trap.target for trap in self.traps if trap.kind == "break"}
        named = opcodes | {R0 + t.target for t in self.traps if t.kind == "register"}
        memory = self.core.memory
        return {
            address
            for address, (_, spans) in self.core.code.functions.items()
            for first, last in spans
            if any(first <= stop <= last for stop in stops)
            or (named and not named.isdisjoint(memory[first : last + 1]))
        }

    def _watched(
        self, trap: Trap, ran: Instruction, before: list[int], word: int
    ) -> str:
        if trap.kind == "word":
            now = self.core.memory[trap.target]
            change = f"word {trap.target} changed from {word} to {now}"
            return change if now != word else ""
        operands = zip(ran.roles, ran.operands, strict=True)
        roles = {role for role, operand in operands if operand == R0 + trap.target}
        old, new = before[trap.target], self.core.get_registers()[trap.target]
        if "w" in roles and "w" in trap.access:
            return f"r{trap.target} written, {old} to {new},"
        if roles - {"w"} and "r" in trap.access:
            return f"r{trap.target} read, as {old},"
        return ""

    def _hit(self, trap: Trap, time: int, report: str) -> bool:
        """Whether to stop. `time` is where to stop when going backwards."""
        if trap.condition and not trap.condition(self.core):
            return False
        if self.on_hit:
            self.on_hit(time, trap, report)
            return False
        trap.hits += 1
        return True

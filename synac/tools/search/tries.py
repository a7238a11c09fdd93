"""A machine that makes one try after another, each from a fresh start."""

import marshal
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from synac.runner import internals
from synac.runner.faults import culprit
from synac.runner.modules import machine_class
from synac.runner.saves import State, restore
from synac.runner.timelimit import TimeLimit
from synac.runtime.fault import STACK_LIMIT, Fault
from synac.runtime.machine import BaseMachine
from synac.runtime.opcodes import R0
from synac.source import SourceMap
from synac.tools.console.conditions import parse_condition
from synac.tools.search.journal import Journal
from synac.tools.search.troubles import Trouble


class Place(NamedTuple):
    """A register or a word of memory."""

    name: str  # as the user wrote it
    word: int  # its address, or a register's operand word

    def set(self, machine: BaseMachine, value: int) -> None:
        if self.word >= R0:
            machine.registers[self.word - R0] = value
        else:
            machine.memory[self.word] = value


@dataclass
class Question:
    """What any search needs, in a form that crosses to a new process."""

    bytecode: bytes
    state: State
    until: str | None
    prints: bytes
    labels: Mapping[str, int]
    max_stack: int
    source: SourceMap | None

    @property
    def has_goal(self) -> bool:
        return self.until is not None or bool(self.prints)


class Tries:
    def __init__(
        self, question: Question, limit: TimeLimit, keeps_output: bool
    ) -> None:
        self.question, self.limit, self.keeps_output = question, limit, keeps_output
        self.condition = parse_condition(question.until or "1", lambda: question.labels)
        self.output = bytearray()
        self._new_machine = machine_class(marshal.loads(question.bytecode))
        self._begin()

    def _begin(self) -> None:
        self.machine = machine = self._new_machine()
        restore(machine, self.question.state)
        machine.max_stack = self.question.max_stack
        output = self.output
        sinks = (output.append, output.extend) if self.keeps_output else (bool, bool)
        internals.enter(machine, b"", *sinks)
        self.core = internals.core_of(machine)
        self.journal, self._unread = Journal(self.core), self.core.input[:]

    def reset(self, data: bytes) -> None:
        """Go back to the start, with this input after any that was unread there."""
        machine, core = self.machine, self.core
        self.journal.undo()
        self.output.clear()
        core.set_registers(machine.registers)
        core.pc, core.stack = machine.pc, machine.stack[:]
        core.input[:] = data[::-1] + self._unread
        core.backoffs.clear()

    def trouble(self, run: Callable[[], object]) -> Trouble | None:
        """Make the try, and say how it went wrong, if it did."""
        try:
            if self.limit.allows(run):
                return None
        except (Fault, self.machine.Fault) as fault:
            if fault.cause == STACK_LIMIT:
                words = f"{self.question.max_stack:,} words"
                return Trouble(f"passed the stack limit of {words}", is_limit=True)
            source = self.question.source
            line = source.statement_at(culprit(fault, self.machine)) if source else None
            where = f" ({line.place})" if line else ""
            return Trouble(f"stopped with a {fault}{where}")
        self._begin()  # it may have been stopped in the middle of anything
        return Trouble(f"passed the time limit of {self.limit.seconds:g} s", True)

    def is_match(self) -> bool:
        return bool(self.condition(self.core)) and self.question.prints in self.output

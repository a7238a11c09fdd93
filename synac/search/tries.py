"""One try, and the process that makes many."""

import gc
import marshal
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from math import prod
from multiprocessing.connection import Connection
from typing import NamedTuple

from synac.console.conditions import parse_condition
from synac.runner import contract
from synac.runner.modules import machine_class
from synac.runner.saves import State, restore
from synac.runner.timelimit import TimeLimit
from synac.runtime.core import Core
from synac.runtime.fault import Fault, diagnose
from synac.runtime.interpreter import HALTED
from synac.runtime.machine import NOWHERE, BaseMachine
from synac.runtime.opcodes import R0
from synac.search.journal import Journal

REPORT_SECONDS = 0.1
MATCH = "match"
REGISTER_NAMES = [f"r{number}" for number in range(8)]


class Place(NamedTuple):
    """A register or a word of memory."""

    name: str  # as the user wrote it
    word: int  # its address, or a register's operand word

    def set(self, machine: BaseMachine, value: int) -> None:
        if self.word >= R0:
            machine.registers[self.word - R0] = value
        else:
            machine.memory[self.word] = value


class Space(NamedTuple):
    """Every combination of values, numbered so that the last place varies fastest."""

    places: list[Place]
    ranges: list[range]

    @property
    def size(self) -> int:
        return prod(map(len, self.ranges))

    def values(self, number: int) -> list[int]:
        values = []
        for extent in reversed(self.ranges):
            number, index = divmod(number, len(extent))
            values.append(extent[index])
        return values[::-1]

    def text(self, number: int) -> str:
        pairs = zip(self.places, self.values(number), strict=True)
        return " ".join(f"{place.name}={value}" for place, value in pairs)


@dataclass
class Question:
    """All that a worker needs, in a form that crosses to any new process."""

    bytecode: bytes
    state: State
    routine: int | None  # without one, the machine runs on until it stops
    space: Space
    input: bytes
    until: str | None
    prints: bytes
    labels: Mapping[str, int]
    time_limit: float
    max_stack: int


class Report(NamedTuple):
    reached: int  # every try of the batch below this one has been made
    outcomes: list[tuple[int, str]]  # of the tries that did not simply fail to match


class Returned(Exception):
    pass


def _returned(core: Core) -> int:
    raise Returned


class Tries:
    """One machine, which is put back as it was before each try."""

    def __init__(self, question: Question) -> None:
        self.question = question
        self.condition = parse_condition(question.until or "1", lambda: question.labels)
        self._output = bytearray()
        self._new_machine = machine_class(marshal.loads(question.bytecode))
        self._begin()

    def _begin(self) -> None:
        self.machine = machine = self._new_machine()
        restore(machine, self.question.state)
        machine.max_stack = self.question.max_stack
        output = self._output
        sinks = (output.append, output.extend) if self.question.prints else (bool, bool)
        contract.enter(machine, self.question.input, *sinks)
        self.core = contract.core_of(machine)
        self.journal, self._input = Journal(self.core), self.core.input[:]

    def outcome(self, number: int, limit: TimeLimit) -> str | None:
        machine, core, space = self.machine, self.core, self.question.space
        self.journal.undo()
        self._output.clear()
        core.set_registers(machine.registers)
        core.pc, core.stack, core.input[:] = machine.pc, machine.stack[:], self._input
        core.backoffs.clear()
        for (_, word), value in zip(space.places, space.values(number), strict=True):
            if word >= R0:
                setattr(core, REGISTER_NAMES[word - R0], value)
            else:
                self.journal.write(word, value)
        try:
            if not limit.allows(self._run):
                self._begin()  # it may have been stopped in the middle of anything
                return f"passed the time limit of {limit.seconds:g} s"
        except (Fault, machine.Fault) as fault:
            return f"stopped with a {fault}".partition(";")[0]
        is_match = self.condition(core) and self.question.prints in self._output
        return MATCH if is_match else None

    def _run(self) -> None:
        machine, core = self.machine, self.core
        if self.question.routine is None:
            contract.run_core(machine)
            return
        core.pc = self.question.routine
        core.stack.append(NOWHERE)
        core.code.ready[NOWHERE] = _returned  # which is quicker than the fault there
        try:
            how = "halted" if contract.run_core(machine) == HALTED else "wants input"
            raise diagnose(core.memory, core.pc, f"the routine {how}")
        except Returned:
            pass
        except machine.Fault as fault:
            if fault.address != NOWHERE:
                raise
        core.pc = machine.pc


def work(question: Question, parent: Connection) -> None:
    """Take batches of tries, and report on them as they go."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends us
    threading.Thread(target=_end_with_parent, daemon=True).start()
    tries = Tries(question)
    gc.set_threshold(100_000)  # a cache of results is many tuples, and has no cycles
    with TimeLimit(question.time_limit) as limit:
        while batch := parent.recv():
            outcomes, due = [], time.monotonic() + REPORT_SECONDS
            for number in batch:
                if result := tries.outcome(number, limit):
                    outcomes.append((number, result))
                if result == MATCH or number == batch[-1] or time.monotonic() > due:
                    parent.send(Report(number + 1, outcomes))
                    outcomes, due = [], time.monotonic() + REPORT_SECONDS


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

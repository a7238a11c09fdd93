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
from functools import partial
from multiprocessing.connection import Connection
from typing import NamedTuple

from synac.console.conditions import parse_condition
from synac.runner import contract
from synac.runner.modules import machine_class
from synac.runner.saves import State, restore
from synac.runner.timelimit import TimeLimit
from synac.runtime.machine import BaseMachine
from synac.runtime.opcodes import R0

REPORT_SECONDS = 0.1
MATCH = "match"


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
    """All that a worker needs, in a form that crosses to any new process."""

    bytecode: bytes
    state: State
    routine: int | None  # without one, the machine runs on until it stops
    varied: Place
    until: str
    labels: Mapping[str, int]
    time_limit: float
    max_stack: int


class Report(NamedTuple):
    reached: int  # every value of the batch below this one has been tried
    outcomes: list[tuple[int, str]]  # of the tries that did not simply fail to match


def work(question: Question, parent: Connection) -> None:
    """Take batches of values, and report on them as the tries go."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends us
    threading.Thread(target=_end_with_parent, daemon=True).start()
    start = machine_class(marshal.loads(question.bytecode))()
    restore(start, question.state)
    start.max_stack = question.max_stack
    condition = parse_condition(question.until, lambda: question.labels)
    gc.set_threshold(100_000)  # a cache of results is many tuples, and has no cycles

    def outcome(value: int) -> str | None:
        machine = start.copy()
        question.varied.set(machine, value)
        try:
            run = partial(contract.run_silently, machine, question.routine)
            if not limit.allows(run):
                return f"passed the time limit of {question.time_limit:g} s"
        except machine.Fault as fault:
            return f"stopped with a {fault}".partition(";")[0]
        return MATCH if condition(contract.core_of(machine)) else None

    with TimeLimit(question.time_limit) as limit:
        while batch := parent.recv():
            outcomes, due = [], time.monotonic() + REPORT_SECONDS
            for value in batch:
                if result := outcome(value):
                    outcomes.append((value, result))
                if result == MATCH or value == batch[-1] or time.monotonic() > due:
                    parent.send(Report(value + 1, outcomes))
                    outcomes, due = [], time.monotonic() + REPORT_SECONDS


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

"""Timing whole processes, so that VMs of the user's can join the race."""

import os
import py_compile
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from synac.errors import SynacError
from synac.files.image import to_bytes
from synac.runner.process import Ending, ProcessResult, temporary_folder
from synac.runner.timelimit import TimeLimit
from synac.runtime.machine import BaseMachine
from synac.runtime.opcodes import HALT, OUT
from synac.tools.bench.race import END_OF_INPUT, Contestant, Engine, turns
from synac.tools.bench.report import NO_SIGN
from synac.tools.other_vm.command import Command
from synac.tools.other_vm.transcript import NO_CHANCE, first_difference

GREETING = b"[test: Hello]\n"
NEVER_ENDS = "timed to its last output, since it does not end with the input"


class Course(NamedTuple):
    """What each process is given, and what it has to print."""

    binary: bytes
    data: bytes
    stretches: list[bytes]  # as `transcript.py` has them
    ending: str


@dataclass(kw_only=True)
class Process(Contestant):
    command: Command
    is_foreign: bool = False  # whether it is a VM of the user's


def course_of(engine: Engine, binary: bytes, data: bytes, limit: float) -> Course:
    machine, stretches = engine.make(), list[bytes]()
    endings: list[str] = []
    with TimeLimit(limit) as clock:
        clock.allows(lambda: endings.append(_play(machine, data, stretches)))
    if not endings:
        raise SynacError(
            f"the program did not finish within the time limit of {limit:g} s, so "
            "there is no output to hold a VM to"
        )
    return Course(binary, data, [each for each in stretches if each], endings[0])


def _play(machine: BaseMachine, data: bytes, stretches: list[bytes]) -> str:
    """Give the input a byte at a time, since a VM may prompt at any read."""
    try:
        stretches.append(machine.run())
        for byte in data:
            if machine.halted:
                break
            stretches.append(machine.run(bytes([byte])))
    except machine.Fault as fault:
        stretches.append(fault.output)
        return f"fault: {fault.cause}"
    return "halt" if machine.halted else END_OF_INPUT


def measure_processes(
    engines: list[Engine],
    vms: dict[str, list[str]],
    fixed_name: str | None,
    course: Course,
    runs: int,
    limit: float,
) -> Sequence[Contestant]:
    """Time each engine and each VM as a process.

    `vms` holds their commands, by name.
    """
    with temporary_folder() as root:

        def new_folder() -> Path:
            return Path(tempfile.mkdtemp(dir=root))

        ours = [_as_process(engine, new_folder()) for engine in engines]
        commands = {n: Command(w, new_folder(), fixed_name) for n, w in vms.items()}
        theirs = [Process(n, command=c, is_foreign=True) for n, c in commands.items()]
        order = [*theirs, *ours]  # so that a command that cannot start shows at once
        for index in turns(order, runs):
            _run(order[index], course, limit)
    return [*ours, *theirs]


def _as_process(engine: Engine, folder: Path) -> Process:
    """Wrap an engine as a process.

    A module runs by `python -m`, with its bytecode cached.
    """
    if engine.source is None:
        arguments = ["-P", "-m", "synac", "run", "--interpret", "--raw", "{}"]
        command = Command([sys.executable, *arguments], folder)
    else:
        (module := folder / "program.py").write_bytes(engine.source)
        py_compile.compile(str(module), quiet=2)
        command = Command(["{}"], folder)
        command.words = [sys.executable, "-m", "program", "--raw"]
        command.cwd = folder
    return Process(engine.name, engine.compile_seconds, engine.labels, command=command)


def _run(process: Process, course: Course, limit: float) -> None:
    difference = partial(first_difference, course.stretches)
    size = 2 * sum(map(len, course.stretches))  # with room for CRLF
    never_ends = NEVER_ENDS in process.labels
    is_done = (lambda output: not difference(output)) if never_ends else None
    run = process.command.run(course.binary, course.data, limit, size, is_done)
    mistake, is_hung = difference(run.output), run.ending is Ending.HUNG
    problem = None
    if mistake and (mistake.is_certain or not is_hung):  # or it may only be slow
        problem = mistake.text
    elif run.ending is Ending.EXITED and process.is_foreign and not process.seconds:
        problem = _doubt(process.command, course, run, limit)
    if (problem or mistake) and process.command.copy_large_parts():
        _run(process, course, limit)
    elif problem:
        process.mistake = run.explained(problem, run.how_it_ended())
    elif run.ending in (Ending.EXITED, Ending.DONE):
        process.seconds.append(run.seconds)
        if run.signal and (label := f"killed by {run.signal}") not in process.labels:
            process.labels = [*process.labels, label]
    elif course.ending == END_OF_INPUT and course.stretches and not never_ends:
        # It may spin where the input ends, with its last output still in a buffer.
        process.labels = [*process.labels, NEVER_ENDS]
        process.command.on_terminal = bool(mistake) and os.name == "posix"
        _run(process, course, limit)
    else:
        process.finished, process.labels = False, []


def _doubt(
    command: Command, course: Course, run: ProcessResult, limit: float
) -> str | None:
    """Say why a right output does not show that the command has run the program.

    Any command may print nothing, or next to nothing. It then has to pass on a program
    that prints more, and to end with the same status, or with 0.
    """
    if sum(map(len, course.stretches)) >= NO_CHANCE:
        return None
    words = [word for byte in GREETING for word in (OUT, byte)]
    probe = command.run(to_bytes([*words, HALT]), b"", limit)
    if GREETING in probe.output and run.status in (0, probe.status):
        return None
    return NO_SIGN

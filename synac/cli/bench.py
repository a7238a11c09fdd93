"""synac bench"""

import json
import os
import shlex
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress

from synac.errors import SynacError
from synac.files.disk import write_file
from synac.files.image import to_bytes, trimmed
from synac.files.scripts import read_inputs, read_scripts
from synac.runner import internals
from synac.runner.loading import Runnable
from synac.runner.saves import restore_machine, snapshot
from synac.runtime.endings import say
from synac.runtime.fault import Fault
from synac.runtime.interpreter import RUNNING, interpret
from synac.runtime.machine import BaseMachine
from synac.runtime.stdio import line_bytes
from synac.tools.bench.processes import course_of, measure_processes
from synac.tools.bench.race import (
    END_OF_INPUT,
    Contestant,
    Disagreement,
    Engine,
    Work,
    engines,
    measure,
)
from synac.tools.bench.report import MIN_INSTRUCTIONS, entries, table
from synac.tools.console.syntax import is_command

# The contestants, how the program ends, and its instructions if they were counted.
Result = tuple[Sequence[Contestant], str | None, int | None]


def main(options: Namespace) -> int:
    if options.fixed_name and not options.against:
        raise SynacError("--as needs --against")
    runnable = Runnable(options.program)
    if runnable.program:
        runnable.program.runnable()
    data = read_inputs(options.input, options.raw)
    work = Work(data, read_scripts(options.script), runnable.labels)
    if options.load:
        restore_machine(game := runnable.interpreted(), options.load)
        work.save = snapshot(game)
    ours = engines(runnable, options.preboot)
    try:
        race = _as_processes if options.against else _in_process
        contestants, ends, instructions = race(options, runnable, ours, work)
    except Disagreement as error:
        cause = "This is a bug in synac" if runnable.program else "Was it edited?"
        say(f"synac: {error}. {cause}")
        return 1
    is_too_short = instructions is not None and instructions < MIN_INSTRUCTIONS
    report = {
        "runs": options.runs,
        "time_limit": options.time_limit,
        "whole_processes": bool(options.against),
        "instructions": instructions,
        "too_short": is_too_short,
        "ends": ends,
        "engines": [*entries(contestants, len(ours), is_too_short, options.time_limit)],
    }
    text = json.dumps(report, indent=2) if options.json else "\n".join(table(report))
    write_file("-", f"{text}\n".encode())
    if ends == END_OF_INPUT and not (options.input or options.script):
        say("synac: the program stopped to wait for input; give it some with --input")
    return 1 if any(each.mistake for each in contestants) else 0


def _in_process(
    options: Namespace, _: Runnable, ours: list[Engine], work: Work
) -> Result:
    measure(ours, work, options.runs, options.time_limit)
    ends = next((engine.result[1] for engine in ours if engine.result), None)
    return ours, ends, ours[0].interpreted if ours[0].finished else None


def _as_processes(
    options: Namespace, runnable: Runnable, ours: list[Engine], work: Work
) -> Result:
    vms = {command: _split(command) for command in options.against}
    machine, data = ours[0].make(), _plain_input(work)
    if work.save or machine.origin:
        raise SynacError("another VM cannot start from a save, or a prebooted module")
    words = runnable.program.words if runnable.program else trimmed(machine.memory)
    limit = options.time_limit
    course = course_of(ours[-1], to_bytes(words), data, limit)
    contestants = measure_processes(
        ours, vms, options.fixed_name, course, options.runs, limit
    )
    return contestants, course.ending, _instructions_if_few(machine, data)


def _split(command: str) -> list[str]:
    try:
        words = shlex.split(command.replace("\\", "/") if os.name == "nt" else command)
    except ValueError as error:
        raise SynacError(f"--against {command!r}: {str(error).lower()}") from None
    if not words:
        raise SynacError('--against needs a command, such as "python vm.py {}"')
    return words


def _plain_input(work: Work) -> bytes:
    for place, line in work.script:
        if is_command(line):
            raise SynacError(f"{place}: another VM cannot obey {line.split()[0]}")
    typed = (line_bytes(line.removeprefix("!")) for _, line in work.script)
    return b"".join(typed) + work.data


def _instructions_if_few(machine: BaseMachine, data: bytes) -> int | None:
    output, core = bytearray(), internals.core_of(machine)
    internals.enter(machine, data, output.append, output.extend)
    with suppress(Fault):
        if interpret(core, MIN_INSTRUCTIONS, False) == RUNNING:
            return None
    return core.executed

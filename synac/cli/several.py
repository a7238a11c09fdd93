"""Commands that take several programs in one call, as a git hook gives them."""

import os
from argparse import Namespace
from collections.abc import Callable

from synac.compiler.asm.assembler import included_by
from synac.errors import SynacError, say_error

Job = Callable[[str, str, Namespace], int]  # takes a program and its output


def for_each_program(
    options: Namespace, default_output: Callable[[str], str], job: Job
) -> int:
    """Do a job for each program, even after one fails, and return the worst status."""
    if options.others and options.output:
        raise SynacError("-o names one file, so it cannot go with several programs")
    given = [options.program, *options.others]
    paths = {os.path.abspath(path): path for path in given}  # each file just once
    programs = _without_included(list(paths.values()))
    outputs = {path: options.output or default_output(path) for path in programs}
    _refuse_shared(outputs)
    worst = 0
    for path, output in outputs.items():
        try:
            worst = max(worst, job(path, output, options))
        except SynacError as error:
            say_error(error)
            worst = 2
    return worst


def _without_included(paths: list[str]) -> list[str]:
    """Return the paths, less the files that another of them includes."""
    if len(paths) == 1:
        return paths
    parts = {path: included_by(path) for path in paths if path.lower().endswith(".asm")}

    def is_part(path: str) -> bool:
        # Files that include each other stay, so that the cycle is reported.
        real, own = os.path.realpath(path), parts.get(path, set())
        wholes = (whole for whole in parts if real in parts[whole])
        return any(os.path.realpath(whole) not in own for whole in wholes)

    return [path for path in paths if not is_part(path)]


def _refuse_shared(outputs: dict[str, str]) -> None:
    owners: dict[str, str] = {}
    for path, output in outputs.items():
        owner = owners.setdefault(os.path.normcase(os.path.realpath(output)), path)
        if owner != path:
            raise SynacError(
                f"{owner} and {path} would both go to {output}; give one of them "
                "another name with -o, in a command of its own"
            )

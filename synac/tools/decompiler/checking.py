"""Checking a decompiled file against the machine, on one run."""

import sys
from typing import NamedTuple

from synac.runner.process import Ending, run_process, temporary_folder
from synac.runtime.fault import Fault

NOTICE = b"; finishing by replay"


class Expected(NamedTuple):
    """What the machine did on some input."""

    data: bytes
    output: bytes
    fault: Fault | None


def check_file(
    source: str, expected: Expected, time_limit: float, run_name: str
) -> tuple[bool, str]:
    """Run the file, and return whether it passed and a sentence that says so.

    It is stopped once it begins a replay, which is exact but may take long.
    """
    with temporary_folder() as folder:
        (folder / "file.py").write_text(source, "utf-8")
        run = run_process(
            [sys.executable, "-I", "-S", "file.py"],
            expected.data,
            time_limit,
            cwd=folder,
            expected_size=len(expected.output),
            is_done=lambda _, errors: NOTICE in errors,
        )
    if expected.output.startswith(run.output):
        if NOTICE in run.errors:
            reason = run.errors.partition(b": ")[2].partition(NOTICE)[0].decode()
            return True, f"the file needs replay on {run_name}: it {reason}"
        if run.ending is Ending.HUNG:
            stopped = f"the file was stopped after {run.seconds:.1f} s on {run_name}"
            return False, f"{stopped}, so it is not checked; raise --time-limit"
    ending = (1, f"file.py: {expected.fault}") if expected.fault else (0, "")
    errors = run.errors.decode(errors="replace").strip()
    if run.output == expected.output and (run.status, errors) == ending:
        verdict = f"the file gives the machine's output on {run_name}, with no replay"
        return True, verdict
    differ = f"the file and the machine differ on {run_name}"
    return False, run.explained(differ, run.how_it_ended(), "please report this")

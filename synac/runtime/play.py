"""Running a generated module as a script."""

from __future__ import annotations

import os
import sys

from synac.runtime.endings import exit_status, say
from synac.runtime.image import EDITED, is_as_compiled
from synac.runtime.machine import BaseMachine
from synac.runtime.opcodes import MAX_STACK
from synac.runtime.stdio import Screen, has_real_input, piped_input


def main(machine: BaseMachine, path: str = "") -> int:
    """Run the command line of a generated module."""
    if os.path.isfile(path):
        with open(path, "rb") as file:
            if not is_as_compiled(file.read()):
                say(f"{sys.argv[0]}: warning: {EDITED}")

    def job() -> int:
        raw = bool(sys.argv[1:]) and apply_options(machine)
        with Screen() as screen:
            if not raw and has_real_input() and sys.stdin.isatty():
                from synac.runtime.keyboard import converse

                converse(machine, screen)
                return 0
            chunks = piped_input(raw)
            screen.run(machine)
            while not machine.halted and (chunk := next(chunks, None)) is not None:
                screen.run(machine, chunk)
        return 0

    return exit_status(sys.argv[0], job)


def apply_options(machine: BaseMachine) -> bool:
    """Set the stack limit from the command line, and return whether input is raw."""
    import argparse  # too slow to import on every start

    text = "Run this Synacor program."
    parser = argparse.ArgumentParser(description=text, add_help=False)
    parser.add_argument("--raw", action="store_true", help="pass input unchanged")
    text = "stack limit in words"
    parser.add_argument("--max-stack", type=int, default=MAX_STACK, help=text)
    parser.add_argument("-h", "--help", action="store_true", help="show this help")
    options = parser.parse_args()
    if options.help:  # argparse itself would not report a failure to write it
        with Screen() as screen:
            screen.write(parser.format_help().encode())
        sys.exit()
    if options.max_stack < 1:
        parser.error("--max-stack must be at least 1")
    machine.max_stack = options.max_stack
    return bool(options.raw)


def end_process(status: int) -> None:
    """End the process without freeing its objects, which takes a tenth of a short run.

    A program that started this one, or anything that hooks its end, could tell.
    """
    is_hooked = sys.flags.inspect or {"atexit", "threading"} & sys.modules.keys()
    if not (sys._getframe(1).f_back or is_hooked or sys.gettrace()):
        try:
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
        finally:
            os._exit(status)
    sys.exit(status)

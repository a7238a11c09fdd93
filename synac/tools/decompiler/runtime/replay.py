"""Playing the program, and finishing by replay if the routines cannot.

The machine is deterministic. So the interpreter can start again from the beginning with
the input so far, hold back the output that was already given, and go on from there.
"""

from __future__ import annotations

import os
import sys
import threading
import zlib
from contextlib import suppress

from synac.runtime.endings import exit_status, say
from synac.runtime.fault import Fault
from synac.tools.decompiler.runtime.assumptions import Faulting, Unforeseen
from synac.tools.decompiler.runtime.memory import image
from synac.tools.decompiler.runtime.processor import Processor
from synac.tools.decompiler.runtime.streams import out, read, record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence


class Start:
    """The state that the program begins in."""

    def __init__(
        self,
        rows: dict[int, str],
        pc: int = 0,
        registers: Sequence[int] = (0,) * 8,
        stack: Sequence[int] = (),
        output: str = "",  # that it has given by then
    ) -> None:
        self.rows, self.pc, self.registers = rows, pc, registers
        self.stack, self.output = stack, output


class Diverged(Exception):
    """The routines gave other output than the machine does, so they were edited."""


class Replay:
    def __init__(self, start: Start) -> None:
        record.count()
        self.owed, self.expected = record.length, record.checksum
        self.checksum = 0
        self.notice = ""  # is said before the replay does anything new
        self.machine = machine = Processor(image(start.rows), list(start.stack))
        machine.pc, machine.input = start.pc, record.input[::-1]
        machine.put, machine.get = self.put, self.get
        machine.set_registers(start.registers)
        for byte in start.output.encode("latin-1"):
            self.put(byte)

    def put(self, byte: int) -> None:
        if self.owed:
            self.owed -= 1
            self.checksum = zlib.crc32(bytes([byte]), self.checksum)
        else:
            self.catch_up()
            out(byte)

    def get(self) -> int:
        self.catch_up()
        return read()

    def give_notice(self) -> None:
        if self.notice:
            sys.stdout.flush()
            say(f"{sys.argv[0]}: {self.notice}")
            self.notice = ""

    def catch_up(self) -> None:
        self.give_notice()
        if self.owed or self.checksum != self.expected:
            raise Diverged

    def run(self, notice: str, may_be_fault: bool) -> None:
        """Finish the run. A real fault is reported as such, and needs no notice."""
        self.notice = notice
        if not may_be_fault:
            self.give_notice()
        try:
            self.machine.run()
        except Fault:
            self.notice = ""
            self.catch_up()
            raise
        self.catch_up()


def explain(error: Exception) -> str:
    """Say which assumption failed, and in which routine."""
    routine, frames = "the interpreter", error.__traceback__
    while frames:
        if (name := frames.tb_frame.f_code.co_name).startswith("routine_"):
            routine = name
        frames = frames.tb_next
    reason = f"{type(error).__name__}: {error}"
    if isinstance(error, Unforeseen):
        reason = str(error)
    elif isinstance(error, RecursionError):
        reason = "calls are nested too deeply"
    return f"left the routines in {routine}, since {reason}; finishing by replay"


def play(main: Callable[[], object], start: Start, max_calls: int) -> int:
    """Run the routines, and give the exit status."""

    def job() -> int:
        if sys.stdout is None:
            raise OSError("standard output is closed")
        if hasattr(sys.stdout, "reconfigure"):  # so that each character is one byte
            sys.stdout.reconfigure(
                encoding="latin-1",
                errors="backslashreplace",
                newline="\n",
                write_through=False,
            )
        try:
            out(start.output)
            with suppress(SystemExit):
                with_deep_stack(main, max_calls)
        except OSError:
            raise
        except Exception as error:
            faults = ZeroDivisionError, IndexError, Fault, Faulting
            notice, may_be_fault = explain(error), isinstance(error, faults)
        else:
            sys.stdout.flush()
            return 0
        try:
            with suppress(SystemExit):
                Replay(start).run(notice, may_be_fault)
        except Diverged:
            say(f"{sys.argv[0]}: cannot replay, since an edit has changed the output")
            return 1
        finally:
            sys.stdout.flush()
        return 0

    status = exit_status(sys.argv[0], job)
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:  # Python would meet it again as it ends, and print a traceback
        os._exit(status)
    if status == 130 and threading.active_count() > 1:
        os._exit(status)  # the other thread may be holding standard input
    return status


def with_deep_stack(main: Callable[[], object], max_calls: int) -> None:
    """Call `main` with room for a deep recursion.

    Before CPython 3.11, and on PyPy, each call takes room on the C stack.
    """
    if sys.version_info >= (3, 11) and sys.implementation.name == "cpython":
        sys.setrecursionlimit(max_calls)
        main()
        return
    errors: list[BaseException] = []

    def attempt() -> None:
        try:
            sys.setrecursionlimit(min(max_calls, 420_000))
            main()
        except BaseException as error:
            errors.append(error)

    usual, thread = threading.stack_size(255 << 20), threading.Thread(target=attempt)
    thread.daemon = True
    try:
        thread.start()
    except RuntimeError:  # there is not so much memory, so a deep recursion is replayed
        main()
    finally:
        threading.stack_size(usual)
    while thread.is_alive():
        thread.join(0.2)  # with no limit, Windows would not notice Ctrl-C
    if errors:
        raise errors[0]

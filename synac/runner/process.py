"""Running a command within limits of time and output, and leaving nothing behind."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from enum import Enum, auto
from functools import partial
from pathlib import Path
from threading import Thread
from typing import Any, BinaryIO, NamedTuple

from synac.errors import SynacError
from synac.files.cleanup import owned
from synac.text.quoting import visible

MAX_EXTRA = 64 << 20  # bytes of output beyond what is expected: enough for a trace
ERRORS_KEPT = 1 << 16  # bytes at the end of standard error
LINES_SHOWN = 6  # at each end of that
FRAME_OR_BLANK = re.compile(r"\s+at |\s*$")  # as Node, Java and .NET print frames
POLL_SECONDS = 0.002


class Ending(Enum):
    EXITED = auto()
    DONE = auto()  # it was stopped, since it had printed all that was wanted
    HUNG = auto()
    FLOODED = auto()


class ProcessResult(NamedTuple):
    output: bytes
    errors: bytes  # the end of standard error
    ending: Ending
    seconds: float
    status: int

    @property
    def signal(self) -> str:
        """Return the signal that ended the process, unless we sent it."""
        if self.ending is not Ending.EXITED or self.status >= 0:
            return ""
        names = {each.value: each.name for each in signal.Signals}
        return names.get(-self.status, f"signal {-self.status}")

    def how_it_ended(self) -> str:
        """Describe the ending, or return nothing if the status was 0."""
        if self.ending is Ending.HUNG:
            return f"it was stopped after {self.seconds:.1f} s, as it seems to hang"
        if self.ending is Ending.FLOODED:
            return "it was stopped, as it flooded its output"
        if self.signal:
            return f"it was killed by {self.signal}"
        is_plain = self.ending is Ending.DONE or not self.status
        return "" if is_plain else f"it ended with status {self.status}"

    def error_lines(self) -> list[str]:
        """Return the first and the last lines of standard error, less stack frames.

        Some runtimes name an error before its stack trace, and others after it.
        """
        text = self.errors.decode(errors="replace")
        lines = [each for each in text.splitlines() if not FRAME_OR_BLANK.match(each)]
        if len(lines) > 2 * LINES_SHOWN:
            lines[LINES_SHOWN:-LINES_SHOWN] = ["..."]
        return [visible(line.expandtabs()[:160]) for line in lines]

    def explained(self, *remarks: str) -> str:
        """Join the remarks, and add the useful part of standard error below them."""
        lines = (f"  stderr: {line}" for line in self.error_lines())
        return "\n".join(["; ".join(filter(None, remarks)), *lines])


def temporary_folder() -> AbstractContextManager[Path]:
    return owned(
        lambda: Path(tempfile.mkdtemp(prefix="synac-")),
        partial(shutil.rmtree, ignore_errors=True),
    )


def run_process(
    words: Sequence[str],
    data: bytes,
    time_limit: float,
    cwd: Path | None = None,
    expected_size: int = 0,
    is_done: Callable[[bytes, bytes], bool] | None = None,
    on_terminal: bool = False,
    environment: dict[str, str] | None = None,
) -> ProcessResult:
    """Run a command with `data` as its input, and then end it and all its children.

    It is stopped early once `is_done` holds for its output and its errors. With
    `on_terminal`, it writes to a pseudo-terminal, where most runtimes flush each line.
    """
    most = expected_size + MAX_EXTRA
    with temporary_folder() as folder:
        # With files in place of pipes, neither side ever waits for the other.
        typed, out, errors = (folder / name for name in ("in", "out", "errors"))
        typed.write_bytes(data)

        def written() -> tuple[bytes, bytes]:
            with out.open("rb") as first, errors.open("rb") as second:
                second.seek(max(errors.stat().st_size - ERRORS_KEPT, 0))
                return first.read(min(out.stat().st_size, most)), second.read()

        with ExitStack() as stack:
            stdin = stack.enter_context(typed.open("rb"))
            stdout = stack.enter_context(out.open("wb", buffering=0))
            stderr = stack.enter_context(errors.open("wb"))
            screen = stdout.fileno()
            if on_terminal:
                screen = stack.enter_context(_terminal(stdout))
            began = time.perf_counter()
            streams = {"stdin": stdin, "stdout": screen, "stderr": stderr}
            start = partial(_start, words, cwd=cwd, env=environment, **streams)
            process = stack.enter_context(owned(start, _kill_with_children))
            waiter, ending, seen = Thread(target=process.wait), Ending.EXITED, -1
            waiter.start()
            while ending is Ending.EXITED and waiter.is_alive():
                size = out.stat().st_size + errors.stat().st_size
                if is_done and size > seen and is_done(*written()):
                    ending = Ending.DONE
                elif size > most:
                    ending = Ending.FLOODED
                elif time.perf_counter() - began > time_limit:
                    ending = Ending.HUNG
                else:
                    waiter.join(POLL_SECONDS)
                seen = size
            seconds = time.perf_counter() - began
        return ProcessResult(*written(), ending, seconds, process.wait())


def _start(words: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(words, start_new_session=True, **options)
    except OSError as error:
        name, cause = words[0], (error.strerror or str(error)).lower()
        if " " in name:
            cause += "; no shell splits it into words"
        raise SynacError(f"cannot start {name!r}: {cause}") from None


@contextmanager
def _terminal(file: BinaryIO) -> Iterator[int]:
    """Yield the descriptor of a pseudo-terminal whose output goes to a file."""
    import tty  # which Windows does not have

    def copy() -> None:
        with suppress(OSError, ValueError):  # once either end is closed
            while data := os.read(ours, 1 << 16):
                file.write(data)
        os.close(ours)

    ours, theirs = os.openpty()
    tty.setraw(theirs)
    (copier := Thread(target=copy, daemon=True)).start()
    try:
        yield theirs
    finally:
        os.close(theirs)
        copier.join(1)  # a child that has left the VM's group may hold it open


def _kill_with_children(process: subprocess.Popen[bytes]) -> None:
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):  # all have ended already
            os.killpg(process.pid, signal.SIGKILL)
    elif process.poll() is None:
        command = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
        subprocess.run(command, capture_output=True, check=False)

"""Running a command on a binary, within limits of time and of output."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from enum import Enum, auto
from pathlib import Path
from threading import Thread
from typing import BinaryIO, NamedTuple

from synac.errors import SynacError
from synac.text.quoting import legible

MAX_EXTRA = 64 << 20  # bytes of output beyond what is expected: enough for a trace
POLL_SECONDS = 0.002


class Ending(Enum):
    EXITED = auto()
    DONE = auto()  # it was stopped, since it had printed all that was wanted
    HUNG = auto()
    FLOODED = auto()


class Run(NamedTuple):
    output: bytes  # with LF for CRLF
    ending: Ending
    seconds: float
    status: int
    last_error: bytes  # the last line on standard error

    def how_it_ended(self) -> str:
        """Nothing, if that was with status 0."""
        if self.ending is Ending.HUNG:
            return f"it was stopped after {self.seconds:.1f} s, as it seems to hang"
        if self.ending is Ending.FLOODED:
            return "it was stopped, as it flooded its output"
        if self.ending is Ending.DONE or not self.status:
            return ""
        said = f", and said {legible(self.last_error[:160])}" if self.last_error else ""
        return f"it ended with status {self.status}{said}"


class Command:
    """All its files lie in `folder`, which has to be empty and its own."""

    def __init__(
        self, words: Sequence[str], folder: Path, fixed_name: str | None = None
    ) -> None:
        self.folder, self.binary = folder, folder / "program.bin"
        self.workplace: Path | None = None
        self.on_terminal = False  # where most runtimes write out each line at once
        if fixed_name:
            self.workplace, self.binary = _stand_in(folder / "here", fixed_name)
            words = [_from_stand_in(word, fixed_name) for word in words]
        elif not any("{}" in word for word in words):
            words = [*words, "{}"]
        self.words = [word.replace("{}", str(self.binary)) for word in words]

    def run(
        self,
        binary: bytes,
        data: bytes,
        time_limit: float,
        expected_size: int = 0,
        is_done: Callable[[bytes], bool] | None = None,
    ) -> Run:
        """It is stopped, with its children, once its output `is_done`."""
        # With files in place of pipes, neither side ever waits for the other.
        typed, out, errors = (self.folder / n for n in ("in", "out", "errors"))
        self.binary.write_bytes(binary)
        typed.write_bytes(data)
        with ExitStack() as files:
            stdin = files.enter_context(typed.open("rb"))
            stdout = files.enter_context(out.open("wb", buffering=0))
            stderr = files.enter_context(errors.open("wb"))
            screen = stdout.fileno()
            if self.on_terminal:
                screen = files.enter_context(_terminal(stdout))
            began = time.perf_counter()
            process = self._start(stdin.fileno(), screen, stderr.fileno())
            waiter, ending, seen = Thread(target=process.wait), Ending.EXITED, -1
            try:
                waiter.start()
                while ending is Ending.EXITED and waiter.is_alive():
                    size = out.stat().st_size
                    if is_done and size > seen and is_done(_output(out, expected_size)):
                        ending = Ending.DONE
                    elif size + errors.stat().st_size > expected_size + MAX_EXTRA:
                        ending = Ending.FLOODED
                    elif time.perf_counter() - began > time_limit:
                        ending = Ending.HUNG
                    else:
                        waiter.join(POLL_SECONDS)
                    seen = size
                seconds = time.perf_counter() - began
            finally:
                _kill_with_children(process)
        output = _output(out, expected_size)
        return Run(output, ending, seconds, process.wait(), _last_line(errors))

    def _start(self, stdin: int, stdout: int, stderr: int) -> subprocess.Popen[bytes]:
        try:
            return subprocess.Popen(
                self.words,
                stdin=stdin,
                stdout=stdout,
                stderr=stderr,
                cwd=self.workplace,
                start_new_session=True,
            )
        except OSError as error:
            name, cause = self.words[0], (error.strerror or str(error)).lower()
            if " " in name:
                cause += "; no shell splits it into words"
            raise SynacError(f"cannot start {name!r}: {cause}") from None


@contextmanager
def _terminal(file: BinaryIO) -> Iterator[int]:
    """The descriptor of a pseudo-terminal, whose output is copied to the file."""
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


def _output(path: Path, expected_size: int) -> bytes:
    with path.open("rb") as file:
        size = min(path.stat().st_size, expected_size + MAX_EXTRA)
        return file.read(size).replace(b"\r\n", b"\n")


def _last_line(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 4096, 0))
        return file.read(4096).strip().rpartition(b"\n")[2]


def _kill_with_children(process: subprocess.Popen[bytes]) -> None:
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):  # all have ended already
            os.killpg(process.pid, signal.SIGKILL)
    elif process.poll() is None:
        command = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
        subprocess.run(command, capture_output=True, check=False)


def _from_stand_in(word: str, fixed_name: str) -> str:
    """A path such as `../vm.py` may lead further up than the stand-in reaches."""
    leads_up = Path(word).parts[:1] == ("..",) and os.path.exists(word)
    is_binary = os.path.abspath(word) == os.path.abspath(fixed_name)
    return os.path.abspath(word) if leads_up and not is_binary else word


def _stand_in(root: Path, name: str) -> tuple[Path, Path]:
    """A stand-in for the current folder, and the file that `name` means from there.

    It links to all of the user's other files, so that the command finds its own.
    """
    if os.path.isabs(name) or os.path.isdir(name):
        raise SynacError(f"--as takes the relative name of a file, and not {name}")
    here, target = Path.cwd(), Path(os.path.abspath(name))
    top = Path(os.path.commonpath([here, target]))
    workplace, binary = root / here.relative_to(top), root / target.relative_to(top)
    workplace.mkdir(parents=True)
    binary.parent.mkdir(parents=True, exist_ok=True)
    binary.touch()  # before any link is made, so that none can take its place
    for folder in {workplace, *workplace.parents, *binary.parents} - {*root.parents}:
        for entry in (top / folder.relative_to(root)).glob("*"):
            if not os.path.lexists(folder / entry.name):
                (folder / entry.name).symlink_to(entry)
    return workplace, binary

"""Running a machine on standard input and output."""

from __future__ import annotations

import _thread
import codecs
import gc
import sys

from synac.runtime.fault import Fault
from synac.runtime.machine import MAX_STACK, BaseMachine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
FLUSH_SECONDS = 0.05


def read_stdin() -> Iterator[bytes]:
    """Standard input, in whatever pieces it arrives."""
    if sys.stdin is not None:
        with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as file:
            while chunk := file.read(65536):
                yield chunk


def as_utf8(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Drop a byte order mark, and decode UTF-16 if the mark calls for it."""
    rest, head = iter(chunks), b""
    for chunk in rest:
        head += chunk
        if not any(mark.startswith(head) and mark != head for mark in MARKS):
            break
    if head.startswith(MARKS[1:]):
        decoder = codecs.getincrementaldecoder("utf-16")("replace")
        yield decoder.decode(head).encode()
        for chunk in rest:
            yield decoder.decode(chunk).encode()
        yield decoder.decode(b"", final=True).encode()
    else:
        yield head.removeprefix(codecs.BOM_UTF8)
        yield from rest


def as_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Turn CRLF into LF, and supply a missing last newline."""
    held, open_line = b"", False
    for chunk in filter(None, chunks):
        text = (held + chunk).replace(b"\r\n", b"\n")
        open_line = not text.endswith(b"\n")
        held = b"\r" if text.endswith(b"\r") else b""
        yield text.removesuffix(held)
    if open_line:
        yield b"\n"


def typed_input(raw: bool) -> Iterator[bytes]:
    return read_stdin() if raw else as_lines(as_utf8(read_stdin()))


class Screen:
    """Buffered standard output, which a thread flushes during long computations."""

    def __init__(self) -> None:
        self.file = open(1, "wb", closefd=False)
        self._open = _thread.allocate_lock()
        self._flushing = _thread.allocate_lock()
        write, single = self.file.write, [bytes([byte]) for byte in range(256)]
        self.put: Callable[[int], object] = lambda byte: write(single[byte])

    def __enter__(self) -> Screen:
        self._open.acquire()
        self._flushing.acquire()
        _thread.start_new_thread(self._keep_flushing, ())
        return self

    def __exit__(self, *_: object) -> None:
        self._open.release()
        with self._flushing:
            self.file.close()

    def run(self, machine: BaseMachine, data: bytes = b"") -> None:
        try:
            machine._run(data, self.put, self.file.write)
        finally:
            self.file.flush()

    def _keep_flushing(self) -> None:
        try:
            while not self._open.acquire(timeout=FLUSH_SECONDS):
                self.file.flush()
        except OSError:
            pass  # the main thread meets the same error at its next flush
        finally:
            self._flushing.release()


def play(machine: BaseMachine, screen: Screen, chunks: Iterator[bytes]) -> None:
    """Run until the program halts or the input ends."""
    screen.run(machine)
    while not machine.halted and (chunk := next(chunks, None)) is not None:
        screen.run(machine, chunk)


def exit_status(name: str, job: Callable[[], int], fault: type[Fault] = Fault) -> int:
    """Do a job, and turn each way that a run can end into a message and a status."""
    try:
        return job()
    except fault as error:
        print(f"{name}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        return 0
    except OSError as error:
        print(f"{name}: {error.strerror or error}", file=sys.stderr)
        return 2
    except MemoryError:
        print(f"{name}: out of memory", file=sys.stderr)
        return 2
    finally:
        if hasattr(gc, "freeze"):  # the process is ending: spare it a last collection
            gc.freeze()


def main(machine: BaseMachine) -> int:
    """The command line of a generated module."""
    raw = False
    if sys.argv[1:]:
        import argparse  # too slow to import on every start

        parser = argparse.ArgumentParser(description="Run this Synacor program.")
        parser.add_argument("--raw", action="store_true", help="pass input unchanged")
        parser.add_argument(
            "--max-stack", type=int, default=MAX_STACK, help="stack limit in words"
        )
        options = parser.parse_args()
        if options.max_stack < 1:
            parser.error("--max-stack must be at least 1")
        raw, machine.max_stack = options.raw, options.max_stack

    def job() -> int:
        with Screen() as screen:
            play(machine, screen, typed_input(raw))
        return 0

    return exit_status(sys.argv[0], job)

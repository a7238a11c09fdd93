"""Standard input and output."""

from __future__ import annotations

import _thread
import codecs
import sys

from synac.runtime.endings import say
from synac.runtime.machine import BaseMachine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import BinaryIO

MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
ADVICE = "`synac run` obeys it at a terminal, or in a --script"
FLUSH_SECONDS = 0.05
CONSOLE_WORDS = b"!set !poke !save !load !undo !regs !stack !peek !quit !help".split()


def is_standard(stream: object, descriptor: int) -> bool:
    """Return whether a stream is the real one, and not closed or replaced."""
    try:
        return bool(stream.fileno() == descriptor)  # type: ignore[attr-defined]
    except (AttributeError, OSError, ValueError):
        return False


def has_real_input() -> bool:
    """Return whether standard input is real.

    IDLE replaces it, and notebooks replace input().
    """
    return hasattr(sys.stdin, "reconfigure") and isinstance(input, type(len))


def read_stdin() -> Iterator[bytes]:
    """Yield standard input, in whatever pieces it arrives."""
    if has_real_input():
        yield from iter(lambda: sys.stdin.buffer.read1(65536), b"")  # type: ignore[union-attr]
    elif sys.stdin is not None:
        try:
            while True:
                yield line_bytes(input())
        except EOFError:
            pass


def line_bytes(line: str) -> bytes:
    """Return a typed line as UTF-8, with any undecodable bytes unchanged."""
    return line.encode(errors="surrogateescape") + b"\n"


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


def with_hint(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Pass plain input on, and say so once if it holds a command of the console."""
    rest, line = iter(chunks), b""
    for chunk in rest:
        *lines, line = (line[:16] + chunk).split(b"\n")
        words = (each.lower().split()[0] for each in lines if each[:1] == b"!")
        if word := next((w for w in words if w in CONSOLE_WORDS), None):
            say(f"note: {word.decode()} is plain input here; {ADVICE}")
            yield chunk
            break
        yield chunk
    yield from rest


def piped_input(raw: bool) -> Iterator[bytes]:
    return read_stdin() if raw else with_hint(as_lines(as_utf8(read_stdin())))


class TextOutput:
    """Takes bytes for a standard output that is no file."""

    def __init__(self) -> None:
        self.decode = codecs.getincrementaldecoder("utf-8")("replace").decode
        self.close = self.flush = sys.stdout.flush

    def write(self, data: bytes) -> None:
        if hasattr(sys.stdout, "buffer"):
            sys.stdout.buffer.write(data)
        else:
            sys.stdout.write(self.decode(data))


class Screen:
    """Buffered standard output, which a thread flushes during long computations."""

    def __init__(self, file: BinaryIO | None = None) -> None:
        real = sys.stdout is None or is_standard(sys.stdout, 1)
        self.file = file or (open(1, "wb", closefd=False) if real else TextOutput())
        self._open = _thread.allocate_lock()
        self._flushing = _thread.allocate_lock()
        write, single = self.file.write, [bytes([byte]) for byte in range(256)]
        self.write: Callable[[bytes], object] = write
        self.put: Callable[[int], object] = lambda byte: write(single[byte])
        self.open_line = b""  # what follows the last newline, once watch() is called

    def __enter__(self) -> Screen:
        self._open.acquire()
        self._flushing.acquire()
        _thread.start_new_thread(self._keep_flushing, ())
        return self

    def __exit__(self, *_: object) -> None:
        self._open.release()
        with self._flushing:
            self.file.close()

    def watch(self) -> None:
        def write(text: bytes) -> None:
            self.file.write(text)
            self.open_line = (self.open_line + text).rpartition(b"\n")[2][-256:]

        self.write, self.put = write, lambda byte: write(bytes([byte]))

    def run(self, machine: BaseMachine, data: bytes = b"") -> None:
        try:
            machine._run(data, self.put, self.write)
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

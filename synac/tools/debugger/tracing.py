"""The trace: one line for each instruction that runs, with the registers after it."""

import os
import re
import shutil
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from functools import partial

from synac.compiler.analysis.instructions import Instruction, decode
from synac.errors import SynacError
from synac.files.cleanup import cleanup
from synac.files.disk import check_output, is_stream, remove_if_present, temporary_name
from synac.runtime.core import Core
from synac.runtime.interpreter import RUNNING, interpret
from synac.runtime.opcodes import R0

LINE = re.compile(rb" *\d+: [a-z]+[ r\d]* \[\d+( \d+){7}\]\r?\n")
MAX_LINE = 200  # bytes
LONGEST = 4  # words in an instruction
STEPS = 1 << 29  # at a time


class Trace:
    """A trace file, which is written as it grows so that it can be watched.

    An older trace of that name is set aside until the new one is closed, and comes back
    if the new one is discarded.
    """

    def __init__(self, path: str, inputs: Iterable[str]) -> None:
        if path == "-":
            advice = "name a file, or /dev/stderr"
            raise SynacError(f"a trace would mix with the program's output; {advice}")
        check_output(path, inputs)
        self._name, self._path = path, os.path.realpath(path)
        self._is_stream, self._older = is_stream(path), temporary_name(self._path)
        self._closing = ExitStack()
        self._closing.enter_context(cleanup(lambda: remove_if_present(self._older)))
        try:
            if os.path.isfile(path):
                if not _is_trace(path):
                    raise SynacError(
                        f"cannot write {path}: it exists and is not a trace that may "
                        "be replaced; choose another name"
                    )
                os.replace(self._path, self._older)
            self._file = open(path, "wb")
            if os.path.exists(self._older):
                shutil.copymode(self._older, path)
        except OSError as error:
            self._put_back_older()
            raise SynacError(f"cannot write {path}: {error.strerror}") from None

    def add(self, ran: Instruction, registers: Sequence[int]) -> None:
        self._file.write(_template(ran) % tuple(registers))

    def flush(self) -> None:
        try:
            self._file.flush()
        except OSError as error:
            self.discard()
            cause = f"cannot write {self._name}: {error.strerror}"
            raise OSError(error.errno, cause) from None

    def close(self) -> None:
        self._file.close()
        self._closing.close()

    def discard(self) -> None:
        """Leave the file as it was before the trace began."""
        if not self._file.closed:
            with suppress(OSError):  # which is why it is discarded
                self._file.close()
            if not self._is_stream:
                remove_if_present(self._path)
            self._put_back_older()

    def _put_back_older(self) -> None:
        if os.path.exists(self._older):
            os.replace(self._older, self._path)
        self._closing.close()

    def run(self, core: Core) -> str:
        """Interpret until the machine stops, and add each instruction."""
        # After each instruction, the interpreter asks whether a compiled function
        # starts at the next. To listen there is much faster than to step it.
        entries, status = core.code.entries, RUNNING
        core.code.entries = _Listener(self, core)
        try:
            while status == RUNNING:
                status = interpret(core, STEPS)
        finally:
            core.code.entries = entries
            self.flush()
        return status


class _Listener(set[int]):
    def __init__(self, trace: Trace, core: Core) -> None:
        self.write, self.memory = trace._file.write, core.memory
        values = core.operand_values(STEPS)  # where the interpreter has the registers
        assert isinstance(values, list)
        self.values = values
        self.known: dict[int, tuple[list[int], bytes]] = {}  # words and their template
        self.template = self._template_at(core.pc)

    def __contains__(self, pc: object) -> bool:
        assert isinstance(pc, int)
        self.write(self.template % tuple(self.values[R0:]))
        self.template = self._template_at(pc)  # before it can overwrite itself
        return False

    def _template_at(self, pc: int) -> bytes:
        words, known = self.memory[pc : pc + LONGEST], self.known.get(pc)
        if not known or known[0] != words:
            instruction = decode(self.memory, pc)  # if there is none, it will fault
            template = _template(instruction) if instruction else b""
            known = self.known[pc] = words, template
        return known[1]


def _template(ran: Instruction) -> bytes:
    """Return an instruction's line of the trace, with room for the registers."""
    return f"{ran.address:5}: {ran!s:<24} [%d %d %d %d %d %d %d %d]\n".encode()


def _is_trace(path: str) -> bool:
    """Return whether a file holds only lines of a trace, which has no checksum."""
    with open(path, "rb") as file:
        return all(map(LINE.fullmatch, iter(partial(file.readline, MAX_LINE), b"")))

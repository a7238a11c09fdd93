"""Running decompiled code, and holding it against the interpreter."""

import builtins
import contextlib
import io
import re
import symtable
import sys
from unittest import mock

import synac
from synac.runtime.fault import Fault
from synac.runtime.interpreter import RUNNING, interpret

REFUSAL = re.compile(r"the instruction at \d+ does what this file cannot show")


def played(job, data=b""):
    """What a job prints on its two streams, given its input."""
    stdout, stderr = io.TextIOWrapper(io.BytesIO()), io.StringIO()
    streams = {"stdin": io.TextIOWrapper(io.BytesIO(data)), "stdout": stdout}
    limit = sys.getrecursionlimit()
    with mock.patch.multiple(sys, stderr=stderr, **streams):
        try:
            with contextlib.suppress(SystemExit):
                job()
        finally:
            sys.setrecursionlimit(limit)
    stdout.flush()
    return stdout.buffer.getvalue(), stderr.getvalue()


def ends_well(words, data, steps):
    """Whether a program halts or runs out of input, soon and without a fault."""
    core = synac.Interpreter(words)._core
    core.input, core.put = bytearray(data[::-1]), bytearray().append
    try:
        return interpret(core, steps, hand_back=False) != RUNNING
    except Fault:
        return False


def undefined_names(source):
    """The names that a function reads and nothing assigns, on any path."""
    module = symtable.symtable(source, "decompiled", "exec")
    known = {s.get_name() for s in module.get_symbols() if s.is_local()}
    return {
        name
        for table in module.get_children()
        if table.get_type() == "function"
        for name in table.get_globals()
        if name not in known and not hasattr(builtins, name)
    }


class Outdated(Exception):
    """The file said that one of its assumptions does not hold."""


def agrees(words, data=b"", cells=(), **options):
    """Check a whole run's output and memory, and give the source.

    `cells` are words of data. They may pass for code, so a write to them may warn.
    """
    source, file = synac.decompile(words, **options), {"__name__": "__main__"}
    assert not undefined_names(source)

    def refuse(warning, **_):
        if int(re.search(r"word (\d+)", warning)[1]) not in cells:
            raise Outdated

    file["print"] = refuse  # only a warning uses it
    try:
        output, _ = played(lambda: exec(source, file), data)
    except RuntimeError as error:
        if type(error) is RuntimeError and REFUSAL.fullmatch(str(error)):
            raise Outdated from error
        raise
    machine = synac.Interpreter(words)
    assert output == machine.run(data)
    assert file["memory"][:] == machine.memory
    return source

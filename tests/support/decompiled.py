"""Running decompiled code, and holding it against the interpreter."""

import builtins
import contextlib
import io
import re
import symtable
import sys
from unittest import mock

import synac
from support.engines import assemble
from synac.runtime.fault import Fault
from synac.runtime.interpreter import RUNNING, interpret

DATA = b"ab\x00\xff12\n"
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


def run_file(source, data=b"", cells=()):
    """The output and the globals of a whole run.

    `cells` are words of data. They may pass for code, so a write to them may warn.
    """
    assert not undefined_names(source)
    file = {"__name__": "__main__"}

    def refuse(line, **_):  # only warnings and faults are printed
        if warning := re.fullmatch(r"warning: word (\d+) .*", line):
            if int(warning[1]) not in cells:
                raise Outdated(line)
        else:
            raise Outdated(line) if REFUSAL.search(line) else AssertionError(line)

    file["print"] = refuse
    output, _ = played(lambda: exec(source, file), data)
    return output, file


def compared(words, data=b"", cells=(), **options):
    """Check a whole run's output and memory.

    This gives the source, and the share of the instructions that ran in its routines.
    """
    source = synac.decompile(words, **options)
    output, file = run_file(source, data, cells)
    machine = synac.Interpreter(words)
    assert output == machine.run(data)
    for word in file.get("LOCALS", ()):
        file["words"][word] = machine.memory[word]
    assert file["memory"][:] == machine.memory
    return source, 1 - file.get("interpreted", 0) / (machine._core.executed + 1)


def agrees(words, data=b"", cells=(), **options):
    return compared(words, data, cells, **options)[0]


def routines(source):
    """The text of each routine, by address."""
    found = re.findall(r"^(def routine_(\d+).*?)\n\n\n", source, re.M | re.S)
    return {int(address): text for text, address in found}


def shown(program, data=DATA):
    """The routines of a program that has been checked against the interpreter."""
    words = assemble(program.replace(" / ", "\n"))
    return "\n".join(routines(agrees(words, data)).values())

"""Running decompiled code, and holding it against the interpreter."""

import builtins
import contextlib
import io
import re
import symtable
import sys
from typing import NamedTuple
from unittest import mock

import synac
from support.engines import assemble
from synac.runtime.fault import Fault
from synac.runtime.interpreter import RUNNING, interpret

DATA = b"ab\x00\xff12\n"
NOTICE = re.compile(
    r"file: left the routines in .*?, since (.*); finishing by replay\n"
)


def played(job, data=b""):
    """What a job prints on its two streams, given its input."""
    stdout, stderr = io.TextIOWrapper(io.BytesIO()), io.StringIO()
    streams = {"stdin": io.TextIOWrapper(io.BytesIO(data)), "stdout": stdout}
    limit = sys.getrecursionlimit()
    with mock.patch.multiple(sys, stderr=stderr, argv=["file"], **streams):
        try:
            with contextlib.suppress(SystemExit), mock.patch("gc.freeze"):
                job()
        finally:
            sys.setrecursionlimit(limit)
    stdout.flush()
    return stdout.buffer.getvalue(), stderr.getvalue()


def ends(words, data, steps):
    """Whether a program soon halts, faults or runs out of input."""
    core = synac.Interpreter(words)._core
    core.input, core.put = bytearray(data[::-1]), bytearray().append
    with contextlib.suppress(Fault):
        return interpret(core, steps, hand_back=False) != RUNNING
    return True


def undefined_names(source):
    """The names that a routine reads and nothing assigns, on any path."""
    module = symtable.symtable(source, "decompiled", "exec")
    known = {s.get_name() for s in module.get_symbols() if s.is_local()}
    return {
        name
        for table in module.get_children()
        if table.get_type() == "function"
        for name in table.get_globals()
        if name not in known and not hasattr(builtins, name)
    }


class Ran(NamedTuple):
    source: str
    output: bytes
    status: int
    replay: str | None  # the reason that it gave for one
    error: str  # anything else that it said
    file: dict
    share: float = 0  # of the instructions, that ran in its routines

    @property
    def interpreted(self):
        return self.file["processor"]().executed if "processor" in self.file else 0


def run_file(source, data=b""):
    assert not undefined_names(source)
    file, statuses = {"__name__": "__main__"}, []

    def job():
        try:
            exec(source, file)
        except SystemExit as end:
            statuses.append(end.code)

    output, said = played(job, data)
    notice = NOTICE.match(said)
    error = said[notice.end() :] if notice else said
    return Ran(source, output, statuses[0], notice and notice[1], error, file)


def exact(words, data=b"", **options):
    """Check a whole run's output and ending, however it gets there."""
    ran = run_file(synac.decompile(words, **options), data)
    machine = synac.Interpreter(words)
    try:
        assert (ran.output, ran.status, ran.error) == (machine.run(data), 0, "")
    except Fault as fault:
        assert (ran.output, ran.status, ran.error) == (
            fault.output,
            1,
            f"file: {fault}\n",
        )
        return ran
    # A slip in the decompiler must not hide behind the replay.
    assert not re.match(
        "(Name|UnboundLocal|Attribute|Value|Key)Error", ran.replay or ""
    )
    if not ran.replay:
        differ = zip(ran.file["words"], machine.memory, strict=True)
        words = {w for w, (a, b) in enumerate(differ) if type(a) is not int or a != b}
        assert all(
            w in ran.file["PRIVATE"] or type(ran.file["words"][w]) is not int
            for w in words
        )
    return ran._replace(share=1 - ran.interpreted / (machine._core.executed + 1))


def compared(words, data=b"", **options):
    """Likewise with no replay. This gives the source, and the share that ran in it."""
    ran = exact(words, data, **options)
    assert (ran.replay, ran.status) == (None, 0)
    return ran.source, ran.share


def agrees(words, data=b"", **options):
    return compared(words, data, **options)[0]


def routines(source):
    """The text of each routine, by address."""
    found = re.findall(r"^(def routine_(\d+).*?)\n\n\n", source, re.M | re.S)
    return {int(address): text for text, address in found}


def words_of(program):
    return assemble(program.replace(" / ", "\n"))


def shown(program, data=DATA):
    """The routines of a program that has been checked against the interpreter."""
    return "\n".join(routines(agrees(words_of(program), data)).values())

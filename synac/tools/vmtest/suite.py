"""The test programs, and judging a VM by them.

Each source in `programs/` opens with `; SUBJECT: RULE`, where the subject is an opcode
or a part of the machine. Other lines of comment may follow:

- `; input:` gives its input, as a JSON string.
- `; topic:` names a mistake that several opcodes may share.
- `; hint:` is shown when the test fails.

The right output is what our interpreter prints. The programs in `programs/notes/` ask
for more than the specification does, so they give a note in place of a failure.

A program prints its *result* as `[test: ...]`, so that no banner, prompt or dump can be
taken for it. The programs are in an order in which each relies only on what earlier
ones have tested. So the first that fails names the likeliest cause.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from synac.compiler.asm.assembler import assemble_file
from synac.files.image import to_bytes
from synac.runner.interpreted import Interpreter
from synac.runner.process import Ending, ProcessResult
from synac.runtime.fault import Fault
from synac.text.quoting import legible
from synac.tools.other_vm.command import Command

PROGRAMS = Path(__file__).with_name("programs")
RESULT = re.compile(rb"(?s)\[test: [^]]{0,200}\]")
ALWAYS_USED = {"out", "halt", "registers", "literals"}
SHOWN = 120  # bytes of an output that holds no result
NOT_DRIVEN = """The likely causes are these:
- It opens a file of a fixed name. Give that name with --as.
- It waits for a command at a prompt of its own before it starts.
- It needs a terminal.
- It plays a built-in walkthrough, or resumes from a save.
- It prints a dump after each instruction. Send that to standard error.
- It does not read the binary as little-endian words, or has no `out` yet."""


class Test(NamedTuple):
    name: str
    title: str
    hints: list[str]
    code: list[str]  # the lines of its source
    binary: bytes
    input: bytes
    output: bytes
    topics: set[str]
    uses: set[str]
    is_note: bool

    @property
    def subject(self) -> str:
        return self.title.partition(":")[0]


class Verdict(NamedTuple):
    test: Test
    is_skipped: bool = False
    problem: str | None = None


def all_tests() -> list[Test]:
    """Return the tests in their order, and then the notes."""
    return [_read(path) for path in sorted(PROGRAMS.glob("*/[0-9]*.asm"))]


def judge(vm: Command, tests: list[Test], time_limit: float) -> Iterator[Verdict]:
    first, *others = tests
    usual = vm.run(first.binary, first.input, time_limit)
    if _failure(first, usual) and vm.copy_large_parts():
        usual = vm.run(first.binary, first.input, time_limit)
    if _failure(first, usual):
        yield _first_failure(vm, first, usual, time_limit)
        yield from (Verdict(test, is_skipped=True) for test in others)
        return
    yield Verdict(first)
    untrusted: set[str] = set()
    for test in others:
        if untrusted & {test.subject, *test.topics, *test.uses}:
            untrusted.add(test.subject)
            yield Verdict(test, is_skipped=True)
            continue
        run = vm.run(test.binary, test.input, time_limit)
        problem = _failure(test, run)
        if test.is_note:
            problem = problem or _crash(test, run, usual)
        elif problem:
            untrusted |= {test.subject, *test.topics}
        yield Verdict(test, problem=problem)


def _first_failure(
    vm: Command, test: Test, run: ProcessResult, time_limit: float
) -> Verdict:
    """Tell a VM that cannot be driven from one that only goes wrong at `halt`.

    A program that prints without end overflows any buffer, and never comes to `halt`.
    """
    expected, problem = _results(test.output), _failure(test, run)
    endless = to_bytes(assemble_file(str(PROGRAMS / "endless.asm"))[0])
    if expected in run.output:
        title, hint = "halt: the VM exits", "It printed the result, and stayed open."
    elif expected in vm.run(endless, b"", time_limit, 0, _has_result).output:
        title = "halt: all output is written, and the VM exits"
        hint = "`out` works in a program that never halts, so a buffer is not flushed."
    else:
        title, hint = "start: the VM could not be driven", NOT_DRIVEN
    return Verdict(test._replace(title=title, hints=[hint]), problem=problem)


def _has_result(output: bytes) -> bool:
    return bool(RESULT.search(output))


def _failure(test: Test, run: ProcessResult) -> str | None:
    expected, got = _results(test.output), _results(run.output)
    if got == expected and run.ending is Ending.EXITED:
        return None
    came = got[:SHOWN] or run.output[-SHOWN:]
    texts = (legible(each) if each else "nothing" for each in (expected, came))
    difference = "" if got == expected else "expected {}, got {}".format(*texts)
    # The exit status of a VM that ran through is only a habit.
    ran_through = got and run.ending is Ending.EXITED and not run.signal
    return run.explained(difference, "" if ran_through else run.how_it_ended())


def _crash(test: Test, run: ProcessResult, usual: ProcessResult) -> str | None:
    """Describe an ending that looks like a crash. `usual` is how the VM halts."""
    if test.subject == "halt":
        is_crash = bool(run.signal or (run.status and run.errors.strip()))
    else:
        is_crash = run.status not in (0, usual.status) or bool(
            run.status and run.errors.strip() and not usual.errors.strip()
        )
    return run.explained(run.how_it_ended()) if is_crash else None


def _results(output: bytes) -> bytes:
    return b"".join(RESULT.findall(output))


def _read(path: Path) -> Test:
    text = path.read_text("utf-8")
    title = text.partition("\n")[0].removeprefix("; ")
    typed = "".join(map(json.loads, re.findall(r"(?m)^; input: (.*)", text))).encode()
    words, symbols, _ = assemble_file(str(path))
    assert symbols.source
    try:
        output = Interpreter(words).run(typed.replace(b"\r", b""))
    except Fault as fault:
        output = fault.output
    uses = {
        s.text.split()[0] if s.is_code else "data" for s in symbols.source.statements
    }
    return Test(
        name=path.stem.partition("-")[2],
        title=title,
        hints=re.findall(r"(?m)^; hint: (.*)", text),
        code=[line for line in text.splitlines() if not line.startswith(";")],
        binary=to_bytes(words),
        input=typed,
        output=output,
        topics=set(re.findall(r"(?m)^; topic: (.*)", text)),
        uses=uses | ALWAYS_USED,
        is_note=path.parent.name == "notes",
    )

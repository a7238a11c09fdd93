"""The test programs, and judging a VM by them.

Each source in `programs/` opens with `; SUBJECT: RULE`, where the subject is an opcode
or a part of the machine. `; input:` lines give its input. A `; topic:` line names a
mistake that several opcodes may share. The right output is what our interpreter prints.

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
from synac.runner.process import Ending
from synac.runtime.fault import Fault
from synac.text.quoting import legible
from synac.tools.other_vm.command import Command

PROGRAMS = Path(__file__).with_name("programs")
RESULT = re.compile(rb"(?s)\[test: [^]]{0,200}\]")
ALWAYS_USED = {"out", "halt", "registers", "literals"}
SHOWN = 120  # bytes of an output that holds no result


class Test(NamedTuple):
    name: str
    title: str
    code: list[str]  # the lines of its source
    binary: bytes
    input: bytes
    output: bytes
    tests: set[str]  # its subject and its topic
    uses: set[str]


class Verdict(NamedTuple):
    test: Test
    is_skipped: bool = False
    failure: str | None = None


def all_tests() -> list[Test]:
    return [_read(path) for path in sorted(PROGRAMS.glob("*/[0-9]*.asm"))]


def judge(vm: Command, tests: list[Test], time_limit: float) -> Iterator[Verdict]:
    broken: set[str] = set()
    for test in tests:
        if broken & (test.tests | test.uses):
            yield Verdict(test, is_skipped=True)
            continue
        if failure := _failure(vm, test, time_limit):
            broken |= test.tests
        yield Verdict(test, failure=failure)


def _failure(vm: Command, test: Test, time_limit: float) -> str | None:
    run = vm.run(test.binary, test.input, time_limit)
    expected, got = _results(test.output), _results(run.output)
    if got == expected and run.ending is Ending.EXITED:
        return None
    came = got[:SHOWN] or run.output[-SHOWN:]
    texts = (legible(each) if each else "nothing" for each in (expected, came))
    difference = "expected {}, got {}".format(*texts)
    ran_through = got and run.ending is Ending.EXITED  # so its status is only a habit
    ending = "" if ran_through else run.how_it_ended()
    return f"{difference}; {ending}" if ending else difference


def _results(output: bytes) -> bytes:
    return b"".join(RESULT.findall(output))


def _read(path: Path) -> Test:
    text = path.read_text("utf-8")
    title = text.partition("\n")[0].removeprefix("; ")
    typed = "".join(map(json.loads, re.findall(r"(?m)^; input: (.*)", text))).encode()
    words, symbols, _ = assemble_file(str(path))
    assert symbols.source
    try:
        output = Interpreter(words).run(typed)
    except Fault as fault:
        output = fault.output
    uses = {
        s.text.split()[0] if s.is_code else "data" for s in symbols.source.statements
    }
    return Test(
        name=path.stem.partition("-")[2],
        title=title,
        code=[line for line in text.splitlines() if not line.startswith(";")],
        binary=to_bytes(words),
        input=typed,
        output=output,
        tests={title.partition(":")[0], *re.findall(r"(?m)^; topic: (.*)", text)},
        uses=uses | ALWAYS_USED,
    )

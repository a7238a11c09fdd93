"""synac vmtest"""

import os
from argparse import Namespace
from textwrap import indent

from synac.errors import SynacError
from synac.files.disk import write_file
from synac.files.replacing import write_binary
from synac.runner.process import temporary_folder
from synac.text.numbers import counted
from synac.text.progress import Progress
from synac.text.quoting import legible
from synac.tools.other_vm.command import Command
from synac.tools.vmtest.suite import Test, Verdict, all_tests, judge


def main(options: Namespace) -> int:
    words = options.vm[1:] if options.vm[:1] == ["--"] else options.vm
    if not (words or options.export):
        raise SynacError("vmtest needs a command, as in: synac vmtest -- python vm.py")
    tests = all_tests()
    if options.export:
        _export([test for test in tests if not test.is_note], options.export)
    if not words:
        return 0
    verdicts = []
    with temporary_folder() as folder, Progress("testing", 0.2) as progress:
        vm = Command(words, folder, options.fixed_name)
        for verdict in judge(vm, tests, options.time_limit):
            verdicts.append(verdict)
            if verdict.problem:
                progress.clear()
                write_file("-", _report(verdict).encode())
            progress(len(verdicts), len(tests))
    write_file("-", f"{_summary(verdicts)}\n".encode())
    return int(any(each.problem and not each.test.is_note for each in verdicts))


def _summary(verdicts: list[Verdict]) -> str:
    tests = [each for each in verdicts if not each.test.is_note]
    failed = sum(bool(each.problem) for each in tests)
    skipped = sum(each.is_skipped for each in tests)
    summary = f"All {len(tests)} tests passed"
    if failed:
        summary = f"{len(tests) - failed - skipped} passed, {failed} failed"
        summary += f", {skipped} skipped as they rely on what failed" * bool(skipped)
    notes = sum(bool(each.problem) for each in verdicts) - failed
    return f"{summary}. See also {counted(notes, 'note')}." if notes else f"{summary}."


def _report(verdict: Verdict) -> str:
    test = verdict.test
    word = "NOTE" if test.is_note else "FAIL"
    given = f", given {legible(test.input)}" if test.input else ""
    head = f"{word} {test.title}. Program {test.name}{given}: {verdict.problem}"
    lines = [head, *(indent(hint, "  ") for hint in test.hints)]
    lines += [] if test.is_note else [f"    {line}" for line in test.code]
    return "\n".join(lines) + "\n"


def _export(tests: list[Test], folder: str) -> None:
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        cause = (error.strerror or "").lower()
        raise SynacError(f"cannot make the folder {folder}: {cause}") from None
    index = ""
    for number, test in enumerate(tests, 1):
        stem = f"{number:02}-{test.name}"
        for suffix, data in (
            ("bin", test.binary),
            ("in", test.input),
            ("out", test.output),
        ):
            write_binary(os.path.join(folder, f"{stem}.{suffix}"), data, "vmtest")
        index += f"{stem}\t{test.title}\n"
    write_binary(os.path.join(folder, "index.tsv"), index.encode(), "vmtest")

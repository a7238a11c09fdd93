"""synac vmtest"""

import os
import tempfile
from argparse import Namespace
from pathlib import Path

from synac.errors import SynacError
from synac.files.disk import write_file
from synac.files.replacing import write_binary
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
        _export(tests, options.export)
    if not words:
        return 0
    failed = skipped = 0
    with tempfile.TemporaryDirectory() as folder, Progress("testing", 0.2) as progress:
        vm = Command(words, Path(folder), options.fixed_name)
        for done, verdict in enumerate(judge(vm, tests, options.time_limit), 1):
            skipped += verdict.is_skipped
            if verdict.failure:
                failed += 1
                progress.clear()
                write_file("-", _report(verdict).encode())
            progress(done, len(tests))
    summary = f"All {len(tests)} tests passed."
    if failed:
        summary = f"{len(tests) - failed - skipped} passed, {failed} failed"
        summary += f", {skipped} skipped as they rely on what failed." * bool(skipped)
    write_file("-", f"{summary}\n".encode())
    return 1 if failed else 0


def _report(verdict: Verdict) -> str:
    test = verdict.test
    given = f", given {legible(test.input)}" if test.input else ""
    head = f"FAIL {test.title}. Program {test.name}{given}: {verdict.failure}"
    return "\n    ".join([head, *test.code]) + "\n"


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

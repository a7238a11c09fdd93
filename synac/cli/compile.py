"""synac compile"""

import os
import re
from argparse import Namespace

from synac.cli.generated import check_stored, hides_a_module, write_python
from synac.cli.several import for_each_program
from synac.compiler.analysis.result import analyze
from synac.compiler.analysis.runs.preboot import start_of
from synac.compiler.ir.exact import Mode
from synac.compiler.pipeline import build
from synac.errors import SynacError, warn_of_shortfalls
from synac.files.checksum import has_conflict
from synac.files.disk import check_output
from synac.files.replacing import Standing, by_checksum, refuse_foreign
from synac.runner.header import HEADER
from synac.runner.programs import ProgramFile
from synac.runtime.endings import say


def main(options: Namespace) -> int:
    if not options.staged:
        return for_each_program(options, _default_output, _compile)
    if not options.check:
        raise SynacError("--staged needs --check")
    from synac.tools.git.staged import reading_staged

    with reading_staged([options.program, *options.others], options.output) as paths:
        if not paths:
            return 0
        options.program, *options.others = paths
        return for_each_program(options, _default_output, _compile)


def _judge(old: bytes) -> Standing:
    """Say whether an old module may be replaced without a copy.

    A module in conflict holds nothing that its two versions in git do not.
    """
    standing = by_checksum(old)
    is_spent = has_conflict(old) and re.match(HEADER, old)
    return Standing.UNTOUCHED if is_spent else standing


def _default_output(path: str) -> str:
    stem = os.path.splitext(path)[0]
    return f"{stem}_program.py" if hides_a_module(f"{stem}.py") else f"{stem}.py"


def _compile(path: str, output: str, options: Namespace) -> int:
    program = ProgramFile(path, options.symbols).runnable()
    if not options.check:
        check_output(output, program.inputs)
        if not options.output:
            refuse_foreign(output)
    analysis = analyze(start_of(program.words, options.preboot), program.entries)
    mode = Mode(optimize=options.level > 0, by_label=not options.addresses)
    module = build(analysis, program.symbols, mode, format=True, show_progress=True)
    warn_of_shortfalls(path, module.shortfalls)
    if options.check:
        return check_stored(output, module.source, "compile")
    write_python(output, module.source, _judge)
    usual = os.path.splitext(path)[0] + ".py"
    if not options.output and output != usual:
        say(f"synac: wrote {output}, since {usual} would hide a module of Python's")
    return 0

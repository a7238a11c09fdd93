"""synac compile"""

import os
from argparse import Namespace

from synac.analysis.preboot import start_of
from synac.analysis.result import analyze
from synac.cli.generated import check_stored, hides_a_module, write_python
from synac.cli.several import for_each_program
from synac.errors import warn_of_shortfalls
from synac.files.disk import check_output
from synac.files.replacing import refuse_foreign
from synac.ir.exact import Mode
from synac.pipeline import build
from synac.runner.programs import ProgramFile
from synac.runtime.endings import say


def main(options: Namespace) -> int:
    return for_each_program(options, _default_output, _compile)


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
    mode = Mode(locals=options.level > 0, by_label=not options.addresses)
    module = build(analysis, program.symbols, mode, format=True, show_progress=True)
    warn_of_shortfalls(path, module.shortfalls)
    if options.check:
        return check_stored(output, module.source, "compile")
    write_python(output, module.source)
    usual = os.path.splitext(path)[0] + ".py"
    if not options.output and output != usual:
        say(f"synac: wrote {output}, since {usual} would hide a module of Python's")
    return 0

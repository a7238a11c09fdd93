"""Lifting every routine of a program, for reading.

It hopes for the best, and tries again without what turns out not to hold. Each attempt
either gives up the versions of some routine, or adds a flaw, and so the attempts end.
"""

from typing import NamedTuple

from synac.compiler.analysis.calls.versions import with_versions
from synac.compiler.analysis.result import Analysis
from synac.compiler.optimizer import SIMPLIFY, run_passes
from synac.compiler.optimizer.fold import fold_constants
from synac.compiler.optimizer.stack import virtualize_stack
from synac.tools.decompiler.outlines import Outline, Outlines
from synac.tools.decompiler.readable import Lifted, Readable
from synac.tools.decompiler.returns import pass_data, settle_returns
from synac.tools.decompiler.variables import Variables


class LiftedProgram(NamedTuple):
    outlines: Outlines
    routines: dict[int, Lifted]
    variables: Variables


def lift_program(analysis: Analysis) -> LiftedProgram:
    flaws: dict[int, str] = {}
    unversioned: set[int] = set()
    program = with_versions(analysis.summaries)
    while True:
        outlines = Outlines(analysis, program, flaws)
        if found := dict(outlines.mixed_calls()):
            flaws |= found
            continue
        versioned = {program.owner[s] for s, b in program.blocks.items() if b.version}
        if spoiled := set(filter(outlines.flaw, versioned)):
            unversioned |= spoiled
            program = with_versions(analysis.summaries, unversioned)
            continue
        routines = {e: _lift(outlines, each) for e, each in outlines.by_entry.items()}
        variables = Variables(routines, outlines)
        if not (found := dict(settle_returns(variables))):
            break
        flaws |= found
    for routine in routines.values():
        pass_data(routine, program)
    return LiftedProgram(outlines, routines, variables)


def _lift(outlines: Outlines, outline: Outline) -> Lifted:
    routine = Readable(outlines, outline).lift()
    stack = () if outline.flaw else (virtualize_stack,)
    run_passes(routine.function, (*stack, *SIMPLIFY, fold_constants))
    return routine

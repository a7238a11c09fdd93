"""The decompiler's own passes, each by itself, and the rules of its IR."""

import random
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st
from support.engines import analysis_of
from support.generate import generate
from support.golden import check_golden
from support.ir_text import as_text
from support.verify import verify

from synac.symbols import Symbols
from synac.tools.decompiler import showing
from synac.tools.decompiler.counting import close_loops
from synac.tools.decompiler.interfaces import trim_interfaces, unpack_results
from synac.tools.decompiler.lifting import lift_program
from synac.tools.decompiler.naming import WordNames
from synac.tools.decompiler.simplifying import AFTER_TRIMMING, simplify

PASSES = {each.__name__: each for each in showing.BEFORE_NAMING + showing.AFTER_NAMING}


def run_step(name, lifted):
    routines = lifted.routines
    if name == "trim_interfaces":
        trim_interfaces(routines)
        return
    for routine in routines.values():
        match name:
            case "tidy":
                for transform in AFTER_TRIMMING:
                    transform(routine.function)
            case "localize":
                lifted.variables.localize(routine, "word_{}".format)
            case "close_loops":
                close_loops(routine, routines)
            case "unpack_results":
                unpack_results(routine)
            case _:
                PASSES[name](routine.function)


def test_golden(pytestconfig):
    def text(lifted):
        return "\n".join(as_text(each.function) for each in lifted.routines.values())

    def produce(program, steps):
        lifted = lift_program(analysis_of(program).unpacked)
        for name in steps:
            before = text(lifted)
            run_step(name, lifted)
        for routine in lifted.routines.values():
            verify(routine.function)
        return (
            f"{before}\n>>>\n{'unchanged' if text(lifted) == before else text(lifted)}"
        )

    check_golden(Path(__file__).with_name("stages.txt"), produce, pytestconfig)


@given(st.integers(0, 2**32))
def test_each_stage_keeps_the_rules_of_the_ir(seed):
    lifted = lift_program(analysis_of(generate(random.Random(seed))).unpacked)
    functions = [routine.function for routine in lifted.routines.values()]
    for function in functions:
        verify(function)
    simplify(lifted, WordNames(Symbols()))
    for routine in lifted.routines.values():
        verify(routine.function)
        for transform in showing.BEFORE_NAMING:
            transform(routine.function)
            verify(routine.function)
        unpack_results(routine)
        for transform in showing.AFTER_NAMING:
            transform(routine.function)
            verify(routine.function)

"""Awkward shapes compile and run. benchmarks/scale.py measures them at full size."""

import runpy

import pytest
from support.commands import synac as command
from support.engines import ROOT, agree, analysis_of, assemble

import synac
from synac.compiler.ir.exact import Mode
from synac.compiler.plan.regions import plan_functions

shapes = runpy.run_path(str(ROOT / "benchmarks" / "shapes.py"))


@pytest.mark.parametrize("shape", shapes["SHAPES"])
@pytest.mark.sampled(5)
def test_a_shape_runs_and_its_module_grows_linearly(shape):
    small, large = (assemble(shapes["source"](shape, words)) for words in (600, 1800))
    assert agree(small)[0].interpreted <= 1
    empty, a, b = (
        synac.transpile(w, format=False).count("\n") for w in ([], small, large)
    )
    assert b - empty < 3.5 * (a - empty)


@pytest.mark.parametrize("depth", [30, 70, 150])
def test_nesting_that_fits_one_region_but_not_python(depth):
    opening = [f"out {n}\njt r1 e{n}" for n in range(depth)]
    closing = [f"e{n}: out r0" for n in reversed(range(depth))]
    source = "\n".join(["a: add r0 r0 1", *opening, *closing, "eq r2 r0 2\njf r2 a"])
    assert len(agree(source)[1]) == 4 * depth


def test_many_loops_in_an_inlined_routine():
    nest = [f"l{n}: add r0 r0 1" for n in range(25)] + [
        f"jt r1 l{24 - n}" for n in range(25)
    ]
    source = "\n".join(["a: call f\njt r1 a\nhalt\nf:", *nest, "ret"])
    assert agree(source)[0].registers[0] == 25


def test_a_loop_s_closed_form_does_not_depend_on_what_stands_before_it():
    done = command("compile", ROOT / "benchmarks/untuned/starved_loop.asm", "-o", "-")
    function = done.out.split("def block_count_i(m):")[1].split("\n\n")[0]
    assert "In closed form" in function and done.err == ""


def test_the_first_loops_cannot_use_up_the_inlining_for_the_last():
    loops = "".join(f"a{n}: call big\njt r1 a{n}\n" for n in range(60))
    big = "big:\n" + "mult r0 r0 r1\n" * 70 + "ret\n"
    small = "out r0\n" * 20
    source = f"{loops}last: call small\njt r1 last\nhalt\n{big}small: {small}ret"
    plan = plan_functions(analysis_of(source), Mode())
    assert plan.regions[300].inlined

"""Awkward shapes compile and run. benchmarks/scale.py measures them at full size."""

import runpy

import pytest
from support.engines import ROOT, agree, assemble

import synac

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

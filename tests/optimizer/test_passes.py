"""Each pass by itself. A case's last step is under test, and the others prepare it."""

from pathlib import Path

import pytest
from support.engines import analysis_of
from support.golden import check_golden, read_cases
from support.ir_text import as_text
from support.verify import verify

from synac.compiler import optimizer
from synac.compiler.ir.exact import Mode
from synac.compiler.optimizer.functions import Functions
from synac.compiler.optimizer.limit import check_stack_limit
from synac.compiler.optimizer.reducible import make_reducible
from synac.compiler.plan.regions import plan_functions

GOLDEN = sorted(Path(__file__).with_name("golden").glob("*.txt"))
PASSES = {each.__name__: each for each in (*optimizer.PASSES, check_stack_limit)}
PASSES["make_reducible"] = make_reducible
GROUPS = {
    "early": optimizer.EARLY,
    "clean": [
        PASSES[name]
        for name in "join_nodes drop_constant_parameters drop_dead_values".split()
    ],
}


def lifted(program, which, monkeypatch):
    """The function of the first `block`, of the first `loop`, or of the `routine`."""
    plan = plan_functions(analysis_of(program), Mode())
    functions, seen = Functions(plan, Mode(), passes=[]), []
    run = optimizer.run_passes
    monkeypatch.setattr(
        "synac.compiler.optimizer.functions.run_passes",
        lambda function, passes: (
            run(function, passes) if passes else seen.append(function)
        ),
    )
    if which == "routine":
        list(functions.of_routines())
    else:
        functions.of_block(
            plan.regions[
                (
                    0
                    if which == "block"
                    else max(
                        plan.program.loops, key=lambda h: len(plan.regions[h].blocks)
                    )
                )
            ]
        )
    return seen[-1]


@pytest.mark.parametrize("path", GOLDEN, ids=lambda path: path.stem)
def test_golden(path, pytestconfig, monkeypatch):
    def produce(program, steps):
        which, *earlier, last = steps
        function = lifted(program, which, monkeypatch)
        for name in earlier:
            for transform in GROUPS.get(name) or [PASSES[name]]:
                transform(function)
        before = as_text(function)
        PASSES[last](function)
        verify(function)
        after = as_text(function)
        return f"{before}\n>>>\n{'unchanged' if after == before else after}"

    check_golden(path, produce, pytestconfig)


def test_every_pass_has_a_case():
    cases = [case for path in GOLDEN for case in read_cases(path.read_text())]
    assert {case.steps[-1] for case in cases} == PASSES.keys()

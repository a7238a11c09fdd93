"""What the solver finds out about a loop, apart from the code that is made of it."""

from contextlib import suppress
from pathlib import Path

from support.engines import analysis_of
from support.golden import check_golden

from synac.compiler.closed_forms.algebra import Unsolvable
from synac.compiler.closed_forms.induction import find_count, simple_loops
from synac.compiler.closed_forms.loops import recurrence_of, trips_of
from synac.compiler.closed_forms.trips import exact_trips, sure_trips
from synac.compiler.ir.exact import Mode
from synac.compiler.ir.expressions import Var
from synac.compiler.ir.liveness import read_after
from synac.compiler.optimizer import EARLY
from synac.compiler.optimizer.functions import Functions
from synac.compiler.optimizer.substitution import substitute_for_speed
from synac.compiler.plan.regions import plan_functions


def solved(job, *arguments):
    with suppress(Unsolvable):
        return job(*arguments)
    return "unsolvable"


def recurrences(function, header, body):
    for path in trips_of(function, header, body):
        recurrence = recurrence_of(header, path)
        yield f"while {path.conditions}"
        for param in header.params:
            yield f"  {param} is {solved(recurrence.after, Var('n'), param)}"
        yield f"  sure: {solved(sure_trips, recurrence, path.conditions)}"
        yield f"  exact: {solved(exact_trips, recurrence, path.conditions[0])}"


def counters(function, header, body):
    substitute_for_speed(function)
    count = find_count(simple_loops(function)[header], function.nodes())
    yield f"{count.var} by {count.stride} to {count.stop}" if count else "no count"


def liveness(function, header, body):
    yield f"read after the header: {sorted(map(repr, read_after(function)[header]))}"


def test_golden(pytestconfig):
    def produce(program, steps):
        plan = plan_functions(analysis_of(program), Mode())
        function = Functions(plan, Mode(), EARLY).of_block(plan.regions[0])
        [(header, body)] = function.loops().items()
        lines = (line for s in steps for line in globals()[s](function, header, body))
        return "\n".join(lines).replace("@0", "")

    check_golden(Path(__file__).with_name("recurrences.txt"), produce, pytestconfig)

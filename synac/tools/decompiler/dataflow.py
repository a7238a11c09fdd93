"""Where each value comes from, across all of a program's functions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from synac.compiler.analysis.summaries.summary import Callee
from synac.compiler.ir.expressions import Expr, Var, args_of
from synac.compiler.ir.function import Effect, Let
from synac.compiler.ir.liveness import sources_in
from synac.compiler.ir.operations import Apply, Op
from synac.tools.decompiler.readable import Lifted, Site


class Result(NamedTuple):
    """What a routine leaves in a place."""

    entry: int
    register: int


Place = Var | Result
Flows = dict[Place, list[Expr | Result]]


def calls_of(routine: Lifted) -> Iterator[tuple[Let, Site, tuple[Expr, ...]]]:
    """Yield each call statement, with its target and arguments."""
    for node in routine.function.nodes():
        for step in node.body:
            if isinstance(step, Let) and (args := args_of(step.value, Op.INVOKE)):
                yield step, site_of(routine, args), args[1:]


def callees_of(routine: Lifted) -> list[Callee]:
    return [callee for _, site, _ in calls_of(routine) for callee in site.callees]


def site_of(routine: Lifted, args: tuple[Expr, ...]) -> Site:
    assert isinstance(args[0], int)
    return routine.sites[args[0]]


def sources(routines: Mapping[int, Lifted]) -> Flows:
    """Return the expressions that each variable and result may be a copy of."""
    flows: Flows = defaultdict(list)
    for entry, routine in routines.items():
        calls = {let.var: (site, args[1:]) for let, site, args in calls_of(routine)}
        for site, arguments in calls.values():
            for callee in site.callees:
                for register, param in routines[callee.entry].inputs.items():
                    flows[param] += arguments[register : register + 1]
        effects = (s for s in routine.function.steps() if isinstance(s, Effect))
        pushed = [each.args[0] for each in effects if each.op is Op.PUSH_LOCAL]
        nodes = routine.function.nodes()
        for var, values in sources_in(nodes).items():
            flows[var] += [] if var in calls else values
        for node in nodes:
            for way_out in node.exits():
                for register, value in way_out.registers.items():
                    flows[Result(entry, register)].append(value)
            for step in node.body:
                match step:
                    case Let(var, Apply(Op.RETURNED, (Var() as call, int(register)))):
                        flows[var] = [*_results(routines, *calls[call], register)]
                    case Let(var, Apply(Op.POP_LOCAL)):
                        flows[var] = [*pushed]
    return flows


def _results(
    routines: Mapping[int, Lifted],
    site: Site,
    arguments: tuple[Expr, ...],
    register: int,
) -> Iterable[Expr | Result]:
    for callee in site.callees:
        if register in routines[callee.entry].outputs:
            yield Result(callee.entry, register)
        elif routines[callee.entry].outline.summary.final:
            yield arguments[register]

"""Cutting parameters and results down to those that somebody uses."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from synac.analysis.traversal import reachable
from synac.decompiler.flows import Place, Result, calls_of, sources
from synac.decompiler.lifting import REGISTERS, Lifted, Site
from synac.ir.expressions import Expr, Op, Var, args_of, op, variables
from synac.ir.function import Branch, Exit, Jump, Let, Statement


def trim_interfaces(routines: Mapping[int, Lifted]) -> None:
    flows = sources(routines)

    def within(values: list[Expr | Result]) -> Iterator[Place]:
        for value in values:
            yield from [value] if isinstance(value, Result) else variables(value)

    needed = within([*_needed(routines)])
    live = set(reachable(needed, lambda place: within(flows[place])))
    for entry, routine in routines.items():
        if not routine.outline.flaw:
            registers = routine.registers.items()
            routine.parameters = tuple(r for r, var in registers if var in live)
            outputs = routine.outline.summary.outputs
            routine.results = tuple(r for r in outputs if Result(entry, r) in live)
    for routine in routines.values():
        _trim_calls(routine, routines, live)
        _trim_exits(routine)


def _needed(routines: Mapping[int, Lifted]) -> Iterator[Expr | Result]:
    """What matters whatever callers do. A routine with no caller gives all it has."""
    called = {
        callee.entry
        for entry, routine in routines.items()
        for _, site, _ in calls_of(routine)
        for callee in site.callees
        if callee.entry != entry
    }
    for entry, routine in routines.items():
        if entry not in called or routine.outline.flaw:
            yield from (Result(entry, register) for register in REGISTERS)
        for _, site, (target, *arguments) in calls_of(routine):
            yield from [target, *arguments] if site.plain else [target]
        for node in routine.function.nodes():
            for step in node.steps():
                if isinstance(step, Branch):
                    yield step.condition
                elif isinstance(step, Exit):
                    yield step.target
                elif not isinstance(step, Let | Jump):
                    yield from step.reads()


def _trim_calls(
    routine: Lifted, routines: Mapping[int, Lifted], live: set[Place]
) -> None:
    """A single result becomes the call's value, and one of several becomes an item."""
    calls = {let.var: (let, site, args) for let, site, args in calls_of(routine)}
    used: dict[Var, list[int]] = {var: [] for var in calls}
    results = [
        (step, *found)
        for node in routine.function.nodes()
        for step in node.body
        if (found := _returned(step)) and isinstance(step, Let)
    ]
    for let, call, register in results:
        used[call] += [register] * (let.var in live)
    for var, (let, site, (target, *arguments)) in calls.items():
        site.indirect &= [callee.entry for callee in site.callees] != [target]
        _shape(site, [routines[callee.entry] for callee in site.callees], used[var])
        passed = [arguments[register] for register in site.arguments]
        let.value = op("invoke", site.number, *[target] * site.indirect, *passed)
        var.name = f"r{site.results[0]}" if len(site.results) == 1 else "results"
    for let, call, register in results:
        given = calls[call][1].results
        if register not in given:
            let.value = op("unused")
        elif len(given) == 1:
            let.value = call
        else:
            let.value = op("item", call, given.index(register), len(given))


def _returned(step: Statement) -> tuple[Var, int] | None:
    match step:
        case Let(_, Op("returned", (Var() as call, int(register)))):
            return call, register
    return None


def _shape(site: Site, callees: list[Lifted], used: list[int]) -> None:
    if site.plain:
        return
    if not site.indirect:
        site.arguments, site.results = callees[0].parameters, callees[0].results
        return
    site.results = tuple(used)
    taken = {register for callee in callees for register in callee.parameters}
    returning = [callee for callee in callees if callee.outline.summary.final]
    kept = {r for r in used for callee in returning if r not in callee.results}
    site.arguments = tuple(sorted(taken | kept))


def _trim_exits(routine: Lifted) -> None:
    function = routine.function
    function.entry.params = [routine.registers[r] for r in routine.parameters]
    for node in function.nodes():
        for way_out in node.exits():
            way_out.pushes = []  # a disciplined routine holds some only when it stops
            if way_out.kind == "result":
                values = [way_out.registers[register] for register in routine.results]
                way_out.target = op("tuple", *values) if len(values) != 1 else values[0]
                way_out.registers = {}


def unpack_results(routine: Lifted) -> None:
    """A call's results are returned whole or are unpacked, but never both.

    x = f(); a = x[0]; out(a); return x     ->     a, b = f(); out(a); return a, b
    """
    nodes = routine.function.nodes()
    whole: dict[Expr, list[Exit]] = defaultdict(list)
    for way_out in (way_out for node in nodes for way_out in node.exits()):
        if way_out.kind == "result" and isinstance(way_out.target, Var):
            whole[way_out.target].append(way_out)
    sites = {let.var: site for let, site, _ in calls_of(routine) if let.var in whole}
    for node in nodes:
        items: dict[Expr, dict[Expr, Let]] = defaultdict(dict)
        for step in node.body:
            if isinstance(step, Let) and (args := args_of(step.value, "item")):
                items[args[0]][args[1]] = step
        body: list[Statement] = []
        for step in node.body:
            body.append(step)
            if isinstance(step, Let) and step.var in sites and step.var in items:
                call, taken, given = step.var, items[step.var], sites[step.var].results
                for index, register in enumerate(given):
                    if index not in taken:
                        value = op("item", call, index, len(given))
                        taken[index] = Let(Var(f"r{register}", call.address), value)
                        body.append(taken[index])
                values = [taken[index].var for index in range(len(given))]
                for way_out in whole[call]:
                    way_out.target = op("tuple", *values)
        node.body = body

"""Cutting parameters and results down to those that somebody uses.

This is liveness across all functions at once: an argument is a source of its parameter,
and a result is a source of the variable that a caller puts it in. A call's place that
is not live cannot affect any effect or branch, and so can be left out.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from synac.compiler.ir.expressions import Expr, Var, args_of, packed, variables
from synac.compiler.ir.function import Effect, Exit, Let, Statement, Via
from synac.compiler.ir.liveness import demands, live_values
from synac.compiler.ir.operations import Apply, Op
from synac.compiler.ir.signature import WORDS
from synac.compiler.optimizer.dead import drop_dead_values
from synac.tools.decompiler.dataflow import (
    Place,
    Result,
    callees_of,
    calls_of,
    site_of,
    sources,
)
from synac.tools.decompiler.readable import Lifted, Site


def trim_interfaces(routines: Mapping[int, Lifted]) -> None:
    live = live_values(_needed(routines), sources(routines))
    for entry, routine in routines.items():
        if not routine.outline.flaw:
            inputs, outputs = routine.inputs.items(), routine.outputs
            routine.parameters = tuple(place for place, var in inputs if var in live)
            routine.results = tuple(r for r in outputs if Result(entry, r) in live)
    for routine in routines.values():
        _trim_calls(routine, routines, live)
        _trim_exits(routine)
        drop_dead_values(routine.function)


def result_name(place: int) -> str:
    return f"r{place}" if place < WORDS else "result"


def _needed(routines: Mapping[int, Lifted]) -> Iterator[Expr | Result]:
    """Yield what matters whatever callers do.

    A routine gives all that it has if it has no caller, or if one goes by way of the
    interpreter.
    """
    called = {
        c.entry for e, r in routines.items() for c in callees_of(r) if c.entry != e
    }
    called.difference_update(*(routine.hands_over for routine in routines.values()))
    for entry, routine in routines.items():
        if entry not in called or routine.outline.flaw:
            yield from (Result(entry, place) for place in routine.outputs)
        for _, site, (target, *arguments) in calls_of(routine):
            yield from [target, *arguments] if site.plain else [target]
        for step in routine.function.steps():
            if isinstance(step, Exit):  # its results matter only if a caller's do
                yield step.target
            elif not isinstance(step, Let):  # a call stays, but its arguments need not
                yield from demands(step)


def _trim_calls(
    routine: Lifted, routines: Mapping[int, Lifted], live: set[Place]
) -> None:
    """Cut each call down.

    One result becomes its value, and one of several becomes an item.
    """
    calls = {let.var: (let, site, args) for let, site, args in calls_of(routine)}
    used: dict[Var, list[int]] = {var: [] for var in calls}
    results = []
    for step in routine.function.steps():
        match step:
            case Let(_, Apply(Op.RETURNED, (Var() as call, int(register)))):
                results.append((step, call, register))
    for let, call, register in results:
        if let.var in live:
            used[call].append(register)
    for var, (let, site, (target, *arguments)) in calls.items():
        site.indirect &= [callee.entry for callee in site.callees] != [target]
        _shape(site, [routines[callee.entry] for callee in site.callees], used[var])
        passed = [arguments[register] for register in site.arguments]
        passed = [target, *passed] if site.indirect else passed
        let.value = Op.INVOKE(args_of(let.value, Op.INVOKE)[0], *passed)
        var.name = result_name(site.results[0]) if len(site.results) == 1 else "results"
    for let, call, register in results:
        given = calls[call][1].results
        if register not in given:
            let.value = Op.UNUSED()
        elif len(given) == 1:
            let.value = call
        else:
            let.value = Op.ITEM(call, given.index(register), len(given))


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
    function.entry.params = [routine.inputs[r] for r in routine.parameters]
    for node in function.nodes():
        for way_out in node.exits():
            way_out.pushes = []  # a balanced routine holds some only when it stops
            if way_out.via is Via.RESULT:
                way_out.target = packed(way_out.registers[r] for r in routine.results)
                way_out.registers = {}


def unpack_results(routine: Lifted) -> None:
    """Assign the results of a call at once, if any is used by itself.

    x = f(); a = x[0]; out(a); return x     ->     a, b = f(); out(a); return a, b
    """
    items: dict[Expr, dict[Expr, Var]] = defaultdict(dict)
    for node in routine.function.nodes():
        kept: list[Statement] = []
        for step in node.body:
            match step:
                case Let(var, Apply(Op.ITEM, (call, index, _))):
                    items[call][index] = var
                case _:
                    kept.append(step)
        node.body = kept
    whole: dict[Var, Expr] = {}
    for node in routine.function.nodes():
        body: list[Statement] = []
        for step in node.body:
            if not (isinstance(step, Let) and step.var in items):
                body.append(step)
                continue
            args = args_of(step.value, Op.INVOKE)
            results = [
                items[step.var].get(index) or Var(result_name(register), step.address)
                for index, register in enumerate(site_of(routine, args).results)
            ]
            body.append(Effect(Op.INVOKE, args, step.address, step.origin))
            body += [Let(result, Op.RESULT()) for result in results]
            whole[step.var] = Op.TUPLE(*results)
        node.body = body
    routine.function.substitute(whole)


def drop_unused_parameters(routines: Mapping[int, Lifted]) -> None:
    """Drop the parameters that were only stored in words which have become locals."""
    for routine in routines.values():
        if not routine.outline.flaw:
            read = {*variables(*routine.function.reads())}
            inputs = routine.inputs
            routine.parameters = tuple(
                p for p in routine.parameters if inputs[p] in read
            )
            routine.function.entry.params = [inputs[p] for p in routine.parameters]
    for routine in routines.values():
        for let, site, args in calls_of(routine):
            target, passed = args[: site.indirect], args[site.indirect :]
            values = dict(zip(site.arguments, passed, strict=True))
            _shape(site, [routines[c.entry] for c in site.callees], [*site.results])
            index = args_of(let.value, Op.INVOKE)[0]
            let.value = Op.INVOKE(index, *target, *(values[p] for p in site.arguments))

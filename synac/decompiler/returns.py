"""Showing where a routine returns to, if it handles its return address.

Python's `return` goes on after the call, and after any data there. A routine that
cannot be shown to do the same needs the plain form.
"""

from collections.abc import Iterator, Mapping

from synac.analysis.program import Program
from synac.decompiler.dataflow import calls_of
from synac.decompiler.emulation import Emulator, Recording, with_unknowns
from synac.decompiler.readable import Lifted
from synac.decompiler.variables import Contents, Variables, accessed
from synac.ir.expressions import Expr, Var, args_of, op_of
from synac.ir.function import Effect, Let, Via
from synac.ir.intervals import MASK
from synac.ir.operations import Apply, Op


def settle_returns(known: Variables, changing: set[int]) -> Iterator[tuple[int, str]]:
    """Set what each routine `skips`, and give those that are flawed, with why."""
    routines, program = known.routines, known.program
    for entry, routine in routines.items():
        if not routine.outline.flaw:
            if routine.outline.summary.sees_return:
                _trace_return(routine, known)
            if _has_unproven_jump(routine, program):
                yield entry, "it jumps to addresses that it takes from the stack"
    emulator, memory = Emulator(), with_unknowns(program.memory, changing)
    for routine in routines.values():
        for _, site, _ in calls_of(routine):
            for callee in (routines[each.entry] for each in site.callees):
                entry, summary = callee.outline.entry, callee.outline.summary
                if callee.outline.flaw or not (summary.final and site.block):
                    continue
                call = site.block.last
                lands = callee.skips == call.data
                if callee.skips is None and call.data and not emulator.is_spent:
                    seen = Recording(memory)
                    lands = emulator.lands(seen, site.block, entry, summary.takes)
                    routine.relies_on |= seen.reads - changing
                if not lands:
                    yield entry, f"the call at {call.address} may return elsewhere"


def _has_unproven_jump(routine: Lifted, program: Program) -> bool:
    blocks = (program.blocks[start] for start in routine.outline.blocks)
    jumps = {b.last.address for b in blocks if b.version or b.last.name == "ret"}
    exits = (way for node in routine.function.nodes() for way in node.exits())
    return any(op_of(e.target) is Op.UNFORESEEN and e.address in jumps for e in exits)


def _trace_return(routine: Lifted, known: Variables) -> None:
    function, back = routine.function, routine.inputs[routine.back]
    own = known.stores[routine.outline.entry] & known.private
    sources = Contents(routine, own, known).sources
    exits = [e for n in function.nodes() for e in n.exits() if e.via is Via.RESULT]
    offsets = {_offset(way_out.target, back, sources) for way_out in exits} or {0}
    routine.skips = offsets.pop() if len(offsets) == 1 else None
    for way_out in exits:
        way_out.target = 0
    if routine.skips:
        _take_data(routine, routine.skips, sources)


def _offset(value: Expr, base: Var, sources: Mapping[Var, list[Expr]]) -> int | None:
    """How far a value lies past the base, if that is the same on every path."""
    seen: dict[Expr, int] = {}
    work = [(value, 0)]
    while work:
        match work.pop():
            case Var() as var, offset if var in seen:
                if seen[var] != offset:
                    return None
            case Var() as var, offset if var is base or sources.get(var):
                seen[var] = offset
                work += [(source, offset) for source in sources.get(var, ())]
            case Apply(Op.ADD | Op.PLUS, (a, int(b))), offset:
                work.append((a, (offset + b) & MASK))
            case _:
                return None
    return seen.get(base)


def _take_data(routine: Lifted, count: int, sources: Mapping[Var, list[Expr]]) -> None:
    """The words after the call become parameters, if all that it does is read them."""
    back, loads = routine.inputs[routine.back], []
    for step in routine.function.steps():
        if isinstance(address := accessed(step), Var):
            offset = _offset(address, back, sources)
            if offset is not None and isinstance(step, Effect):
                return
            if offset is not None and offset < count and isinstance(step, Let):
                loads.append((step, routine.back + 1 + offset))
    for let, place in sorted(loads, key=lambda load: load[1]):
        param = Var(f"data{place - routine.back}", routine.outline.entry)
        let.value = routine.inputs.setdefault(place, param)


def pass_data(routine: Lifted, program: Program) -> None:
    """Give each call the words that follow it."""
    for let, site, _ in calls_of(routine):
        if site.block and not site.plain:
            data = range(site.block.last.next, site.block.last.onward)
            words = (
                Op.LOAD(w) if w in program.written else program.memory[w] for w in data
            )
            let.value = Op.INVOKE(*args_of(let.value, Op.INVOKE), *words)

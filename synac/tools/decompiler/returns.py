"""Showing where a routine returns to, if it handles its return address.

Python's `return` goes on after the call, and after any data there. A routine that
cannot be shown to do the same needs the plain form. Its summary shows that, if it
always adds the same to its return address. If it adds the length of its data, each
call is emulated with unknown arguments, and the file relies on the words that it read.
"""

from collections.abc import Iterator
from functools import cached_property

from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.framework.emulation import (
    UNKNOWN,
    Emulator,
    Outcome,
    Overlay,
    with_unknowns,
)
from synac.compiler.analysis.instructions import Instruction, Opcode
from synac.compiler.ir.expressions import Var, args_of, op_of
from synac.compiler.ir.function import Guard, Let, Via
from synac.compiler.ir.operations import Op
from synac.runtime.opcodes import MEMORY_SIZE, R0
from synac.tools.decompiler.dataflow import calls_of
from synac.tools.decompiler.outlines import Outline, Outlines
from synac.tools.decompiler.readable import Lifted
from synac.tools.decompiler.variables import Variables, accessed

MAX_STEPS, ALL_STEPS = 200_000, 3_000_000  # for one call, and for all


def settle_returns(known: Variables) -> Iterator[tuple[int, str]]:
    """Set what each routine `skips`, and give those that are flawed, with why."""
    routines, program = known.routines, known.program
    restless = {
        callee.entry
        for routine in routines.values()
        for _, site, _ in calls_of(routine)
        if site.block and not _has_steady_data(site.block.last, program)
        for callee in site.callees
    }
    for entry, routine in routines.items():
        summary = routine.outline.summary
        if routine.outline.flaw:
            continue
        if summary.sees_return:
            _settle(routine, entry not in restless)
        if summary.skips is not None and not summary.is_certain:
            if not summary.homes <= known.private:
                yield entry, "a pointer may reach where it keeps its return address"
        if _has_unproven_jump(routine, program):
            yield entry, "it jumps to addresses that it takes from the stack"
    trials = _Trials(known.outlines)
    for routine in routines.values():
        for _, site, _ in calls_of(routine):
            for callee in (routines[each.entry] for each in site.callees):
                entry, summary = callee.outline.entry, callee.outline.summary
                if callee.outline.flaw or not (summary.final and site.block):
                    continue
                call = site.block.last
                if callee.skips is None and call.data:
                    reads = trials.landing(call, callee.outline)
                    routine.relies_on |= reads or set()
                    lands = reads is not None
                else:
                    lands = callee.skips == call.data
                if not lands:
                    yield entry, f"the call at {call.address} may return elsewhere"


class _Trials:
    def __init__(self, outlines: Outlines) -> None:
        self.program, self.awaited = outlines.program, outlines.awaited
        self.emulator = Emulator(ALL_STEPS)

    def landing(self, call: Instruction, callee: Outline) -> set[int] | None:
        """Return the words that make a call always return past its data."""
        program, emulator, summary = self.program, self.emulator, callee.summary
        fixed = set(range(call.next, call.onward)) - program.written
        memory = Overlay(self._code, {word: program.memory[word] for word in fixed})
        stack = [*[UNKNOWN] * summary.takes, call.next]
        core = emulator.load(memory, callee.entry, stack=stack)
        returns = {program.blocks[start].last.address for start in summary.returns}
        while core.pc in returns or emulator.run(MAX_STEPS, returns) is Outcome.ARRIVED:
            if emulator.run(1) is not Outcome.SPENT or emulator.budget.is_spent:
                return None
            if len(core.stack) <= summary.leaves:  # or else an inner call has returned
                break
        else:
            return None
        reads = {word for word in memory.reads if self._code[word] is not UNKNOWN}
        is_tested = self.awaited.spans_at(reads) <= self.awaited.spans_at(call.words)
        return reads if core.pc == call.onward and is_tested else None

    @cached_property
    def _code(self) -> list[int]:
        """Return memory, with each word unknown that the file does not guard."""
        program = self.program
        others = set(range(MEMORY_SIZE)) - (program.covered - program.written)
        return with_unknowns(program.memory, others)


def _has_steady_data(call: Instruction, program: Program) -> bool:
    """Return whether the words after a call can be passed as literals."""
    data = range(call.next, call.onward)
    return all(w not in program.written and program.memory[w] < R0 for w in data)


def _has_unproven_jump(routine: Lifted, program: Program) -> bool:
    blocks = (program.blocks[start] for start in routine.outline.blocks)
    jumps = {b.last.address for b in blocks if b.version or b.last.opcode is Opcode.RET}
    exits = (way for node in routine.function.nodes() for way in node.exits())
    return any(op_of(e.target) is Op.UNFORESEEN and e.address in jumps for e in exits)


def _settle(routine: Lifted, has_steady_data: bool) -> None:
    routine.skips = routine.outline.summary.skips
    for node in routine.function.nodes():
        for way_out in node.exits():
            if way_out.via is Via.RESULT:
                way_out.target = 0
    if routine.skips and has_steady_data:
        _take_data(routine, routine.skips)


def _take_data(routine: Lifted, count: int) -> None:
    """Turn the words after the call into parameters, if the routine only reads them."""
    offsets, loads = routine.outline.summary.data_accesses, []
    for step in routine.function.steps():
        if isinstance(accessed(step), Var) and step.address in offsets:
            if not isinstance(step, Let):
                return
            if offsets[step.address] < count:
                loads.append((step, routine.back + 1 + offsets[step.address]))
    for let, place in sorted(loads, key=lambda load: load[1]):
        param = Var(f"data{place - routine.back}", routine.outline.entry)
        let.value = routine.inputs.setdefault(place, param)
    read = {let.address for let, _ in loads}
    for node in routine.function.nodes():  # those loads can no longer fault
        node.body = [
            s for s in node.body if not (isinstance(s, Guard) and s.address in read)
        ]
    routine.function.entry.params = list(routine.inputs.values())


def pass_data(routine: Lifted, program: Program) -> None:
    """Give each call the words that follow it."""
    for let, site, _ in calls_of(routine):
        if site.block and not site.plain:
            words = program.memory[site.block.last.next : site.block.last.onward]
            let.value = Op.INVOKE(*args_of(let.value, Op.INVOKE), *words)

"""Showing where a routine returns to, if it handles its return address.

Python's `return` goes on after the call, and after any data there. A routine that
cannot be shown to do the same needs the plain form. Its summary shows that, if it
always adds the same to its return address. If it adds the length of its data, each
call is emulated with unknown arguments, and the file relies on the words that it read.
"""

from collections.abc import Iterator
from functools import cached_property

from synac.analysis.emulation import UNKNOWN, Emulator, Overlay, with_unknowns
from synac.analysis.instructions import Instruction, Opcode
from synac.analysis.program import Program
from synac.analysis.result import Analysis
from synac.decompiler.dataflow import calls_of
from synac.decompiler.readable import Lifted
from synac.decompiler.variables import Variables, accessed
from synac.ir.expressions import Var, args_of, op_of
from synac.ir.function import Let, Via
from synac.ir.operations import Op
from synac.runtime.opcodes import MEMORY_SIZE

MAX_STEPS, ALL_STEPS = 200_000, 3_000_000  # for one call, and for all


def settle_returns(known: Variables) -> Iterator[tuple[int, str]]:
    """Set what each routine `skips`, and give those that are flawed, with why."""
    routines, program = known.routines, known.program
    for entry, routine in routines.items():
        if not routine.outline.flaw:
            if routine.outline.summary.sees_return:
                _settle(routine, known)
            if _has_unproven_jump(routine, program):
                yield entry, "it jumps to addresses that it takes from the stack"
    trials = _Trials(known.analysis)
    for routine in routines.values():
        for _, site, _ in calls_of(routine):
            for callee in (routines[each.entry] for each in site.callees):
                entry, summary = callee.outline.entry, callee.outline.summary
                if callee.outline.flaw or not (summary.final and site.block):
                    continue
                call = site.block.last
                if callee.skips is None and call.data:
                    reads = trials.landing(call, entry, summary.takes)
                    routine.relies_on |= reads or set()
                    lands = reads is not None
                else:
                    lands = callee.skips == call.data
                if not lands:
                    yield entry, f"the call at {call.address} may return elsewhere"


class _Trials:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.emulator = analysis, Emulator(ALL_STEPS)

    def landing(self, call: Instruction, entry: int, takes: int) -> set[int] | None:
        """The words that make a call return past its data, whatever it is given."""
        data = {word: self._steady[word] for word in range(call.next, call.onward)}
        memory = Overlay(self._known, data)
        core = self.emulator.load(memory, entry, stack=[*[UNKNOWN] * takes, call.next])
        self.emulator.run(MAX_STEPS, {call.onward})
        if core.pc != call.onward:
            return None
        return {word for word in memory.reads if self._known[word] is not UNKNOWN}

    @cached_property
    def _steady(self) -> list[int]:
        """Memory, less the words that are seen to change."""
        program, startup = self.analysis.program, self.analysis.startup
        changing = startup.differences(program.memory) | program.written
        return with_unknowns(program.memory, changing)

    @cached_property
    def _known(self) -> list[int]:
        """If the program writes through pointers, any other data may change as well."""
        program = self.analysis.program
        if not program.stores_through_pointers:
            return self._steady
        return with_unknowns(self._steady, set(range(MEMORY_SIZE)) - program.covered)


def _has_unproven_jump(routine: Lifted, program: Program) -> bool:
    blocks = (program.blocks[start] for start in routine.outline.blocks)
    jumps = {b.last.address for b in blocks if b.version or b.last.opcode is Opcode.RET}
    exits = (way for node in routine.function.nodes() for way in node.exits())
    return any(op_of(e.target) is Op.UNFORESEEN and e.address in jumps for e in exits)


def _settle(routine: Lifted, known: Variables) -> None:
    summary = routine.outline.summary
    is_safe = summary.is_certain or summary.homes <= known.private
    routine.skips = summary.skips if is_safe else None
    for node in routine.function.nodes():
        for way_out in node.exits():
            if way_out.via is Via.RESULT:
                way_out.target = 0
    if routine.skips:
        _take_data(routine, routine.skips)


def _take_data(routine: Lifted, count: int) -> None:
    """The words after the call become parameters, if all that it does is read them."""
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
    routine.function.entry.params = list(routine.inputs.values())


def pass_data(routine: Lifted, program: Program) -> None:
    """Give each call the words that follow it."""
    for let, site, _ in calls_of(routine):
        if site.block and not site.plain:
            data = range(site.block.last.next, site.block.last.onward)
            words = (
                Op.LOAD(w) if w in program.written else program.memory[w] for w in data
            )
            let.value = Op.INVOKE(*args_of(let.value, Op.INVOKE), *words)

"""Working out the summaries of a program's routines.

A *walk* finds the origins of the registers and the stack at each of a routine's blocks.
At a call it applies what is known of the callee so far. Every routine starts out as one
that never returns, and its callers are walked again whenever its summary grows.

So the result covers every path along the blocks' edges, by induction on the depth of
calls. Code that relies on it still has to notice a jump that nobody guessed, and has to
test a return that is not certain. A walk that runs out of budget gives a flaw, which
claims nothing.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import count

from synac.compiler.analysis.basis import Basis
from synac.compiler.analysis.budget import Budget
from synac.compiler.analysis.code.blocks import Block
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.framework.dataflow import solve
from synac.compiler.analysis.framework.origins import (
    COMPUTED,
    MAX_ARGUMENTS,
    ON_ENTRY,
    RETURN,
    Origins,
    Root,
    State,
    ValueOrigin,
    is_return,
    join_states,
    numbers,
    return_offset,
)
from synac.compiler.analysis.framework.traversal import reverse_postorder
from synac.compiler.analysis.instructions import Opcode
from synac.compiler.analysis.summaries.effects import EffectMachine, Flaw
from synac.compiler.analysis.summaries.summary import (
    Assumptions,
    Callee,
    Effect,
    Final,
    Summaries,
    Summary,
)

MAX_DEPTH = 64  # words that a routine holds on the stack: each is part of every state
MAX_CELLS = 64  # words that are read by a fixed address: each lengthens a cache key
# Visits to instructions. With these the time is linear in the size of the program.
EFFORT, EFFORT_PER_INSTRUCTION = 100_000, 8
# The visits that take as long as a block's or a call's own work.
BLOCK_COST, CALL_COST = 2, 4

NOTHING_ASSUMED = Assumptions()
NEVER_RETURNS = Summary()
GIVEN = frozenset({Root.REGISTER, Root.ARGUMENT})


def budget_for(program: Program) -> Budget:
    return Budget(EFFORT + EFFORT_PER_INSTRUCTION * len(program.instructions))


def summarize(
    program: Program,
    assumed: Assumptions = NOTHING_ASSUMED,
    further: Iterable[int] = (),
    budget: Budget | None = None,
) -> Summaries:
    """Summarize each routine, and each of the `further` blocks as if it started one."""
    budget = budget or budget_for(program)
    known: dict[Callee, Summary] = {}
    callers: dict[Callee, dict[Callee, None]] = defaultdict(dict)
    revisions = count(1)

    # The solver's state for a routine is the latest revision of any of its callees.
    def flow(routine: Callee, _: int) -> Iterator[tuple[Callee, int]]:
        asked: list[Callee] = []

        def so_far(callee: Callee) -> Summary:
            asked.append(callee)
            callers[callee][routine] = None
            return known.get(callee, NEVER_RETURNS)

        before = known.setdefault(routine, NEVER_RETURNS)
        if before.flaw:
            return
        try:
            known[routine] = _Walk(program, assumed, routine, so_far, budget).summary()
        except Flaw as flaw:
            known[routine] = replace(before, flaw=str(flaw))
        yield from ((callee, 0) for callee in asked)
        if known[routine] != before:
            revision = next(revisions)
            yield from ((caller, revision) for caller in callers[routine])

    def onward(start: int) -> Iterable[int]:
        call = program.blocks[start].last.address
        return *program.onward(start), *sorted(assumed.callees.get(call, ()))

    entries = [*program.routines, *sorted(further)]
    callers_first = reverse_postorder(entries, onward)
    rank = {start: -place for place, start in enumerate(callers_first)}
    solve({Callee(e): 0 for e in entries}, flow, max, lambda c: rank[c.entry])
    tangled = sorted({key.entry for key, each in known.items() if each.flaw == TANGLED})
    return Summaries(program, known, tangled)


TANGLED = "the program is too tangled to follow"


class _Walk:
    """One pass over a routine's blocks, given what is known of its callees."""

    def __init__(
        self,
        program: Program,
        assumed: Assumptions,
        routine: Callee,
        so_far: Callable[[Callee], Summary],
        budget: Budget,
    ) -> None:
        self.program, self.assumed, self.routine = program, assumed, routine
        self.so_far, self.budget = so_far, budget
        self.machine = EffectMachine(program, assumed)
        self.calls: dict[int, list[Callee]] = {}
        self.called: set[ValueOrigin] = set()
        self.returns: dict[int, Origins] = {}  # by block, where it leads
        self.depths: dict[int, int] = {self.routine.entry: 0}
        self.final: State | None = None

    def summary(self) -> Summary:
        solve({self.routine.entry: ON_ENTRY}, self._flow, join_states, rank=int)
        machine, final = self.machine, self.final
        if len(machine.cells) > MAX_CELLS or Effect.LOAD in machine.effects:
            machine.effects.add(Effect.LOAD)
            machine.cells.clear()
        untouched = min(machine.lowest, MAX_ARGUMENTS)  # words of the stack
        offsets = {return_offset(target) for target in self.returns.values()} or {0}
        return Summary(
            basis=Basis.of(not machine.assumes),
            used=frozenset(origin for origin in machine.used if origin.kind in GIVEN),
            final=final and Final(final.registers, final.stack[untouched:]),
            touched=frozenset(machine.touched),
            called=frozenset(numbers(self.called, Root.REGISTER)),
            effects=frozenset(machine.effects),
            cells=frozenset(machine.cells),
            stores=machine.stores,
            sees_return=machine.lowest <= MAX_ARGUMENTS,
            takes=MAX_ARGUMENTS - untouched,
            is_certain=all(target == RETURN for target in self.returns.values()),
            depths=self.depths,
            calls=self.calls,
            returns=frozenset(self.returns),
            escaped=frozenset(numbers(machine.used, Root.CALLBACK)),
            skips=offsets.pop() if len(offsets) == 1 else None,
            data_accesses=machine.data_accesses(),
            homes=frozenset(machine.homes),
        )

    def _flow(self, start: int, state: State) -> Iterator[tuple[int, State]]:
        block, machine = self.program.blocks[start], self.machine
        self._spend(BLOCK_COST + len(block.instructions))
        if start in self.assumed.flaws:
            raise Flaw(self.assumed.flaws[start])
        machine.resume(state)
        target = machine.run(block.instructions)
        if block.walks_in:
            machine.stack.append(COMPUTED)
        after = machine.state()
        if after.depth >= MAX_DEPTH:
            raise Flaw(f"it holds over {MAX_DEPTH} words on the stack")

        successors = block.successors
        if self._is_return(block, target, after):
            self.returns[start] = target
            self.final = _join(self.final, after, start)
            successors = () if block.follower is None else (block.follower,)
        elif block.last.jumps and not (block.calls or block.targets):
            machine.effects.add(Effect.STRAY)
        else:
            machine.assumes |= block.indirect or block.last.opcode is Opcode.RET
        if block.calls:
            if (returned := self._call(block, target, after)) is None:
                return
            after = returned
        if block.last.falls_through and block.follower is None and not block.walks_in:
            machine.effects.add(Effect.STRAY)
        for successor in successors:
            if self.depths.setdefault(successor, after.depth) != after.depth:
                raise _uneven(successor)
            yield successor, after

    def _spend(self, visits: int) -> None:
        self.budget.spend(visits)
        if self.budget.is_spent:
            raise Flaw(TANGLED)

    def _is_return(self, block: Block, target: Origins, after: State) -> bool:
        last, machine = block.last, self.machine
        is_ret, may_be_own = last.opcode is Opcode.RET, RETURN <= target
        is_table = None in machine.homes and block.targets and not may_be_own
        if is_return(target) and last.opcode is not Opcode.CALL and not is_table:
            return True
        has_left = after.depth < 0 and not (block.calls or block.version)
        if may_be_own or (block.indirect and has_left):
            raise Flaw(f"it may go on at {last.address} as its caller's coroutine")
        if is_ret and not block.targets:
            is_pushed = len(after.stack) >= machine.lowest > MAX_ARGUMENTS
            where = "a word it pushed" if is_pushed else "elsewhere"
            raise Flaw(f"it returns at {last.address} to {where}")
        if is_ret:
            machine.used.update(target)
        return False

    def _call(self, block: Block, target: Origins, before: State) -> State | None:
        """Return the state after a block's call, unless that never returns."""
        after, entries = None, self._targets(block, target)
        self.called.update(target)
        self.machine.assumes |= block.last.data > 0
        if not entries:
            self.machine.effects.add(Effect.STRAY)
        self.calls[block.start] = [self._callee(entry, before) for entry in entries]
        for callee in self.calls[block.start]:
            self._spend(CALL_COST)
            summary = self.so_far(callee)
            if summary.flaw:
                raise Flaw(f"it calls {callee.entry}, which has no fixed stack effect")
            self.called.update(*(before.registers[r] for r in summary.called))
            if returned := self.machine.apply(summary, block.last, before):
                after = _join(after, returned, callee.entry)
        return after

    def _targets(self, block: Block, origins: Origins) -> list[int]:
        known = {self._callback(origin) for origin in origins}
        if not block.indirect or None in known:
            known.update(self.assumed.callees.get(block.last.address, block.targets))
        return sorted(address for address in known if address is not None)

    def _callback(self, origin: ValueOrigin) -> int | None:
        if origin.kind is Root.REGISTER:
            return dict(self.routine.callbacks).get(origin.number)
        return origin.number if origin.kind is Root.CALLBACK else None

    def _callee(self, entry: int, state: State) -> Callee:
        general, given = self.so_far(Callee(entry)), []
        for register in () if general.flaw else sorted(general.called):
            address, *others = {self._callback(o) for o in state.registers[register]}
            if address is not None and not others:
                given.append((register, address))
        return Callee(entry, tuple(given))


def _join(a: State | None, b: State, address: int) -> State:
    if a is not None and a.depth != b.depth:
        raise _uneven(address)
    return b if a is None else join_states(a, b)


def _uneven(address: int) -> Flaw:
    return Flaw(f"two paths reach {address} with stacks of different depths")

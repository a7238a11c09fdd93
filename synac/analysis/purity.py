"""Proving that a recursive routine is a function of its registers.

Each register and stack slot is described by its *origins*: the registers whose values
on entry it may be a copy of, or COMPUTED. A routine is pure if it has no effect but on
registers, never touches the stack below its own pushes, and returns with them all gone.
Memory cannot change while it runs, so it may read words whose address is fixed: they
join the key.
"""

from dataclasses import dataclass

from synac.analysis.instructions import Instruction
from synac.analysis.program import Block, Program
from synac.analysis.traversal import components, reachable
from synac.runtime.opcodes import R0

MAX_INSTRUCTIONS = 2000  # in a routine and all that it calls
MAX_DEPTH = 64
COMPUTED = -1
LABEL = 8  # the origin LABEL + n is the literal n, kept only if a routine starts there

Origins = frozenset[int]
State = tuple[Origins, ...]  # the eight registers, then the stack


@dataclass(frozen=True)
class Pure:
    """How to cache the calls of one routine."""

    entry: int
    inputs: tuple[int, ...]  # the registers that the result depends on
    cells: tuple[int, ...]  # the words of memory that it depends on
    outputs: tuple[int, ...]  # the registers that may change, carried ones first
    carried: tuple[int, ...]  # outputs that are never read, and on some paths kept
    returns: frozenset[int]  # its `ret` instructions
    blocks: frozenset[int]  # all the code that the proof rests on


@dataclass(frozen=True)
class Summary:
    used: Origins = frozenset()
    final: State | None = None  # the registers at `ret`; None while no path returns


class Impure(Exception):
    pass


def prove_pure(program: Program) -> dict[int, Pure]:
    proven: dict[int, Pure] = {}
    cycles = {r.cycle[0]: r.cycle for r in program.routines.values() if r.cycle}
    for cycle in cycles.values():
        try:
            proof = Proof(program, cycle)
        except Impure:
            continue
        proven |= {pure.entry: pure for pure in proof.results()}
    return proven


class Proof:
    """Summarizes a cycle of routines and their callees, or raises Impure."""

    def __init__(self, program: Program, cycle: tuple[int, ...]) -> None:
        self.program = program
        self.cells: set[int] = set()
        self.blocks = self._closure(cycle)
        called = {c for start in self.blocks for c in program.blocks[start].callees}
        self.entries = [entry for entry in cycle if entry in called]
        self.summaries = dict.fromkeys(sorted(called), Summary())
        for group in reversed(components(self.summaries, self._callees)):
            changed = True
            while changed:  # summaries only grow, from "never returns" upwards
                changed = False
                for entry in reversed(group):
                    summary = self._summarize(entry)
                    changed |= summary != self.summaries[entry]
                    self.summaries[entry] = summary

    def results(self) -> list[Pure]:
        results = []
        for entry in self.entries:
            used, final = self.summaries[entry].used, self.summaries[entry].final
            if final is None:
                continue
            changed = [r for r in range(8) if final[r] != {r}]
            moved = {origin for r in changed for origin in final[r] if origin != r}
            inputs = [r for r in range(8) if r in used or r in moved]
            carried = [r for r in changed if r in final[r] and r not in inputs]
            outputs = carried + [r for r in changed if r not in carried]
            ends = (block.last for block in self._body(entry))
            returns = frozenset(last.address for last in ends if last.name == "ret")
            cells = tuple(sorted(self.cells))
            results.append(
                Pure(
                    entry,
                    tuple(inputs),
                    cells,
                    tuple(outputs),
                    tuple(carried),
                    returns,
                    self.blocks,
                )
            )
        return results

    def _closure(self, cycle: tuple[int, ...]) -> frozenset[int]:
        blocks, size = self.program.blocks, 0
        closure = set()
        for start in reachable(
            cycle, lambda s: blocks[s].successors + blocks[s].callees
        ):
            size += len(blocks[start].instructions)
            if size > MAX_INSTRUCTIONS:
                raise Impure
            for instruction in blocks[start].instructions:
                self._check(instruction)
            closure.add(start)
        return frozenset(closure)

    def _check(self, instruction: Instruction) -> None:
        if instruction.name in ("wmem", "in", "out"):
            raise Impure
        operands = zip(instruction.roles, instruction.words[1:], strict=True)
        for role, word in operands:
            if word in self.program.written:
                if role != "v" or instruction.name == "rmem":
                    raise Impure
                self.cells.add(word)
        if instruction.name == "rmem":
            if instruction.literal(1) is None:
                raise Impure
            self.cells.add(instruction.operands[1])

    def _body(self, entry: int) -> list[Block]:
        starts = reachable([entry], self.program.successors)
        return [self.program.blocks[start] for start in starts]

    def _callees(self, entry: int) -> list[int]:
        return [callee for block in self._body(entry) for callee in block.callees]

    def _summarize(self, entry: int) -> Summary:
        used: set[int] = set()
        final: State | None = None
        states = {entry: tuple(frozenset({register}) for register in range(8))}
        work = [entry]
        while work:
            block = self.program.blocks[work.pop()]
            state = self._run(block, list(states[block.start]), used)
            if state is None:
                continue
            if block.last.name == "ret":
                if len(state) != 8:
                    raise Impure
                final = _join(final, state)
            for successor in block.successors:
                joined = _join(states.get(successor), state)
                if joined != states.get(successor):
                    states[successor] = joined
                    work.append(successor)
        return Summary(frozenset(used), final)

    def _run(self, block: Block, state: list[Origins], used: set[int]) -> State | None:
        """The state after a block, or None if it ends in a call that never returns."""
        for instruction in block.instructions:
            values = self._values(instruction, state)
            result = frozenset({COMPUTED})
            if instruction.name == "push":
                state.append(values[0])
            elif instruction.name == "pop" and len(state) > 8:
                result = state.pop()
            elif instruction.name == "pop":
                raise Impure
            elif instruction.name == "set":
                result = values[0]
            else:
                used.update(*values)
            if instruction.roles.startswith("w"):
                state[instruction.operands[0] - R0] = result
        if len(state) > 8 + MAX_DEPTH:
            raise Impure
        last = block.last
        if last.falls_through and block.follower is None:
            raise Impure
        if last.jumps:
            # Every place that control can go has to be among the code that was checked.
            origins = self._values(last, state)[-1]
            targets = {o - LABEL for o in origins} if block.indirect else {last.target}
            if not targets <= set(block.targets):
                raise Impure
        return self._call(block, state, used) if block.callees else tuple(state)

    def _call(self, block: Block, state: list[Origins], used: set[int]) -> State | None:
        def here(origins: Origins) -> Origins:
            return frozenset[int]().union(
                *(state[o] if 0 <= o < 8 else {o} for o in origins)
            )

        after = None
        for callee in block.callees:
            summary = self.summaries[callee]
            used.update(here(summary.used))
            if summary.final is not None:
                after = _join(after, (*map(here, summary.final), *state[8:]))
        return after

    def _values(self, instruction: Instruction, state: list[Origins]) -> list[Origins]:
        values = []
        for index, word in enumerate(instruction.operands):
            if instruction.roles[index] == "w":
                continue
            if instruction.address + 1 + index in self.program.written:
                # A patched operand can come to name any register.
                values.append(frozenset({COMPUTED}).union(*state[:8]))
            elif word >= R0:
                values.append(state[word - R0])
            else:
                is_label = word in self.program.routines
                values.append(frozenset({LABEL + word if is_label else COMPUTED}))
        return values


def _join(a: State | None, b: State) -> State:
    if a is None:
        return b
    if len(a) != len(b):
        raise Impure  # two paths arrive with different stack depths
    return tuple(x | y for x, y in zip(a, b, strict=True))

"""Each routine's use of the stack, its inputs and its outputs.

A routine is *disciplined* if it never pops below its own pushes, so never sees its
return address, and returns with its pushes all gone, as do all that it calls. Each
register and stack slot is described by its *origins*: the registers whose values on
entry it may be a copy of, or COMPUTED. What is proved holds for the paths along the
blocks' edges, so code that relies on it has to notice a jump that nobody guessed.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from synac.analysis.instructions import Instruction
from synac.analysis.program import Block, Program
from synac.runtime.opcodes import R0

MAX_DEPTH = 64  # words that a routine holds on the stack
MAX_CELLS = 64
EFFORT = 40  # visits to each instruction, on average, which keeps the time linear
COMPUTED = -1

Registers = frozenset[int]
State = tuple[Registers, ...]  # the origins of the eight registers, then of the stack
ALL = frozenset(range(8))


@dataclass(frozen=True)
class Summary:
    """Of a routine with all that it calls. `effects` may hold:

    in, out, wmem   it has such an instruction
    rmem            it reads memory other than its `cells`
    stray           it may go where no code was found
    """

    flaw: str | None = None  # how it breaks the discipline; nothing else counts then
    used: Registers = frozenset()  # those whose values on entry matter
    final: State | None = None  # the registers at `ret`; None if no path returns
    touched: Registers = frozenset()  # those that are named at all
    effects: frozenset[str] = frozenset()
    cells: frozenset[int] = frozenset()  # words that are read by a fixed address
    depths: dict[int, int] = field(default_factory=dict, compare=False)  # own blocks

    @cached_property
    def outputs(self) -> tuple[int, ...]:
        """The registers that may change."""
        return tuple(r for r, o in enumerate(self.final or ()) if o != {r})

    @cached_property
    def inputs(self) -> tuple[int, ...]:
        """The registers that are used, or are moved to another."""
        moved = {o for r, os in enumerate(self.final or ()) for o in os if o != r}
        return tuple(sorted((self.used | moved) & ALL))

    @cached_property
    def carried(self) -> tuple[int, ...]:
        """Outputs that are no inputs, and that some paths leave as they were."""
        final = self.final or ()
        return tuple(r for r in self.outputs if r in final[r] and r not in self.inputs)


class Flaw(Exception):
    pass


class Discipline:
    """Summaries by entry, worked out when first asked for."""

    def __init__(
        self,
        program: Program,
        callees: Callable[[Block], Iterable[int]] = lambda block: block.callees,
    ) -> None:
        self.program = program
        self.callees = callees
        self._summaries: dict[int, Summary] = {}
        self._callers: dict[int, dict[int, None]] = defaultdict(dict)
        self._work: deque[int] = deque()
        self._effort = EFFORT * len(program.instructions) + 100_000

    def __getitem__(self, entry: int) -> Summary:
        self._so_far(entry)
        queued: set[int] = set()
        while self._work:  # summaries only grow, from "never returns" upwards
            routine = self._work.pop()
            queued.discard(routine)
            before = self._summaries[routine]
            try:
                after = before if before.flaw else _Walk(self, routine).summary()
            except Flaw as flaw:
                after = replace(before, flaw=str(flaw))
            self._summaries[routine] = after
            if after != before:
                callers = [c for c in self._callers[routine] if c not in queued]
                queued.update(callers)
                self._work.extendleft(callers)
        return self._summaries[entry]

    def called_by(self, caller: int, entry: int) -> Summary:
        """What is known of a callee so far. The caller is revisited if that grows."""
        self._callers[entry][caller] = None
        return self._so_far(entry)

    def spend(self, instructions: int) -> None:
        self._effort -= instructions
        if self._effort < 0:
            raise Flaw("the program is too tangled to follow")

    def _so_far(self, entry: int) -> Summary:
        if entry not in self._summaries:
            self._summaries[entry] = Summary()
            self._work.append(entry)
        return self._summaries[entry]


class _Walk:
    """One pass over a routine's blocks, given what is known of its callees."""

    def __init__(self, discipline: Discipline, entry: int) -> None:
        self.discipline, self.program, self.entry = (
            discipline,
            discipline.program,
            entry,
        )
        self.used: set[int] = set()
        self.touched: set[int] = set()
        self.effects: set[str] = set()
        self.cells: set[int] = set()

    def summary(self) -> Summary:
        final: State | None = None
        states = {self.entry: tuple(frozenset({register}) for register in range(8))}
        work = {self.entry: None}
        while work:
            del work[start := next(iter(work))]
            block = self.program.blocks[start]
            state = self._run(block, list(states[start]))
            if state is None:
                continue
            if block.last.name == "ret":
                if len(state) != 8:
                    raise Flaw(
                        f"it returns at {block.last.address} to a word it pushed"
                    )
                final = _join(final, state, start)
            for successor in block.successors:
                joined = _join(states.get(successor), state, successor)
                if joined != states.get(successor):
                    states[successor], work[successor] = joined, None
        if len(self.cells) > MAX_CELLS or "rmem" in self.effects:
            self.effects.add("rmem")
            self.cells.clear()
        return Summary(
            None,
            ALL & self.used,
            final,
            frozenset(self.touched),
            frozenset(self.effects),
            frozenset(self.cells),
            {start: len(state) - 8 for start, state in states.items()},
        )

    def _run(self, block: Block, state: list[Registers]) -> State | None:
        """The state after a block, or None if it ends in a call that never returns."""
        self.discipline.spend(len(block.instructions))
        for instruction in block.instructions:
            values = self._read(instruction, state)
            result = frozenset({COMPUTED})
            if instruction.name == "push":
                state.append(values[0])
            elif instruction.name == "pop" and len(state) > 8:
                result = state.pop()
            elif instruction.name == "pop":
                raise Flaw(f"it pops at {instruction.address} what it did not push")
            elif instruction.name == "set":
                result = values[0]
            else:
                self.used.update(*values)
            if instruction.roles.startswith("w"):
                state[instruction.operands[0] - R0] = result
        if len(state) > 8 + MAX_DEPTH:
            raise Flaw(f"it holds over {MAX_DEPTH} words on the stack")
        last = block.last
        targets = list(self.discipline.callees(block)) or block.targets
        after = self._call(targets, state) if last.name == "call" else tuple(state)
        if last.jumps and not targets:
            self.effects.add("stray")
        if after and last.falls_through and block.follower is None:
            self.effects.add("stray")
        return after

    def _call(self, callees: Iterable[int], state: list[Registers]) -> State | None:
        def here(origins: Iterable[int]) -> Registers:
            return frozenset[int]().union(
                *(state[o] if o >= 0 else {o} for o in origins)
            )

        after = None
        for callee in callees:
            self.discipline.spend(1)
            summary = self.discipline.called_by(self.entry, callee)
            if summary.flaw:
                raise Flaw(f"it calls {callee}, which does not keep the discipline")
            self.used |= here(summary.inputs)
            self.touched |= summary.touched
            self.effects |= summary.effects
            self.cells |= summary.cells
            if summary.final is not None:
                after = _join(after, (*map(here, summary.final), *state[8:]), callee)
        return after

    def _read(
        self, instruction: Instruction, state: list[Registers]
    ) -> list[Registers]:
        """The origins of the operands that it reads."""
        if instruction.name in ("in", "out", "wmem"):
            self.effects.add(instruction.name)
        values = []
        for role, word, place in zip(
            instruction.roles, instruction.operands, instruction.words[1:], strict=True
        ):
            patched = place in self.program.written
            if patched and role == "w":
                raise Flaw(f"the destination of {instruction.address} is rewritten")
            if role == "v" and instruction.name == "rmem":
                fixed = word < R0 and not patched
                self.cells.update([word] * fixed)
                self.effects.update(["rmem"] * (not fixed))
            if patched:  # it can come to name any register
                self.cells.add(place)
                self.touched |= ALL
                self.used.update(*state[:8])
            elif word >= R0:
                self.touched.add(word - R0)
            if role != "w":
                named = word >= R0 and not patched
                values.append(state[word - R0] if named else frozenset({COMPUTED}))
        return values


def _join(a: State | None, b: State, address: int) -> State:
    if a is None:
        return b
    if len(a) != len(b):
        raise Flaw(f"two paths reach {address} with stacks of different depths")
    return tuple(x | y for x, y in zip(a, b, strict=True))

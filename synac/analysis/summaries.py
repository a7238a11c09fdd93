"""Each routine's use of the stack, its inputs and its outputs.

A routine is *stack-balanced* if it never pops below its own pushes, so never sees its
return address, and returns with its pushes all gone, as do all that it calls. Each
register and stack slot is described by its *origins*: the registers whose values on
entry it may be a copy of, COMPUTED, or the literal address of a callback. What is
proved holds for the paths along the blocks' edges, so code that relies on it has to
notice a jump that nobody guessed.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from synac.analysis.instructions import Instruction
from synac.analysis.program import Block, Program
from synac.runtime.opcodes import R0

MAX_DEPTH = 64  # words that a routine holds on the stack: each is part of every state
MAX_CELLS = 64  # words that are read by a fixed address: each lengthens a cache key
EFFORT = 40  # visits to each instruction, on average, which keeps the time linear
COMPUTED = -1
LITERAL = -2  # minus an address: the origin of that literal

Registers = frozenset[int]
State = tuple[Registers, ...]  # the origins of the eight registers, then of the stack
ALL = frozenset(range(8))


class Callee(NamedTuple):
    """A routine, with the callbacks that it is known to be given."""

    entry: int
    callbacks: tuple[tuple[int, int], ...] = ()  # a register, and the routine in it


@dataclass
class Assumptions:
    """What a client takes for granted besides the blocks' edges, and checks later."""

    callees: dict[int, set[int]] = field(default_factory=dict)  # of indirect calls
    flaws: dict[int, str] = field(default_factory=dict)  # by block, as are the callees
    local_pushes: set[int] = field(default_factory=set)  # pushes and pops that balance
    callbacks: set[int] = field(default_factory=set)  # literals that are followed


@dataclass(frozen=True)
class Summary:
    """Of a routine with all that it calls. `effects` may hold:

    in, out, wmem   it has such an instruction
    rmem            it reads memory other than its `cells`
    stray           it may go where no code was found
    """

    flaw: str | None = None  # why it is not stack-balanced; nothing else counts then
    used: Registers = frozenset()  # those whose values on entry matter
    final: State | None = None  # the registers at `ret`; None if no path returns
    touched: Registers = frozenset()  # those that are named at all
    effects: frozenset[str] = frozenset()
    cells: frozenset[int] = frozenset()  # words that are read by a fixed address
    called: Registers = frozenset()  # those whose values on entry it may call
    # Of its own blocks: the depth of the stack, and whom each calls.
    depths: dict[int, int] = field(default_factory=dict, compare=False)
    calls: dict[int, list[Callee]] = field(default_factory=dict, compare=False)
    escaped: frozenset[int] = field(default=frozenset(), compare=False)  # callbacks

    @cached_property
    def outputs(self) -> tuple[int, ...]:
        """The registers that may change."""
        return tuple(r for r, o in enumerate(self.final or ()) if o != {r})

    @cached_property
    def inputs(self) -> tuple[int, ...]:
        """The registers that are used, or are moved to another."""
        moved = {o for r, os in enumerate(self.final or ()) for o in os if o != r}
        return tuple(sorted((self.used | self.called | moved) & ALL))

    @cached_property
    def carried(self) -> tuple[int, ...]:
        """Outputs that are no inputs, and that some paths leave as they were."""
        final = self.final or ()
        return tuple(r for r in self.outputs if r in final[r] and r not in self.inputs)


class Flaw(Exception):
    pass


class Summaries:
    """Summaries by entry, worked out when first asked for."""

    def __init__(self, program: Program, assumed: Assumptions | None = None) -> None:
        self.program = program
        self.assumed = assumed or Assumptions()
        self._known: dict[Callee, Summary] = {}
        self._callers: dict[Callee, dict[Callee, None]] = defaultdict(dict)
        self._work: deque[Callee] = deque()
        self._effort = EFFORT * len(program.instructions) + 100_000

    def __getitem__(self, wanted: int | Callee) -> Summary:
        entry = Callee(wanted) if isinstance(wanted, int) else wanted
        self._so_far(entry)
        queued: set[Callee] = set()
        while self._work:  # summaries only grow, from "never returns" upwards
            routine = self._work.pop()
            queued.discard(routine)
            before = self._known[routine]
            try:
                after = before if before.flaw else _Walk(self, routine).summary()
            except Flaw as flaw:
                after = replace(before, flaw=str(flaw))
            self._known[routine] = after
            if after != before:
                callers = [c for c in self._callers[routine] if c not in queued]
                queued.update(callers)
                self._work.extendleft(callers)
        return self._known[entry]

    def called_by(self, caller: Callee, entry: Callee) -> Summary:
        """What is known of a callee so far. The caller is revisited if that grows."""
        self._callers[entry][caller] = None
        return self._so_far(entry)

    def spend(self, instructions: int) -> None:
        self._effort -= instructions
        if self._effort < 0:
            raise Flaw("the program is too tangled to follow")

    def _so_far(self, entry: Callee) -> Summary:
        if entry not in self._known:
            self._known[entry] = Summary()
            self._work.append(entry)
        return self._known[entry]


class _Walk:
    """One pass over a routine's blocks, given what is known of its callees."""

    def __init__(self, summaries: Summaries, routine: Callee) -> None:
        self.summaries, self.routine = summaries, routine
        self.program, self.assumed = summaries.program, summaries.assumed
        self.entry = routine.entry
        self.calls: dict[int, list[Callee]] = {}
        self.called: set[int] = set()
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
                    address = block.last.address
                    raise Flaw(f"it returns at {address} to a word it pushed")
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
            ALL & self.called,
            {start: len(state) - 8 for start, state in states.items()},
            self.calls,
            frozenset(LITERAL - origin for origin in self.used if origin <= LITERAL),
        )

    def _run(self, block: Block, state: list[Registers]) -> State | None:
        """The state after a block, or None if it ends in a call that never returns."""
        self.summaries.spend(len(block.instructions))
        if block.start in self.assumed.flaws:
            raise Flaw(self.assumed.flaws[block.start])
        for instruction in block.instructions:
            values = self._read(instruction, state)
            result = frozenset({COMPUTED})
            if instruction.address in self.assumed.local_pushes:
                self.used.update(*values)
            elif instruction.name == "push":
                state.append(values[0])
            elif instruction.name == "pop" and len(state) > 8:
                result = state.pop()
            elif instruction.name == "pop":
                raise Flaw(f"it pops at {instruction.address} what it did not push")
            elif instruction.name == "set":
                result = values[0]
            elif instruction.name != "call":
                self.used.update(*values)
            if instruction.roles.startswith("w"):
                state[instruction.operands[0] - R0] = result
        if len(state) > 8 + MAX_DEPTH:
            raise Flaw(f"it holds over {MAX_DEPTH} words on the stack")
        last, after = block.last, tuple(state) or None
        targets: Iterable[int] = block.targets
        if last.name == "call":
            self.called.update(*values)
            targets = self._targets(block, values[0])
            after = self._call(block, targets, state)
        if last.jumps and not targets:
            self.effects.add("stray")
        if after and last.falls_through and block.follower is None:
            self.effects.add("stray")
        return after

    def _targets(self, block: Block, origins: Registers) -> list[int]:
        known = {self._callback(origin) for origin in origins}
        if not block.indirect or None in known:
            known.update(self.assumed.callees.get(block.start, block.targets))
        return sorted(address for address in known if address is not None)

    def _callback(self, origin: int) -> int | None:
        given = dict(self.routine.callbacks)
        return LITERAL - origin if origin <= LITERAL else given.get(origin)

    def _callee(self, entry: int, state: list[Registers]) -> Callee:
        general = self.summaries.called_by(self.routine, Callee(entry))
        given = []
        for register in () if general.flaw else sorted(general.called):
            address, *others = {self._callback(o) for o in state[register]}
            if address is not None and not others:
                given.append((register, address))
        return Callee(entry, tuple(given))

    def _call(
        self, block: Block, entries: Iterable[int], state: list[Registers]
    ) -> State | None:
        def here(origins: Iterable[int]) -> Registers:
            each = (state[origin] if origin >= 0 else {origin} for origin in origins)
            return frozenset[int]().union(*each)

        after = None
        self.calls[block.start] = [self._callee(entry, state) for entry in entries]
        for callee in self.calls[block.start]:
            self.summaries.spend(1)
            summary = self.summaries.called_by(self.routine, callee)
            if summary.flaw:
                raise Flaw(f"it calls {callee.entry}, which is not stack-balanced")
            self.used |= here(summary.used.union({*summary.inputs} - summary.called))
            self.called |= here(summary.called)
            self.touched |= summary.touched
            self.effects |= summary.effects
            self.cells |= summary.cells
            if summary.final is not None:
                registers = map(here, summary.final)
                after = _join(after, (*registers, *state[8:]), callee.entry)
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
                if word < R0 and not patched:
                    self.cells.add(word)
                else:
                    self.effects.add("rmem")
            if patched:  # it can come to name any register
                self.cells.add(place)
                self.touched |= ALL
                self.used.update(*state[:8])
            elif word >= R0:
                self.touched.add(word - R0)
            if role != "w":
                named = word >= R0 and not patched
                followed = word in self.assumed.callbacks and not patched
                followed &= instruction.name in ("set", "push")
                origin = LITERAL - word if followed else COMPUTED
                values.append(state[word - R0] if named else frozenset({origin}))
        return values


def _join(a: State | None, b: State, address: int) -> State:
    if a is None:
        return b
    if len(a) != len(b):
        raise Flaw(f"two paths reach {address} with stacks of different depths")
    return tuple(x | y for x, y in zip(a, b, strict=True))

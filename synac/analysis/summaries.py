"""Each routine's use of the stack, its inputs and its outputs.

A routine has a fixed *stack effect* if all its returns take as many words from below
its return address, and leave as many, as do those of all that it calls. It is
*stack-balanced* if it does not even pop that address. Each register and stack slot is
described by its *origins*: the registers and slots whose values on entry it may be a
copy of, COMPUTED, or the literal address of a callback. What is proved holds for the
paths along the blocks' edges, so code that relies on it has to notice a jump that
nobody guessed, and has to test a return that is not certain.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from synac.analysis.instructions import Instruction
from synac.analysis.program import Block, Program
from synac.analysis.traversal import reachable
from synac.runtime.opcodes import R0

MAX_DEPTH = 64  # words that a routine holds on the stack: each is part of every state
MAX_CELLS = 64  # words that are read by a fixed address: each lengthens a cache key
EFFORT = 40  # visits to each instruction, on average, which keeps the time linear
MAX_TAKEN = 12  # words below the return address; likewise part of every state
BACK = 8 + MAX_TAKEN  # the return address's place in a state, and its origin
NEAR_BACK = BACK + 1  # the origin of what was made from it, or was loaded from its word
COMPUTED = -1
LITERAL = -2  # minus an address: the origin of that literal

Registers = frozenset[int]
State = tuple[Registers, ...]  # the origins of the eight registers, then of the stack
ALL = frozenset(range(8))
UNKNOWN, RETURNS = frozenset({COMPUTED}), frozenset({BACK, NEAR_BACK})
ON_ENTRY = tuple(frozenset({place}) for place in range(BACK + 1))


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

    flaw: str | None = None  # why it has no fixed stack effect; then all else is void
    used: Registers = frozenset()  # the registers and slots whose values matter
    final: State | None = None  # the registers and what it leaves, if it ever returns
    touched: Registers = frozenset()  # those that are named at all
    effects: frozenset[str] = frozenset()
    cells: frozenset[int] = frozenset()  # words that are read by a fixed address
    called: Registers = frozenset()  # those whose values on entry it may call
    sees_return: bool = False  # it pops its return address before it returns
    takes: int = 0  # words from below that
    is_certain: bool = True  # that it returns to just that address
    # Of its own blocks: the depth of the stack, whom each calls, and those that return.
    depths: dict[int, int] = field(default_factory=dict, compare=False)
    calls: dict[int, list[Callee]] = field(default_factory=dict, compare=False)
    returns: frozenset[int] = field(default=frozenset(), compare=False)
    escaped: frozenset[int] = field(default=frozenset(), compare=False)  # callbacks

    @property
    def leaves(self) -> int:
        return len(self.final) - 8 if self.final else 0

    @property
    def is_sound(self) -> bool:
        """Whether it returns, with a fixed stack effect, and all its code is known."""
        return not (self.flaw or "stray" in self.effects or self.final is None)

    @cached_property
    def outputs(self) -> tuple[int, ...]:
        """The registers that may change."""
        return tuple(r for r, o in enumerate((self.final or ())[:8]) if o != {r})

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

    def repeats_itself(self, cycle: tuple[int, ...]) -> bool:
        """Whether a recursion has no effects, and may make the same call twice.

        One that makes a single call for each of its own never does.
        """
        if not all(self[e].is_sound and not self[e].effects for e in cycle):
            return False
        blocks = self.program.blocks
        own = {start for entry in cycle for start in self[entry].depths}
        calls = {s for s in own if not set(cycle).isdisjoint(blocks[s].callees)}
        after = [follower for start in calls for follower in blocks[start].successors]
        return not calls.isdisjoint(reachable(after, self.program.successors))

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
        self.lowest = BACK + 1  # the length that a state has had
        self.homes: set[int | None] = set()  # of the return address; None is a pointer
        self.returns: dict[int, Registers] = {}  # by block, the origins of the address

    def summary(self) -> Summary:
        final: State | None = None
        states = {self.entry: ON_ENTRY}
        work = {self.entry: None}
        while work:
            del work[start := next(iter(work))]
            block, state = self.program.blocks[start], list(states[start])
            target = self._run(block, state)
            successors = block.successors
            if self._is_return(block, target, state):
                self.returns[start] = target
                final = _join(final, tuple(state), start)
                successors = () if block.follower is None else (block.follower,)
            elif block.last.jumps and not (block.calls or block.targets):
                self.effects.add("stray")
            after = self._call(block, target, state) if block.calls else tuple(state)
            if after is None:  # the call never returns
                continue
            if (
                block.last.falls_through
                and block.follower is None
                and not block.walks_in
            ):
                self.effects.add("stray")
            for successor in successors:
                joined = _join(states.get(successor), after, successor)
                if joined != states.get(successor):
                    states[successor], work[successor] = joined, None
        if len(self.cells) > MAX_CELLS or "rmem" in self.effects:
            self.effects.add("rmem")
            self.cells.clear()
        return Summary(
            used=frozenset(origin for origin in self.used if 0 <= origin < BACK),
            final=final and final[:8] + final[min(self.lowest, BACK) :],
            touched=frozenset(self.touched),
            effects=frozenset(self.effects),
            cells=frozenset(self.cells),
            called=ALL & self.called,
            sees_return=self.lowest <= BACK,
            takes=max(BACK - self.lowest, 0),
            is_certain=all(origins == {BACK} for origins in self.returns.values()),
            depths={start: len(state) - BACK - 1 for start, state in states.items()},
            calls=self.calls,
            returns=frozenset(self.returns),
            escaped=frozenset(LITERAL - o for o in self.used if o <= LITERAL),
        )

    def _run(self, block: Block, state: list[Registers]) -> Registers:
        """Run a block up to its jump, and give the origins of the target."""
        self.summaries.spend(len(block.instructions))
        if block.start in self.assumed.flaws:
            raise Flaw(self.assumed.flaws[block.start])
        for instruction in block.instructions:
            values = self._read(instruction, state)
            result = self._result(instruction, values, state)
            if instruction.roles.startswith("w"):
                state[instruction.operands[0] - R0] = result
        if block.walks_in:
            state.append(UNKNOWN)
        if len(state) > BACK + MAX_DEPTH:
            raise Flaw(f"it holds over {MAX_DEPTH} words on the stack")
        if block.last.name == "ret":
            is_plain = len(state) == self.lowest == BACK + 1
            return state.pop() if is_plain else self._pop(state, 1, block.last)[0]
        return values[-1] if block.last.jumps else UNKNOWN

    def _result(
        self, instruction: Instruction, values: list[Registers], state: list[Registers]
    ) -> Registers:
        name = instruction.name
        if instruction.address in self.assumed.local_pushes:
            self.used.update(*values)
        elif name == "push":
            state.append(values[0])
        elif name == "pop":
            return self._pop(state, 1, instruction)[0]
        elif name == "set":
            return values[0]
        elif name != "call":
            self.used.update(*values)
        if name == "wmem" and values[1] <= RETURNS:
            self.homes.add(instruction.literal(0))
        is_reloaded = name == "rmem" and instruction.literal(1) in self.homes
        if is_reloaded or (name == "add" and any(each <= RETURNS for each in values)):
            return frozenset({NEAR_BACK})
        return UNKNOWN

    def _pop(self, state: list[Registers], count: int, at: Instruction) -> State:
        lowest = len(state) - count
        if lowest < 8:
            raise Flaw(f"it pops at {at.address} what it did not push")
        self.lowest = min(self.lowest, lowest)
        popped, state[lowest:] = tuple(state[lowest:]), []
        return popped

    def _is_return(
        self, block: Block, target: Registers, state: list[Registers]
    ) -> bool:
        address, is_ret = block.last.address, block.last.name == "ret"
        is_table = None in self.homes and block.targets and BACK not in target
        if target <= RETURNS and block.last.name != "call" and not is_table:
            return True
        if BACK in target:
            raise Flaw(f"it may go on at {address} as its caller's coroutine")
        if is_ret and not block.targets:
            where = (
                "a word it pushed" if len(state) >= self.lowest > BACK else "elsewhere"
            )
            raise Flaw(f"it returns at {address} to {where}")
        if (
            block.indirect
            and not block.calls
            and len(state) <= BACK
            and not block.version
        ):
            raise Flaw(f"it may go on at {address} as its caller's coroutine")
        self.used |= target if is_ret else set()
        return False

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
        self, block: Block, target: Registers, state: list[Registers]
    ) -> State | None:
        def here(origins: Iterable[int]) -> Registers:
            return frozenset[int]().union(*map(passed, origins))

        def passed(origin: int) -> Iterable[int]:
            if 0 <= origin < BACK:  # the callee's slots are counted from the top
                return state[origin if origin < 8 else origin - BACK]
            return {origin} if origin < 0 else UNKNOWN

        after, entries = None, self._targets(block, target)
        self.called |= target
        self.effects |= set() if entries else {"stray"}
        self.calls[block.start] = [self._callee(entry, state) for entry in entries]
        for callee in self.calls[block.start]:
            self.summaries.spend(1)
            summary = self.summaries.called_by(self.routine, callee)
            if summary.flaw:
                raise Flaw(f"it calls {callee.entry}, which has no fixed stack effect")
            self._pop(kept := state[:], summary.takes, block.last)
            self.used |= here(summary.used.union({*summary.inputs} - summary.called))
            self.called |= here(summary.called)
            self.touched |= summary.touched
            self.effects |= summary.effects
            self.cells |= summary.cells
            if summary.final is not None:
                final = [*map(here, summary.final)]
                after = _join(after, (*final[:8], *kept[8:], *final[8:]), callee.entry)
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
    return tuple(x if x is y else x | y for x, y in zip(a, b, strict=True))

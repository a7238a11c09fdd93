"""Basic block versioning, for routines that treat return addresses as data.

Coroutines, chains of pushed addresses and helpers that return for their callers have no
calls and returns that pair up. So each block that such a routine runs gets a version
for each arrangement of addresses on the stack. In a version, a `ret` is a jump to a
known place, and the call of such a helper is a push and a jump. Loops then show as
loops, and the routine around them is often stack-balanced after all.

Like all analysis, this is only a hint: each of those jumps tests what it has popped.
"""

from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import replace
from typing import NamedTuple

from synac.analysis.instructions import Instruction
from synac.analysis.program import VERSION, Block, Program
from synac.analysis.routines import recursions
from synac.analysis.summaries import Summaries
from synac.analysis.traversal import loop_forest, reachable, reverse_postorder
from synac.runtime.opcodes import R0

# These bound the time, and the blocks that are added. Beyond them, the JIT takes over.
MAX_VERSIONS = 600  # in one routine
MAX_STACK = 96  # words
MAX_DEPTHS = 3  # of the stack at one block: with more, it is growing in a loop
EFFORT = 10  # visits to each instruction, on average
BACK = -1  # the label of the routine's own return address

Labels = frozenset[int]  # the addresses that a word may be; none if it is only data
Held = dict[int, Labels]  # by a register's operand word, or by address
DATA: Labels = frozenset()


class Context(NamedTuple):
    start: int  # of the block
    stack: tuple[Labels, ...]
    taken: int  # words that were popped from below that stack


class StackEffect(NamedTuple):
    takes: int
    leaves: int


def with_versions(program: Program, excluded: Container[int] = ()) -> Program:
    """The first block of such a routine leads to versions, unless it is `excluded`."""
    explorer = Explorer(program)
    blocks, owner, covered = dict(program.blocks), dict(program.owner), set[int]()
    for walk in sorted(explorer.walks(), key=lambda walk: -len(walk.edges)):
        if walk.entry not in covered and walk.entry not in excluded:
            covered.update(context.start for context in walk.edges)
            for block in walk.versions(first=len(blocks)):
                blocks[block.start], owner[block.start] = block, walk.entry
    if not covered:
        return program
    cycles = recursions(blocks)
    routines = {
        e: replace(r, cycle=cycles.get(e, ())) for e, r in program.routines.items()
    }
    loops = loop_forest([*routines, *blocks], lambda start: blocks[start].successors)
    return replace(program, blocks=blocks, owner=owner, routines=routines, loops=loops)


class Explorer:
    def __init__(self, program: Program) -> None:
        self.program, self.summaries = program, Summaries(program)
        self.effort = EFFORT * len(program.instructions) + 20_000
        self.effects: dict[int, StackEffect] = {}  # of routines that have been walked
        self.odd: set[int] = set()  # those that may go elsewhere than to their caller
        fallen_into = {block.follower for block in program.blocks.values()}
        after_calls = {b.follower for b in program.blocks.values() if b.callees}
        self.labels = (program.blocks.keys() - (fallen_into - after_calls)) - {0}

    def walks(self) -> list["Walk"]:
        """Those that found out where some address leads."""
        program, found = self.program, []

        def callees(entry: int) -> list[int]:
            blocks = program.blocks_of(program.routines[entry])
            return [callee for block in blocks for callee in block.callees]

        direct = {
            s: replace(b, targets=()) if b.indirect else b
            for s, b in program.blocks.items()
        }
        recursive = recursions(direct)
        for entry in reversed(reverse_postorder(program.routines, callees)):
            if self.summaries[entry].flaw and self.effort > 0:
                walk = Walk(self, entry)
                if walk.effect:
                    self.effects[entry] = walk.effect
                if walk.is_odd and entry not in recursive:
                    self.odd.add(entry)
                if walk.resolved and not (
                    walk.is_odd and program.routines[entry].callers
                ):
                    found.append(walk)
        return found

    def effect(self, entry: int) -> StackEffect:
        summary = self.summaries[entry]
        usual = StackEffect(
            *(0, 0) if summary.flaw else (summary.takes, summary.leaves)
        )
        return self.effects.get(entry, usual)


class Walk:
    """Through one routine, and through the odd ones that it calls."""

    def __init__(self, explorer: Explorer, entry: int) -> None:
        self.explorer, self.program, self.entry = explorer, explorer.program, entry
        self.effect: StackEffect | None = None
        self.is_odd = self.resolved = False
        self.first = Context(entry, (frozenset({BACK}),), 0)
        # For each context, those of its targets and of its follower.
        self.edges: dict[Context, tuple[list[Context], Context | None]] = {}
        self._walks_in: set[Context] = set()
        held: dict[Context, Held] = {self.first: {}}
        depths: dict[object, set[int]] = defaultdict(set)
        work = {self.first: None}
        while work and explorer.effort > 0:
            del work[context := next(iter(work))]
            self._run(context, after := dict(held[context]))
            for onward in self._successors(context):
                labels = onward.start, *filter(None, onward.stack)
                depths[labels].add(len(onward.stack) - onward.taken)
                grows = (
                    len(depths[labels]) > MAX_DEPTHS or len(onward.stack) > MAX_STACK
                )
                if onward in held or not (grows or len(held) >= MAX_VERSIONS):
                    before = held.get(onward)
                    held[onward] = _join(before or {}, after)
                    if held[onward] != before:
                        work[onward] = None

    def versions(self, first: int) -> list[Block]:
        """Numbered from `first`. An edge that was cut leads to a plain block."""
        contexts = [
            c for c in reachable([self.first], self._successors) if c in self.edges
        ]
        numbers = {context: n for n, context in enumerate(contexts, first)} | {
            self.first: 0
        }

        def start(context: Context) -> int:
            return context.start + VERSION * numbers.get(context, 0)

        def version(context: Context) -> Block:
            block, (targets, follower) = (
                self.program.blocks[context.start],
                self.edges[context],
            )
            walks_in = context in self._walks_in
            return replace(
                block,
                version=numbers[context],
                targets=(
                    tuple(map(start, targets)) if targets or walks_in else block.callees
                ),
                follower=follower and start(follower),
                walks_in=walks_in,
                returns=block.returns and not targets,
            )

        return [version(context) for context in contexts]

    def _successors(self, context: Context) -> list[Context]:
        targets, follower = self.edges.get(context, ([], None))
        return [*targets, follower] if follower else targets

    def _run(self, context: Context, held: Held) -> None:
        block = self.program.blocks[context.start]
        self.explorer.effort -= len(block.instructions)
        self._stack, self._taken = list(context.stack), context.taken
        for instruction in block.instructions:
            self._step(instruction, held)
        last, targets, follower = block.last, set(block.targets), block.follower
        if last.name == "ret":
            targets = self._jump(self._pop(), set(), is_ret=True)
        elif block.indirect:
            labels = held.get(last.operands[-1], DATA)
            if last.name == "call":
                self.is_odd |= BACK in labels
                labels -= {BACK}
            if last.name != "call" or self._is_jump(labels):
                targets = self._jump(labels, targets, is_ret=False)
        if last.name == "call" and self._is_jump(targets):
            self._walks_in.add(context)
            self._stack.append(frozenset({last.next}))
            follower = None
        elif last.name == "call":
            self._pass_call(min(targets, default=None), held)
            targets = set()
        state = tuple(self._stack), self._taken
        self.edges[context] = (
            [Context(t, *state) for t in sorted(targets) if t in self.program.blocks],
            None if follower is None else Context(follower, *state),
        )

    def _jump(self, labels: Labels, guesses: set[int], is_ret: bool) -> set[int]:
        if labels == {BACK}:
            self.effect = self.effect or StackEffect(self._taken, len(self._stack))
            return set()
        has_left = not any(BACK in labels for labels in self._stack)
        self.is_odd |= (is_ret and not labels) or (has_left and not is_ret)
        self.resolved |= bool(labels - {BACK})
        return set(labels - {BACK}) or guesses

    def _is_jump(self, targets: Iterable[int]) -> bool:
        routines = self.program.routines
        return any(t in self.explorer.odd or t not in routines for t in targets)

    def _pass_call(self, callee: int | None, held: Held) -> None:
        if callee is not None:
            takes, leaves = self.explorer.effect(callee)
            for _ in range(takes):
                self._pop()
            self._stack += [DATA] * leaves
            for register in self.explorer.summaries[callee].outputs:
                held.pop(R0 + register, None)

    def _pop(self) -> Labels:
        self._taken += not self._stack
        return self._stack.pop() if self._stack else DATA

    def _step(self, instruction: Instruction, held: Held) -> None:
        def read(word: int) -> Labels:
            if word in self.explorer.labels:
                return frozenset({word})
            return held.get(word, DATA) if word >= R0 else DATA

        match instruction.name, instruction.operands:
            case "push", (word,):
                self._stack.append(read(word))
            case "pop", (register,):
                held[register] = self._pop()
            case "set", (register, word):
                held[register] = read(word)
            case "wmem", (address, word) if address < R0:
                held[address] = read(word)
            case "rmem", (register, address) if address < R0:
                first = self.program.memory[address]
                held[register] = held.get(address, read(first) if first < R0 else DATA)
            case _, (register, *_) if instruction.roles[0] == "w":
                held.pop(register, None)


def _join(a: Held, b: Held) -> Held:
    both = {word: a.get(word, DATA) | b.get(word, DATA) for word in a.keys() | b.keys()}
    return {word: labels for word, labels in both.items() if labels}

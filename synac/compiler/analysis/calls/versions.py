"""Basic block versioning, for routines that treat return addresses as data.

Coroutines, chains of pushed addresses and helpers that return for their callers have no
calls and returns that pair up. So each block that such a routine runs gets a version
for each arrangement of addresses on the stack. In a version, a `ret` is a jump to a
known place, and the call of such a helper is a push and a jump. Loops then show as
loops, and the routine around them is often stack-balanced after all.

The lattice holds, for each word, the *labels* that it may be: addresses at which a
block starts. A *context* is a block with the labels on the stack. Those in registers
and at fixed addresses are joined by union instead, so they make no new versions.

None of this is proved. Each of those jumps still tests what it has popped.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from synac.compiler.analysis.budget import Budget
from synac.compiler.analysis.code.blocks import VERSION, Block
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.code.routines import recursions
from synac.compiler.analysis.framework.dataflow import solve
from synac.compiler.analysis.framework.transfer import AbstractMachine
from synac.compiler.analysis.framework.traversal import reachable, reverse_postorder
from synac.compiler.analysis.instructions import Instruction, Opcode
from synac.compiler.analysis.summaries.summary import Summaries

# These bound the time, and the blocks that are added. Beyond them, the JIT takes over.
MAX_VERSIONS = 600  # in one routine
MAX_STACK = 96  # words
MAX_DEPTHS = 3  # of the stack at one block: with more, it is growing in a loop
EFFORT, EFFORT_PER_INSTRUCTION = 20_000, 1  # visits to instructions


class Own(Enum):
    RETURN = auto()  # the label of the routine's own return address


Labels = frozenset[int | Own]
DATA: Labels = frozenset()  # a word that is no label


class Context(NamedTuple):
    start: int  # of the block
    stack: tuple[Labels, ...]
    taken: int  # words that were popped from below that stack


class Held(NamedTuple):
    registers: tuple[Labels, ...]
    words: Mapping[int, Labels]  # by address


class StackEffect(NamedTuple):
    takes: int
    leaves: int


class Edges(NamedTuple):
    targets: list[Context]
    follower: Context | None
    walks_in: bool  # its call is taken for a push and a jump


def with_versions(summaries: Summaries, excluded: Container[int] = ()) -> Program:
    """Return the program with versions of the blocks of its flawed routines.

    The first block of such a routine leads to versions, unless it is `excluded`.
    """
    program = summaries.program
    if not any(summaries[entry].flaw for entry in program.routines):
        return program
    blocks, owner, covered = dict(program.blocks), dict(program.owner), set[int]()
    for walk in sorted(Explorer(summaries).walks(), key=lambda w: -len(w.edges)):
        if walk.entry not in covered and walk.entry not in excluded:
            covered.update(context.start for context in walk.edges)
            for block in walk.versions(first=len(blocks)):
                blocks[block.start], owner[block.start] = block, walk.entry
    return replace(program, blocks=blocks, owner=owner) if covered else program


class Explorer:
    """Finds the versions of each flawed routine, callees first."""

    def __init__(self, summaries: Summaries) -> None:
        self.program = program = summaries.program
        self.summaries = summaries
        self.budget = Budget(
            EFFORT + EFFORT_PER_INSTRUCTION * len(program.instructions)
        )
        self.effects: dict[int, StackEffect] = {}  # of routines that have been walked
        self.odd: set[int] = set()  # those that may go elsewhere than to their caller
        fallen_into = {block.follower for block in program.blocks.values()}
        after_calls = {b.follower for b in program.blocks.values() if b.callees}
        self.labels = (program.blocks.keys() - (fallen_into - after_calls)) - {0}

    def walks(self) -> Iterator["Walk"]:
        """Yield the walks that found out where some address leads."""
        program = self.program

        def callees(entry: int) -> list[int]:
            blocks = program.blocks_of(program.routines[entry])
            return [callee for block in blocks for callee in block.callees]

        called = {callee for entry in program.routines for callee in callees(entry)}
        direct = {
            start: replace(block, targets=()) if block.indirect else block
            for start, block in program.blocks.items()
        }
        recursive = recursions(direct)
        for entry in reversed(reverse_postorder(program.routines, callees)):
            if self.summaries[entry].flaw and not self.budget.is_spent:
                walk = Walk(self, entry)
                if walk.effect:
                    self.effects[entry] = walk.effect
                if walk.is_odd and entry not in recursive:
                    self.odd.add(entry)
                if walk.resolved and not (walk.is_odd and entry in called):
                    yield walk

    def effect(self, entry: int) -> StackEffect:
        if entry in self.effects:
            return self.effects[entry]
        if (summary := self.summaries[entry]).flaw:
            return StackEffect(0, 0)
        return StackEffect(summary.takes, summary.leaves)


class LabelMachine(AbstractMachine[Labels]):
    unknown = DATA

    def __init__(self, memory: list[int], labels: Container[int]) -> None:
        self.memory, self.labels = memory, labels

    def resume(self, context: Context, held: Held) -> None:
        self.begin(held.registers, context.stack)
        self.words, self.taken = dict(held.words), context.taken

    def held(self) -> Held:
        words = {address: labels for address, labels in self.words.items() if labels}
        return Held(tuple(self.registers), words)

    def literal(self, instruction: Instruction, word: int) -> Labels:
        return frozenset({word}) if word in self.labels else DATA

    def load(self, instruction: Instruction, address: Labels) -> Labels:
        if (word := instruction.cell) is None:
            return DATA
        return self.words.get(word, self.literal(instruction, self.memory[word]))

    def store(self, instruction: Instruction, address: Labels, value: Labels) -> None:
        if (word := instruction.cell) is not None:
            self.words[word] = value

    def pop(self, instruction: Instruction) -> Labels:
        self.taken += not self.stack
        return super().pop(instruction)


class Walk:
    """A walk through one routine, and through its callees that may not return to it."""

    def __init__(self, explorer: Explorer, entry: int) -> None:
        self.explorer, self.program, self.entry = explorer, explorer.program, entry
        self.machine = LabelMachine(self.program.memory, explorer.labels)
        self.effect: StackEffect | None = None
        self.is_odd = self.resolved = False
        self.first = Context(entry, (frozenset({Own.RETURN}),), 0)
        self.edges: dict[Context, Edges] = {}
        self._admitted = {self.first}
        self._depths: dict[object, set[int]] = defaultdict(set)
        solve({self.first: Held((DATA,) * 8, {})}, self._flow, _join)

    def versions(self, first: int) -> list[Block]:
        """Return the blocks, numbered from `first`.

        An edge that was cut leads to the original.
        """
        reached = reachable([self.first], self._successors)
        contexts = [context for context in reached if context in self.edges]
        numbers = {context: n for n, context in enumerate(contexts, first)}
        numbers[self.first] = 0

        def start(context: Context) -> int:
            return context.start + VERSION * numbers.get(context, 0)

        def version(context: Context) -> Block:
            block = self.program.blocks[context.start]
            targets, follower, walks_in = self.edges[context]
            jumps = targets or walks_in
            return replace(
                block,
                version=numbers[context],
                targets=tuple(map(start, targets)) if jumps else block.callees,
                follower=follower and start(follower),
                walks_in=walks_in,
                returns=block.returns and not targets,
            )

        return [version(context) for context in contexts]

    def _successors(self, context: Context) -> list[Context]:
        targets, follower, _ = self.edges.get(context, Edges([], None, False))
        return [*targets, follower] if follower else targets

    def _flow(self, context: Context, held: Held) -> Iterator[tuple[Context, Held]]:
        if self.explorer.budget.is_spent:
            return
        block = self.program.blocks[context.start]
        self.explorer.budget.spend(len(block.instructions))
        self.machine.resume(context, held)
        self.edges[context] = self._run(block)
        after = self.machine.held()
        yield from ((c, after) for c in self._successors(context) if self._admit(c))

    def _admit(self, context: Context) -> bool:
        """Return whether a context has a version, or can be given one."""
        depths = self._depths[context.start, *filter(None, context.stack)]
        depths.add(len(context.stack) - context.taken)
        grows = len(depths) > MAX_DEPTHS or len(context.stack) > MAX_STACK
        if not grows and len(self._admitted) < MAX_VERSIONS:
            self._admitted.add(context)
        return context in self._admitted

    def _run(self, block: Block) -> Edges:
        machine, last = self.machine, block.last
        labels = machine.run(block.instructions)
        is_call = last.opcode is Opcode.CALL
        targets, follower = set(block.targets), block.follower
        if last.opcode is Opcode.RET:
            targets = self._jump(labels, set(), is_ret=True)
        elif block.indirect:
            if last.target is not None:  # the literal there is only a placeholder
                labels = DATA
            if is_call:
                self.is_odd |= Own.RETURN in labels
                labels -= {Own.RETURN}
            if not is_call or self._is_jump(labels):
                targets = self._jump(labels, targets, is_ret=False)
        walks_in = is_call and self._is_jump(targets)
        if walks_in:
            machine.stack.append(frozenset({last.next}))
            follower = None
        elif is_call and targets:
            self._pass_call(last, min(targets))
            targets = set()
        state = tuple(machine.stack), machine.taken
        return Edges(
            [Context(t, *state) for t in sorted(targets) if t in self.program.blocks],
            None if follower is None else Context(follower, *state),
            walks_in,
        )

    def _jump(self, labels: Labels, guesses: set[int], is_ret: bool) -> set[int]:
        stack = self.machine.stack
        if labels == {Own.RETURN}:
            self.effect = self.effect or StackEffect(self.machine.taken, len(stack))
            return set()
        has_left = not any(Own.RETURN in word for word in stack)
        self.is_odd |= (is_ret and not labels) or (has_left and not is_ret)
        addresses = {label for label in labels if isinstance(label, int)}
        self.resolved |= bool(addresses)
        return addresses or guesses

    def _is_jump(self, targets: Iterable[int | Own]) -> bool:
        routines = self.program.routines
        return any(t in self.explorer.odd or t not in routines for t in targets)

    def _pass_call(self, call: Instruction, callee: int) -> None:
        takes, leaves = self.explorer.effect(callee)
        for _ in range(takes):
            self.machine.pop(call)
        self.machine.stack += [DATA] * leaves
        for register in self.explorer.summaries[callee].outputs:
            self.machine.registers[register] = DATA


def _join(a: Held, b: Held) -> Held:
    words = a.words.keys() | b.words.keys()
    return Held(
        tuple(map(frozenset.union, a.registers, b.registers)),
        {word: a.words.get(word, DATA) | b.words.get(word, DATA) for word in words},
    )

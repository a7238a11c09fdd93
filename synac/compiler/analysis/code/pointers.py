"""Guessing where indirect jumps, calls and writes lead, by following constants.

Each register and each of the top words of the stack is described by a set of *guesses*:
it may be a certain number, a word loaded from a certain table, and so on. The sets flow
along the blocks' edges and into callees, and are joined by union.

This is not sound, and need not be. It takes for granted whatever is usual, such as that
a register which a routine pushes is restored, and so all that rests on it is marked as
assumed. Compiled code compares each guessed target before it goes there.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cache
from itertools import islice
from typing import NamedTuple

from synac.compiler.analysis.budget import Budget
from synac.compiler.analysis.code.blocks import Block
from synac.compiler.analysis.framework.dataflow import solve
from synac.compiler.analysis.framework.transfer import AbstractMachine
from synac.compiler.analysis.framework.traversal import reachable, roots_of
from synac.compiler.analysis.instructions import Instruction, Opcode
from synac.runtime.opcodes import R0

MAX_GUESSES = 24  # for one word; beyond that it may be anything
MAX_CALLEE = 16  # blocks that are looked at for what a call changes
MAX_STACK = 8  # words that are followed: more find more targets, and take longer


class Form(IntEnum):
    """How a word is made from the number in a guess."""

    NUMBER = auto()  # the number itself
    CELL = auto()  # the word at that address
    OFFSET = auto()  # that address plus an unknown index
    TABLE = auto()  # a word of the table at that address
    COMPUTED = auto()  # from input, or by arithmetic that is no indexing
    UNKNOWN = auto()
    ANYTHING = auto()  # there were too many guesses to keep


class Guess(NamedTuple):
    kind: Form
    number: int = 0


Guesses = frozenset[Guess]
COMPUTED = frozenset({Guess(Form.COMPUTED)})
UNKNOWN = frozenset({Guess(Form.UNKNOWN)})
ANYTHING = frozenset({Guess(Form.ANYTHING)})
LOADED = {Form.NUMBER: Form.CELL, Form.OFFSET: Form.TABLE}  # by the address's form


class State(NamedTuple):
    registers: tuple[Guesses, ...] = (UNKNOWN,) * 8
    top: tuple[Guesses, ...] = ()  # of the stack, the topmost word first


class Store(NamedTuple):
    instruction: Instruction
    address: Guesses
    value: Guesses


@dataclass(frozen=True)
class Pointers:
    targets: Mapping[int, Guesses]  # of each jump or call through a register
    stored: Mapping[int, frozenset[int]]  # words, and the numbers written to them
    buffers: frozenset[int]  # other likely targets of writes
    escaped: frozenset[int]  # numbers that are pushed, or are written anywhere
    recorded: frozenset[int]  # numbers that are written through a pointer


NO_POINTERS = Pointers({}, {}, frozenset(), frozenset(), frozenset())


def of_kind(guesses: Guesses, kind: Form) -> list[int]:
    return sorted(guess.number for guess in guesses if guess.kind is kind)


def follow_pointers(blocks: Mapping[int, Block], budget: Budget) -> Pointers:
    """Follow constants through all blocks.

    Once the budget of instructions is spent, no block gets a second visit.
    """
    machine, visited = _Machine(), set[int]()

    @cache
    def results(entry: int) -> set[int | None]:
        """Return the registers that a routine's first blocks write, and do not save."""
        starts = islice(reachable([entry], lambda s: blocks[s].successors), MAX_CALLEE)
        code = [i for start in starts for i in blocks[start].instructions]
        saves = (i for i in code if i.opcode in (Opcode.PUSH, Opcode.WMEM))
        return {i.destination for i in code} - {i.operands[-1] - R0 for i in saves}

    def flow(start: int, state: State) -> Iterator[tuple[int, State]]:
        block = blocks[start]
        if start in visited:
            if budget.is_spent:
                return
            budget.spend(len(block.instructions))
        visited.add(start)
        machine.begin(state.registers, reversed(state.top))
        target = machine.run(block.instructions)
        if block.last.jumps and block.last.target is None:
            machine.targets[block.last.address] = target
        registers = tuple(machine.registers)
        lost = results(block.callees[0]) if block.callees and not block.indirect else ()
        kept = (UNKNOWN if r in lost else each for r, each in enumerate(registers))
        after = State(tuple(kept), tuple(reversed(machine.stack)))
        yield from ((successor, after) for successor in block.successors)
        yield from ((callee, State(registers)) for callee in block.callees)

    code = [i for block in blocks.values() for i in block.instructions]
    if any(map(_needs_registers, code)):
        roots = roots_of(blocks, lambda s: blocks[s].successors + blocks[s].callees)
        solve(dict.fromkeys(roots, State()), flow, _join_states)
    else:
        machine.begin(State().registers)
        machine.run(i for i in code if i.opcode is Opcode.WMEM)
    return _gather(machine, blocks)


def _needs_registers(instruction: Instruction) -> bool:
    if instruction.opcode is Opcode.WMEM:
        return max(instruction.operands) >= R0
    return instruction.jumps and instruction.target is None


def _gather(machine: "_Machine", blocks: Mapping[int, Block]) -> Pointers:
    stores = machine.stores.values()
    stored: dict[int, frozenset[int]] = defaultdict(frozenset)
    buffers, recorded = set[int](), set[int]()
    patched = {store.instruction.cell for store in stores}
    for instruction, address, value in stores:
        numbers = of_kind(address, Form.NUMBER)
        # Skip a pointer that moves, and an address operand that is only a placeholder.
        if len(numbers) == len(address) and instruction.address + 1 not in patched:
            for word in numbers:
                stored[word] = stored[word].union(of_kind(value, Form.NUMBER))
        else:
            recorded.update(of_kind(value, Form.NUMBER))
            buffers.update(numbers, of_kind(address, Form.OFFSET))
    passed_on = {*machine.pushed.values(), *(store.value for store in stores)}
    return Pointers(
        dict(sorted(machine.targets.items())),
        dict(stored),
        frozenset(buffers - blocks.keys()),
        frozenset(n for value in passed_on for n in of_kind(value, Form.NUMBER)),
        frozenset(recorded),
    )


class _Machine(AbstractMachine[Guesses]):
    """An abstract machine that notes what each instruction was last seen to do."""

    unknown = UNKNOWN

    def __init__(self) -> None:
        self.targets: dict[int, Guesses] = {}
        self.stores: dict[int, Store] = {}
        self.pushed: dict[int, Guesses] = {}

    def literal(self, instruction: Instruction, word: int) -> Guesses:
        return _number(word)

    def compute(self, instruction: Instruction, values: list[Guesses]) -> Guesses:
        return _sum(*values) if instruction.opcode is Opcode.ADD else COMPUTED

    def load(self, instruction: Instruction, address: Guesses) -> Guesses:
        return frozenset(
            Guess(LOADED[kind], number) if kind in LOADED else Guess(Form.UNKNOWN)
            for kind, number in address
        )

    def store(self, instruction: Instruction, address: Guesses, value: Guesses) -> None:
        self.stores[instruction.address] = Store(instruction, address, value)

    def push(self, instruction: Instruction, value: Guesses) -> None:
        self.pushed[instruction.address] = value
        self.stack.append(value)
        del self.stack[:-MAX_STACK]


@cache
def _number(word: int) -> Guesses:
    return frozenset({Guess(Form.NUMBER, word)})


def _sum(a: Guesses, b: Guesses) -> Guesses:
    left, right = of_kind(a, Form.NUMBER), of_kind(b, Form.NUMBER)
    if len(a) == len(b) == len(left) == len(right) == 1:
        return _number((left[0] + right[0]) % R0)
    # One side is a base and the other an index. A base is the larger, as a rule.
    if bases := left + right + of_kind(a | b, Form.OFFSET):
        return frozenset({Guess(Form.OFFSET, max(bases))})
    return COMPUTED if a == b == COMPUTED else UNKNOWN


def _join(a: Guesses, b: Guesses) -> Guesses:
    if a is b or b <= a:
        return a
    both = a | b
    return ANYTHING if len(both) > MAX_GUESSES or ANYTHING in (a, b) else both


def _join_states(a: State, b: State) -> State:
    """Join two states. Of stacks that differ in depth, only the common top is kept."""
    registers = tuple(map(_join, a.registers, b.registers))
    return State(registers, tuple(map(_join, a.top, b.top)))

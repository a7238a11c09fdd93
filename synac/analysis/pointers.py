"""Guessing where indirect jumps, calls and writes lead, by following constants.

The results are hints. Compiled code checks each one before relying on it, so this
analysis may assume whatever is usual, such as that calls keep the registers.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from synac.analysis.instructions import Instruction
from synac.analysis.program import Block
from synac.runtime.opcodes import R0

MAX_FACTS = 24  # for one register; beyond that it holds anything
MAX_VISITS = 32  # of one block, which keeps the time linear
MAX_STACK = 8  # words that are followed: more find more targets, and take longer


class Kind(Enum):
    NUMBER = auto()  # the number itself
    CELL = auto()  # the word at that address
    OFFSET = auto()  # that address plus an unknown index
    TABLE = auto()  # a word of the table at that address
    UNKNOWN = auto()
    ANYTHING = auto()  # too many facts to keep


Facts = frozenset[tuple[Kind, int]]
State = tuple[Facts, ...]  # the eight registers, then the top of the stack
UNKNOWN: Facts = frozenset({(Kind.UNKNOWN, 0)})
ANYTHING: Facts = frozenset({(Kind.ANYTHING, 0)})


@dataclass
class Pointers:
    targets: dict[int, Facts] = field(default_factory=dict)  # by instruction
    stored: dict[int, set[int]] = field(  # word -> numbers that are written to it
        default_factory=lambda: defaultdict(set)
    )
    buffers: set[int] = field(default_factory=set)  # other likely targets of writes
    cells: set[int] = field(default_factory=set)  # words that hold a write's address


def of_kind(facts: Facts, kind: Kind) -> list[int]:
    return sorted(value for its_kind, value in facts if its_kind is kind)


def follow_pointers(blocks: Mapping[int, Block]) -> Pointers:
    pointers = Pointers()
    instructions = [i for block in blocks.values() for i in block.instructions]
    needed = any(
        (i.jumps and i.target is None) or (i.name == "wmem" and max(i.operands) >= R0)
        for i in instructions
    )
    states = _flow(blocks) if needed else {}
    writes: list[tuple[Instruction, Facts, Facts]] = []
    for start, block in blocks.items():
        state = list(states.get(start, (UNKNOWN,) * 8))
        for i in block.instructions:
            if i.name == "wmem":
                place, value = i.operands
                writes.append((i, _read(state, place), _read(state, value)))
            elif i.jumps and i.target is None:
                pointers.targets[i.address] = _read(state, i.operands[-1])
            if needed:
                _step(state, i)
    patched = {i.operands[0] for i, _, _ in writes}
    for i, addresses, values in writes:
        numbers = of_kind(addresses, Kind.NUMBER)
        # Skip a pointer that moves, and an address operand that is only a placeholder.
        if len(numbers) == len(addresses) and i.address + 1 not in patched:
            for address in numbers:
                pointers.stored[address].update(of_kind(values, Kind.NUMBER))
        else:
            pointers.cells.update(of_kind(addresses, Kind.CELL))
            bases = numbers + of_kind(addresses, Kind.OFFSET)
            pointers.buffers.update(base for base in bases if base not in blocks)
    return pointers


def _flow(blocks: Mapping[int, Block]) -> dict[int, State]:
    states: dict[int, State] = {}
    visits: Counter[int] = Counter()
    entered = {t for block in blocks.values() for t in block.successors + block.callees}
    for root in sorted(blocks, key=entered.__contains__):
        if root in states:
            continue
        states[root] = (UNKNOWN,) * 8
        work, queued = [(0, root)], {root}
        while work:
            start = heapq.heappop(work)[1]
            queued.remove(start)
            visits[start] += 1
            block, state = blocks[start], list(states[start])
            for instruction in block.instructions:
                _step(state, instruction)
            arrivals = [(target, tuple(state)) for target in block.successors]
            arrivals += [(callee, tuple(state[:8])) for callee in block.callees]
            for target, arriving in arrivals:
                before = states.get(target)
                states[target] = tuple(map(_join, before or arriving, arriving))
                if states[target] != before and target not in queued:
                    if visits[target] < MAX_VISITS:
                        queued.add(target)
                        heapq.heappush(work, (visits[target], target))
    return states


def _join(a: Facts, b: Facts) -> Facts:
    if a is b:
        return a
    both = a | b
    return ANYTHING if len(both) > MAX_FACTS or ANYTHING in (a, b) else both


def _read(state: list[Facts], word: int) -> Facts:
    return state[word - R0] if word >= R0 else frozenset({(Kind.NUMBER, word)})


def _step(state: list[Facts], instruction: Instruction) -> None:
    name, operands = instruction.name, instruction.operands
    if name == "push":
        state.insert(8, _read(state, operands[0]))
        del state[8 + MAX_STACK :]
    elif instruction.roles.startswith("w"):
        result = UNKNOWN
        if name == "pop" and len(state) > 8:
            result = state.pop(8)
        elif name == "set":
            result = _read(state, operands[1])
        elif name == "add":
            result = _sum(_read(state, operands[1]), _read(state, operands[2]))
        elif name == "rmem":
            loaded = {Kind.NUMBER: Kind.CELL, Kind.OFFSET: Kind.TABLE}
            result = frozenset(
                (loaded[kind], value) if kind in loaded else (Kind.UNKNOWN, 0)
                for kind, value in _read(state, operands[1])
            )
        state[operands[0] - R0] = result


def _sum(a: Facts, b: Facts) -> Facts:
    left, right = of_kind(a, Kind.NUMBER), of_kind(b, Kind.NUMBER)
    if len(a) == len(b) == len(left) == len(right) == 1:
        return frozenset({(Kind.NUMBER, (left[0] + right[0]) % R0)})
    # One side is a base and the other an index. A base is the larger, as a rule.
    bases = left + right + of_kind(a | b, Kind.OFFSET)
    return frozenset({(Kind.OFFSET, max(bases))}) if bases else UNKNOWN

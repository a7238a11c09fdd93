"""Pairing the routines of two programs, and the lines within each pair."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property

from synac.analysis.instructions import Instruction, Opcode
from synac.codegen.listing import listing
from synac.review.diff.sides import Side
from synac.runtime.opcodes import R0
from synac.text.quoting import visible

MIN_SIMILARITY = 0.5  # lower pairs more routines that changed, and more strangers
# These say little of a routine.
COMMON = Opcode.PUSH, Opcode.POP, Opcode.RET, Opcode.HALT
COMMON_WEIGHT = 0.2
MAX_CANDIDATES = 40  # that a routine without an equal is compared with
MAX_EXACT = 2000  # items, beyond which difflib may skip common ones to stay fast


@dataclass(eq=False)
class Line:
    address: int
    text: str
    instruction: Instruction | None  # None for a run of text
    block: int
    is_exact: bool = False  # its text is all that matters, since it has labels

    def row(self) -> str:
        return f"{self.address:6}: {self.text}"

    @cached_property
    def shape(self) -> Hashable:
        """What stays the same when any of the literals change."""
        if self.instruction is None:
            return self.text.partition(" ")[0]
        registers = (max(word, R0 - 1) for word in self.instruction.operands)
        return self.instruction.opcode, *registers

    @cached_property
    def content(self) -> Hashable:
        """What stays the same when a jump's target moves."""
        if self.instruction and self.instruction.jumps and not self.is_exact:
            return self.shape, self.instruction.operands[:-1]
        return self.text


@dataclass(eq=False)
class Body:
    entry: int
    name: str | None
    lines: list[Line]
    kind: str = "routine"

    @cached_property
    def shapes(self) -> tuple[Hashable, ...]:
        return tuple(line.shape for line in self.lines)

    @cached_property
    def contents(self) -> tuple[Hashable, ...]:
        return tuple(line.content for line in self.lines)


def bodies(side: Side) -> list[Body]:
    found, program = [], side.program
    for entry, routine in program.routines.items():
        lines = []
        for block in program.blocks_of(routine):
            code = [i for i in block.instructions if side.is_code(i.address)]
            for run in _between_labels(code, side):
                start = run[0].address
                labels = side.used_labels.get(start, ()) if start != entry else ()
                lines += [
                    Line(start, f"{visible(x)}:", None, block.start, True)
                    for x in labels
                ]
                for address, text in listing(run, side.instruction):
                    instruction = program.instructions[address]
                    single = instruction if instruction.character is None else None
                    lines.append(
                        Line(address, text, single, block.start, side.by_label)
                    )
        if lines:
            found.append(Body(entry, side.symbols.names.get(entry), lines))
    return found


def _between_labels(code: list[Instruction], side: Side) -> list[list[Instruction]]:
    runs: list[list[Instruction]] = []
    for instruction in code:
        if (
            not runs
            or instruction.address in side.used_labels
            or runs[-1][-1].next != instruction.address
        ):
            runs.append([])
        runs[-1].append(instruction)
    return runs


def pair_routines(old: list[Body], new: list[Body]) -> dict[Body, Body]:
    """By name, then by what they hold, then by their callers, then by being alike."""
    pairs: dict[Body, Body] = {}

    def free() -> tuple[list[Body], list[Body]]:
        taken = set(pairs.values())
        return [b for b in old if b not in pairs], [b for b in new if b not in taken]

    named = {body.name: body for body in new if body.name}
    pairs |= {body: named[body.name] for body in old if body.name in named}
    left, right = free()
    if left and right and left[0].entry == right[0].entry == 0:
        pairs[left[0]] = right[0]
    # Routines that are the only one of their kind may have moved anywhere.
    left, right = free()
    counts = Counter(b.contents for b in left), Counter(b.contents for b in right)
    unique = {b.contents: b for b in right if counts[1][b.contents] == 1}
    alone = (b for b in left if counts[0][b.contents] == 1 and b.contents in unique)
    pairs |= {body: unique[body.contents] for body in alone}
    # Look-alikes are taken to have kept their order.
    left, right = free()
    for i, j in matches([b.contents for b in left], [b.contents for b in right]):
        pairs[left[i]] = right[j]

    def may_pair(a: Body, b: Body) -> bool:
        """Two names that a source gives say that the routines are different."""
        return not (a.name and b.name and a.lines[0].is_exact)

    left, right = free()
    for i, j in matches([b.shapes for b in left], [b.shapes for b in right]):
        if (
            may_pair(left[i], right[j])
            and _similarity(left[i], right[j]) >= MIN_SIMILARITY
        ):
            pairs[left[i]] = right[j]
    left, right = free()
    linked = (
        {call for pair in pairs.items() for call in _targets(*pair)} if left else set()
    )
    for body in left:
        near = sorted(right, key=lambda b: abs(b.entry - body.entry))[:MAX_CANDIDATES]
        scores = {
            b: _similarity(body, b, is_linked=(body.entry, b.entry) in linked)
            for b in near
            if may_pair(body, b)
        }
        best = max(scores, key=scores.__getitem__, default=None)
        if best and scores[best] >= MIN_SIMILARITY:
            pairs[body] = best
            right.remove(best)
    return pairs


def _targets(old: Body, new: Body) -> Iterator[tuple[int | None, int | None]]:
    """Where the same jump or call leads on each side."""
    for a, b in pair_lines(old, new):
        if a.instruction and b.instruction:
            yield a.instruction.target, b.instruction.target


def pair_lines(old: Body, new: Body) -> list[tuple[Line, Line]]:
    """A moved address can equal another by chance, so shape alone gets its turn too."""
    alike = matches(old.shapes, new.shapes)
    by_shape = [(old.lines[i], new.lines[j]) for i, j in alike]
    by_content = pair_around(old, new, matches(old.contents, new.contents))
    return max(list(by_content), by_shape, key=len)


def pair_around(
    old: Body, new: Body, equal: list[tuple[int, int]]
) -> Iterator[tuple[Line, Line]]:
    """The lines at these indices, and between them, lines of the same shape."""
    i, j = 0, 0
    ends = len(old.lines), len(new.lines)
    for a, b in [*equal, ends]:
        if i < a and j < b:
            between = matches(old.shapes[i:a], new.shapes[j:b])
            yield from ((old.lines[i + x], new.lines[j + y]) for x, y in between)
        yield from zip(old.lines[a : a + 1], new.lines[b : b + 1], strict=True)
        i, j = a + 1, b + 1


def matches(a: Sequence[Hashable], b: Sequence[Hashable]) -> list[tuple[int, int]]:
    """The indices of equal items, in order. Only what differs is left to difflib."""
    shorter = min(len(a), len(b))
    head = next((k for k in range(shorter) if a[k] != b[k]), shorter)
    tail = next((k for k in range(shorter - head) if a[~k] != b[~k]), shorter - head)
    a_end, b_end = len(a) - tail, len(b) - tail
    is_long = b_end - head > MAX_EXACT
    matcher = SequenceMatcher(None, a[head:a_end], b[head:b_end], is_long)
    middle = [(head + i, head + j, n) for i, j, n in matcher.get_matching_blocks()]
    runs = [(0, 0, head), *middle, (a_end, b_end, tail)]
    return [(i + k, j + k) for i, j, size in runs for k in range(size)]


def _similarity(a: Body, b: Body, is_linked: bool = False) -> float:
    """From 0 to 1. If the same call leads to both, any text is like any other."""

    def weight(line: Line) -> float:
        is_common = line.instruction is not None and line.instruction.opcode in COMMON
        return COMMON_WEIGHT if is_common else 1

    def likeness(x: Line, y: Line) -> float:
        if x.instruction is None and not is_linked:
            return (
                SequenceMatcher(None, x.text[4:MAX_EXACT], y.text[4:MAX_EXACT]).ratio()
                ** 2
            )
        return 1

    pairs = [(a.lines[i], b.lines[j]) for i, j in matches(a.shapes, b.shapes)]
    shared = sum(weight(x) * likeness(x, y) for x, y in pairs)
    return 2 * shared / sum(map(weight, a.lines + b.lines))

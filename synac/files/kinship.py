"""Telling an earlier build of a program from another program.

A binary has no room for a checksum, so this goes by likeness. An edit to a source moves
addresses all over its binary. It leaves most of the instructions' order and registers
alone, and most of the differences between neighbouring words.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from itertools import groupby, pairwise

from synac.files.image import from_bytes, to_bytes, trimmed
from synac.files.replacing import Standing
from synac.runtime.opcodes import MEMORY_SIZE, OPCODES, R0, instruction_at

FREELY_REWRITTEN = 256  # words: so few may all be new, as when a text is rewritten
FEW_EDITS = 12  # pairs of instructions, of which a changed line loses two
OPENING = 16  # words, at the start of memory
MAX_GROWTH = 10  # times; in a program so much larger, any code finds its like


def by_likeness(new: list[int], old_data: bytes) -> Standing:
    """The judge of a file that a binary of these words is to replace."""
    if len(old_data) % 2 or len(old_data) > 2 * MEMORY_SIZE:
        return Standing.FOREIGN
    old, new = trimmed(from_bytes(old_data)), trimmed(new)
    if _is_earlier_build(old, new):
        return Standing.UNTOUCHED
    return Standing.EDITED if _starts_as_code(old) else Standing.FOREIGN


def is_dump_of(memory: list[int], old_data: bytes) -> bool:
    """Whether it is all of this program's memory, at some other moment."""
    if len(old_data) != 2 * MEMORY_SIZE:
        return False
    # The program may have unpacked much since then, but it does not move its own code.
    pairs = zip(from_bytes(old_data)[:OPENING], memory, strict=False)
    matches = [old == new for old, new in pairs if old]
    return 2 * sum(matches) >= len(matches) > 0 or old_data == to_bytes(memory)


def _is_earlier_build(old: list[int], new: list[int]) -> bool:
    if _starts_as_code(old) != _starts_as_code(new):
        return False
    old_shapes, new_shapes = _pairs(_shapes(old)), _pairs(_shapes(new))
    kept = (old_shapes & new_shapes).total()
    # Two programs that include one library may share most of their code. So only a
    # fifth may be lost, or up to half where that is as little as a few edits lose.
    may_lose = max(old_shapes.total() // 5, min(old_shapes.total() // 2, FEW_EDITS))
    if old_shapes.total() - kept > may_lose or MAX_GROWTH * kept < new_shapes.total():
        return False
    lost = (_pairs(_differences(old)) - _pairs(_differences(new))).total()
    allowance = FREELY_REWRITTEN if _starts_as_code(old) else 0
    return lost <= max(len(old) // 2, allowance)


def _starts_as_code(words: list[int]) -> bool:
    return not words or words[0] < len(OPCODES)


def _shapes(words: list[int]) -> Iterator[Hashable]:
    """Each instruction without its literals, and data as such. A run counts once."""
    shapes: list[Hashable] = ["start"]
    address = 0
    while address < len(words):
        if words[address] < len(OPCODES):
            opcode, *operands = instruction_at(words, address)
            shapes.append((opcode, *(word for word in operands if word >= R0)))
            address += 1 + len(operands)
        else:
            shapes.append("data")
            address += 1
    return (shape for shape, _ in groupby([*shapes, "end"]))


def _differences(words: list[int]) -> Iterator[int]:
    return (b - a for a, b in pairwise(words))


def _pairs(items: Iterable[Hashable]) -> Counter[Hashable]:
    return Counter(pairwise(items))

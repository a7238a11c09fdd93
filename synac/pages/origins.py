"""Which instructions each line of a decompiled routine came from.

A statement keeps the address of one instruction, its anchor. The others were folded
into an expression or dropped, and go with the line that uses their result.
"""

from collections import defaultdict
from collections.abc import Sequence

from synac.analysis.instructions import BRANCHES, Instruction, Opcode
from synac.codegen.printer import Line
from synac.runtime.opcodes import R0, REGISTERS

HEAD = [0]  # the line with `def`
TESTS = ("if ", "elif ", "while ", "for ")


def origins(lines: Sequence[Line], code: Sequence[Instruction]) -> list[list[int]]:
    """For each line, the addresses of its instructions. `code` is in address order."""
    anchors = defaultdict(list)
    for number, (address, _) in enumerate(lines):
        anchors[address].append(number)
    tests = [
        (address, [number])
        for number, (address, text) in enumerate(lines)
        if address is not None and text.lstrip().startswith(TESTS)
    ]
    shown_by: dict[int, list[int]] = {}
    readers: dict[int, list[int]] = {}  # the lines that go on to use each register
    later: list[int] = []  # the lines of the next instruction
    for i in reversed(code):
        if not i.falls_through:
            readers, later = {}, []
        written = i.operands[0] if i.opcode.writes else None
        if i.address in anchors:
            found = anchors[i.address]
        elif written in readers:
            found = readers[written]
        elif i.opcode in BRANCHES:  # joined to the test before it
            earlier = [test for test in tests if test[0] < i.address]
            found = max(earlier)[1] if earlier else later
        elif i.opcode in (Opcode.JMP, Opcode.RET) or i.character is not None:
            found = []
        else:
            found = later
        shown_by[i.address] = later = found
        readers.pop(written or 0, None)
        for word in REGISTERS if i.opcode in (Opcode.CALL, Opcode.RET) else i.sources:
            if word >= R0 and found and i.opcode is not Opcode.PUSH:
                readers[word] = found
    _fill_gaps(shown_by, code)
    addresses: list[list[int]] = [[] for _ in lines]
    for i in code:
        for number in shown_by[i.address]:
            addresses[number].append(i.address)
    return addresses


def _fill_gaps(shown_by: dict[int, list[int]], code: Sequence[Instruction]) -> None:
    """The rest of a text goes with its start, and saving registers with the head."""
    previous, is_prologue = HEAD, True
    for i in code:
        is_prologue &= i.opcode in (Opcode.PUSH, Opcode.NOOP)
        if is_prologue and i.opcode is Opcode.PUSH and i.operands[0] >= R0:
            shown_by[i.address] = HEAD
        elif not shown_by[i.address]:
            shown_by[i.address] = HEAD if i.opcode is Opcode.POP else previous
        previous = shown_by[i.address]

"""All of a program's text, with where it is and who uses it."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from synac.compiler.analysis.calls.targets import has_company
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.data.texts import Stored
from synac.compiler.analysis.framework.transfer import AbstractMachine
from synac.compiler.analysis.instructions import Instruction, Opcode
from synac.compiler.analysis.result import Analysis
from synac.compiler.codegen.names import routine_name
from synac.runtime.opcodes import R0
from synac.symbols import Symbols
from synac.text.numbers import abridged
from synac.text.quoting import legible

TAKE_ADDRESSES = Opcode.SET, Opcode.PUSH, Opcode.ADD, Opcode.WMEM, Opcode.EQ
USERS_SHOWN = 4
MIN_POINTER = 16  # a smaller number that equals an address does so by chance


class Found(NamedTuple):
    address: int
    kind: str
    text: bytes
    routines: Sequence[int]  # that use it
    pointers: Sequence[int] = ()  # words of data that hold its address

    def __str__(self) -> str:
        return ("may print " if self.kind == "call" else "") + legible(self.text)


def strings(analysis: Analysis, symbols: Symbols) -> Iterator[str]:
    """Yield a line for each text, with its address, its kind and its users."""
    texts = find_texts(analysis)
    if texts and analysis.premise:
        yield f"# {analysis.premise}"
    for found in texts:
        users = [routine_name(entry, symbols) for entry in found.routines]
        users += [f"word {address}" for address in found.pointers]
        who = ", ".join(abridged(users, USERS_SHOWN, "{} more")) or "-"
        yield f"{found.address:5}  {found.kind:<7}  {who:<14}  {found}"


def find_texts(analysis: Analysis) -> list[Found]:
    program, messages = analysis.program, analysis.messages
    found = [
        Found(address, kind, text, [program.holders[address]])
        for kind, texts in (("out", _runs(program)), ("built", messages.built))
        for address, text in texts
    ]
    for address, message in messages.by_call.items():
        found.append(Found(address, "call", message.text, [program.holders[address]]))
    stored = analysis.texts
    routines = _routines(program, stored)
    pointers = _pointers(program, stored, routines)
    for each in stored:
        address, kind = each.address, "pstring" if each.counted else "string"
        users = routines[address], pointers[address]
        found.append(Found(address, kind, each.text, *users))
    return sorted(found, key=lambda each: each[:2])


def _runs(program: Program) -> Iterator[tuple[int, bytes]]:
    """Yield each run of `out` that prints known bytes, and more than white space."""
    machine = _Printer()
    for block in program.blocks.values():
        machine.begin([None] * 8)
        machine.printed.clear()
        machine.run(block.instructions)
        for is_text, run in groupby(machine.printed, lambda each: each[1] is not None):
            outs = list(run)
            if is_text and (text := bytes(byte or 0 for _, byte in outs)).strip():
                yield outs[0][0], text


class _Printer(AbstractMachine[int | None]):
    """An abstract machine that tracks literals in registers, and notes each `out`."""

    unknown = None

    def __init__(self) -> None:
        self.printed: list[tuple[int, int | None]] = []  # None ends a run

    def literal(self, instruction: Instruction, word: int) -> int:
        return word

    def compute(self, instruction: Instruction, values: list[int | None]) -> int | None:
        match instruction.opcode, values:
            case Opcode.ADD, [int(a), int(b)]:
                return (a + b) % R0
            case Opcode.IN, _:
                self.printed.append((instruction.address, None))
        return None

    def observe(self, instruction: Instruction, values: list[int | None]) -> None:
        if instruction.opcode is Opcode.OUT:
            byte = values[0] if values[0] is not None and values[0] < 256 else None
            self.printed.append((instruction.address, byte))


def _routines(program: Program, texts: list[Stored]) -> dict[int, list[int]]:
    """Return, for each text, the routines that hold its address."""
    users: dict[int, dict[int, None]] = {each.address: {} for each in texts}
    for i in program.instructions.values():
        if i.opcode in TAKE_ADDRESSES or i.opcode is Opcode.RMEM:
            for word in users.keys() & i.operands:
                if word >= MIN_POINTER or i.opcode not in (Opcode.ADD, Opcode.EQ):
                    users[word][program.holders[i.address]] = None
    return {address: list(routines) for address, routines in users.items()}


def _pointers(
    program: Program, texts: list[Stored], routines: dict[int, list[int]]
) -> dict[int, list[int]]:
    """Return, for each text, the words of data that hold its address."""
    users: dict[int, list[int]] = {each.address: [] for each in texts}
    taken = set(program.covered)
    taken.update(word for each in texts for word in range(each.address, each.end))
    pointers = {
        address: word
        for address, word in enumerate(program.memory)
        if word in users and word >= MIN_POINTER and address not in taken
    }
    # One that stands alone may be chance, so it counts only for want of another user.
    for address in sorted(pointers, key=lambda a: not has_company(a, pointers)):
        text = pointers[address]
        if has_company(address, pointers) or not (users[text] or routines[text]):
            users[text].append(address)
    return users

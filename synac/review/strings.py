"""All of a program's text, with where it is and who uses it."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from synac.analysis.callgraph import has_company
from synac.analysis.instructions import Opcode
from synac.analysis.program import Program
from synac.analysis.result import Analysis
from synac.analysis.startup import UNPACKED
from synac.analysis.texts import Stored
from synac.codegen.names import routine_name
from synac.symbols import Symbols
from synac.text.numbers import abridged
from synac.text.quoting import legible

USERS_SHOWN = 4
MIN_POINTER = 16  # a smaller number that equals an address does so by chance


class Found(NamedTuple):
    address: int
    kind: str
    text: bytes
    routines: Sequence[int]  # that use it
    pointers: Sequence[int] = ()  # words of data that hold its address
    is_unpacked: bool = False
    is_exposed: bool = False  # a write through a pointer may change it

    def __str__(self) -> str:
        text = ("may print " if self.is_exposed else "") + legible(self.text)
        return f"{text} ({UNPACKED})" if self.is_unpacked else text


def strings(analysis: Analysis, symbols: Symbols) -> Iterator[str]:
    """A line for each: its address, its kind, its users and the text."""
    for found in find_texts(analysis):
        users = [routine_name(entry, symbols) for entry in found.routines]
        users += [f"word {address}" for address in found.pointers]
        who = ", ".join(abridged(users, USERS_SHOWN, "{} more")) or "-"
        yield f"{found.address:5}  {found.kind:<7}  {who:<14}  {found}"


def find_texts(analysis: Analysis) -> list[Found]:
    program, messages = analysis.program, analysis.messages
    unpacked = analysis.unpacked_words
    found = [
        Found(
            address, kind, text, [program.holders[address]], (), address + 1 in unpacked
        )
        for kind, texts in (("out", _runs(program)), ("built", messages.built))
        for address, text in texts
    ]
    for address, message in messages.by_call.items():
        user, marks = program.holders[address], (
            message.is_unpacked,
            message.is_exposed,
        )
        found.append(Found(address, "call", message.text, [user], (), *marks))
    stored = analysis.texts
    routines = _routines(program, stored)
    pointers = _pointers(program, stored, routines)
    for each in stored:
        address, kind = each.address, "pstring" if each.counted else "string"
        is_unpacked = not unpacked.isdisjoint(range(address, each.end))
        users = routines[address], pointers[address]
        found.append(Found(address, kind, each.text, *users, is_unpacked))
    return sorted(found, key=lambda each: each[:2])


def _runs(program: Program) -> Iterator[tuple[int, bytes]]:
    """Each run of `out` that prints more than white space."""
    for block in program.blocks.values():
        runs = groupby(block.instructions, lambda i: i.character is not None)
        for is_text, run in runs:
            outs = list(run) if is_text else []
            if (text := bytes(i.operands[0] for i in outs)).strip():
                yield outs[0].address, text


def _routines(program: Program, texts: list[Stored]) -> dict[int, list[int]]:
    """For each text, the routines that hold its address."""
    users: dict[int, dict[int, None]] = {each.address: {} for each in texts}
    for i in program.instructions.values():
        if i.opcode in (
            Opcode.SET,
            Opcode.PUSH,
            Opcode.ADD,
            Opcode.RMEM,
            Opcode.WMEM,
            Opcode.EQ,
        ):
            for word in users.keys() & i.operands:
                if word >= MIN_POINTER or i.opcode not in (Opcode.ADD, Opcode.EQ):
                    users[word][program.holders[i.address]] = None
    return {address: list(routines) for address, routines in users.items()}


def _pointers(
    program: Program, texts: list[Stored], routines: dict[int, list[int]]
) -> dict[int, list[int]]:
    """For each text, the words of data that hold its address."""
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

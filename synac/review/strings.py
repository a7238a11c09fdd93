"""All of a program's text, with where it is and who uses it."""

from collections.abc import Collection, Iterator
from itertools import groupby
from typing import NamedTuple

from synac.analysis.program import Program
from synac.analysis.texts import Stored, stored_texts
from synac.decompiler.callgraph import has_company
from synac.decompiler.messages import LATE, Messages
from synac.decompiler.naming import routine_name
from synac.decompiler.unpacking import Unpacked
from synac.symbols import Symbols
from synac.text.numbers import abridged
from synac.text.quoting import legible

USERS_SHOWN = 4
MIN_POINTER = 16  # a smaller number that equals an address does so by chance


class Found(NamedTuple):
    address: int
    kind: str
    users: list[str]
    text: bytes
    words: Collection[int] = ()  # that it comes from, unless that is its instruction
    is_certain: bool = True


def strings(unpacked: Unpacked, symbols: Symbols) -> Iterator[str]:
    """A line for each: its address, its kind, its users and the text."""
    program, messages = unpacked.program, Messages(unpacked)
    owners = {
        i.address: routine_name(program.owner[start], symbols)
        for start, block in program.blocks.items()
        for i in block.instructions
    }
    found = [Found(a, "out", [owners[a]], text) for a, text in _runs(program)]
    found += [Found(a, "built", [owners[a]], t) for a, t in messages.built_texts()]
    for address, message in messages.by_call.items():
        line = Found(address, "call", [owners[address]], message.text, message.reads)
        found.append(line._replace(is_certain=message.is_certain))
    texts = list(stored_texts(program))
    users = _users(program, owners, texts)
    for each in texts:
        kind, words = "pstring" if each.counted else "string", range(
            each.address, each.end
        )
        found.append(Found(each.address, kind, users[each.address], each.text, words))
    for line in sorted(found, key=lambda line: line[:2]):
        who = ", ".join(abridged(line.users, USERS_SHOWN, "{} more")) or "-"
        text = (
            legible(line.text) if line.is_certain else f"may print {legible(line.text)}"
        )
        if not unpacked.late.isdisjoint(line.words or [line.address + 1]):
            text += f" ({LATE})"
        yield f"{line.address:5}  {line.kind:<7}  {who:<14}  {text}"


def _runs(program: Program) -> Iterator[tuple[int, bytes]]:
    """Each run of `out` that prints more than white space."""
    for block in program.blocks.values():
        runs = groupby(block.instructions, lambda i: i.character is not None)
        for is_text, run in runs:
            outs = list(run) if is_text else []
            if (text := bytes(i.operands[0] for i in outs)).strip():
                yield outs[0].address, text


def _users(
    program: Program, owners: dict[int, str], texts: list[Stored]
) -> dict[int, list[str]]:
    """For each text, the routines that hold its address and then the data that does."""
    users: dict[int, dict[str, None]] = {each.address: {} for each in texts}
    for i in program.instructions.values():
        if i.name in ("set", "push", "add", "rmem", "wmem", "eq"):
            for word in users.keys() & i.operands:
                if word >= MIN_POINTER or i.name not in ("add", "eq"):
                    users[word][owners[i.address]] = None
    taken = set(program.covered)
    taken.update(word for each in texts for word in range(each.address, each.end))
    pointers = {
        address: word
        for address, word in enumerate(program.memory)
        if word in users and word >= MIN_POINTER and address not in taken
    }
    # One that stands alone may be chance, so it counts only for want of another user.
    for address in sorted(pointers, key=lambda a: not has_company(a, pointers)):
        if has_company(address, pointers) or not users[pointers[address]]:
            users[pointers[address]][f"word {address}"] = None
    return {address: list(names) for address, names in users.items()}

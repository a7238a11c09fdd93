"""All of a program's text, with where it is and who uses it."""

from collections.abc import Iterator
from itertools import groupby

from synac.analysis.program import Program
from synac.analysis.texts import Stored, stored_texts
from synac.codegen.names import function_name
from synac.decompiler.callgraph import has_company
from synac.decompiler.emulation import messages
from synac.symbols import Symbols
from synac.text.numbers import abridged
from synac.text.quoting import quoted

USERS_SHOWN = 4
MIN_POINTER = 16  # a smaller number that equals an address does so by chance


def strings(program: Program, symbols: Symbols) -> Iterator[str]:
    """A line for each: its address, its kind, its users and the text."""
    owners = {
        i.address: function_name("routine", program.owner[start], symbols)
        for start, block in program.blocks.items()
        for i in block.instructions
    }
    found = [(a, "out", [owners[a]], text) for a, text in _runs(program)]
    found += [(a, "call", [owners[a]], text) for a, text in messages(program).items()]
    texts = list(stored_texts(program))
    users = _users(program, owners, texts)
    for address, text, counted in texts:
        kind = "pstring" if counted else "string"
        found.append((address, kind, users[address], text))
    for address, kind, names, text in sorted(found):
        who = ", ".join(abridged(names, USERS_SHOWN, "{} more")) or "-"
        yield f"{address:5}  {kind:<7}  {who:<14}  {quoted(text)}"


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

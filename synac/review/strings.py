"""All of a program's text, with where it is and who uses it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from synac.analysis.program import Program
from synac.analysis.texts import stored_texts
from synac.codegen.names import function_name
from synac.decompiler.trials import messages
from synac.symbols import Symbols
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
    users = _users(program, owners)
    for address, text, counted in stored_texts(program):
        kind = "pstring" if counted else "string"
        found.append((address, kind, [*users[address]], text))
    for address, kind, names, text in sorted(found):
        more = [f"{len(names) - USERS_SHOWN} more"] * (len(names) > USERS_SHOWN)
        who = ", ".join(names[:USERS_SHOWN] + more) or "-"
        yield f"{address:5}  {kind:<7}  {who:<14}  {quoted(text)}"


def _runs(program: Program) -> Iterator[tuple[int, bytes]]:
    """Each run of `out` that prints more than white space."""
    for block in program.blocks.values():
        for is_text, run in groupby(
            block.instructions, lambda i: i.character is not None
        ):
            outs = list(run) if is_text else []
            if (text := bytes(i.operands[0] for i in outs)).strip():
                yield outs[0].address, text


def _users(program: Program, owners: dict[int, str]) -> dict[int, dict[str, None]]:
    """For each number, the routines that hold it and then the data that does."""
    users: dict[int, dict[str, None]] = defaultdict(dict)
    for i in program.instructions.values():
        if i.name in ("set", "push", "add", "rmem", "wmem", "eq"):
            for word in i.operands:
                if word >= MIN_POINTER or i.name not in ("add", "eq"):
                    users[word][owners[i.address]] = None
    taken = {word for i in program.instructions.values() for word in i.words}
    taken.update(
        w for each in stored_texts(program) for w in range(each.address, each.end)
    )
    for address, word in enumerate(program.memory):
        if address not in taken and word >= MIN_POINTER:
            users[word][f"word {address}"] = None
    return users

"""What a routine is given and what it gives, as a Python function.

A *place* is where the machine has such a value. Places 0 to 7 are the registers. The
words of the stack that it takes or leaves follow, lowest first, and then its return
address.
"""

from __future__ import annotations

from dataclasses import dataclass

from synac.compiler.analysis.summaries.summary import Summary

REGISTERS = tuple(range(8))
WORDS = len(REGISTERS)  # the place of the lowest word on the stack


@dataclass(frozen=True)
class Signature:
    entry: int
    arguments: tuple[int, ...]  # registers
    results: tuple[int, ...]
    # A routine that pops its return address is also passed the words that it takes, and
    # that address. It also gives those that it leaves, and perhaps where it returns to.
    sees_return: bool = False
    takes: int = 0
    leaves: int = 0
    is_certain: bool = True

    recursive: bool = False  # so it has to watch its depth
    deep: bool = False  # it or something that it calls is recursive
    memoized: bool = False
    # The rest is for a memoized routine. Its results are kept in rows: `index` lists
    # the arguments that pick an entry, and the others and the cells pick the row.
    index: tuple[int, ...] = ()
    cells: tuple[int, ...] = ()
    carried: tuple[int, ...] = ()  # results that may be SAME
    uncached: Signature | None = None  # of its twin, if the cache has to prove itself


def signature_of(entry: int, summary: Summary, arguments: tuple[int, ...]) -> Signature:
    return Signature(
        entry,
        arguments,
        summary.outputs,
        summary.sees_return,
        summary.takes,
        summary.leaves,
        summary.is_certain,
    )

"""Instructions as a reader wants them: with each run of `out` as a string."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby

from synac.compiler.analysis.basis import Basis
from synac.compiler.analysis.calls.callgraph import CallGraph
from synac.compiler.analysis.instructions import Instruction
from synac.source import SourceMap, Statement
from synac.text.quoting import pieces, quoted


def listing(
    instructions: Iterable[Instruction], show: Callable[[Instruction], str] = str
) -> Iterator[tuple[int, str]]:
    """Yield each line's address and text. The instructions must be consecutive."""
    for is_text, run in groupby(instructions, lambda i: i.character is not None):
        if is_text:
            first, *rest = run
            address = first.address
            for piece in pieces(bytes(i.operands[0] for i in (first, *rest))):
                yield address, f"out {quoted(piece)}"
                address += 2 * len(piece)
        else:
            yield from ((instruction.address, show(instruction)) for instruction in run)


def describe_callers(graph: CallGraph, entry: int, title: Callable[[int], str]) -> str:
    """Name the callers of a routine, with the guesses marked, or return nothing."""
    proved = ", ".join(map(title, graph.callers(entry, Basis.PROVED)))
    assumed = ", ".join(map(title, graph.callers(entry, Basis.ASSUMED)))
    if proved and assumed:
        return f"called by {proved}, and perhaps by {assumed}"
    if assumed:
        return f"perhaps called by {assumed}"
    return f"called by {proved}" if proved else ""


def by_statement(
    code: Iterable[Instruction], source: SourceMap | None, memory: Sequence[int]
) -> Iterator[tuple[Statement | None, list[Instruction]]]:
    """Yield runs of adjacent instructions, each with its line if it is all of that
    line.
    """
    lines = groupby(code, lambda i: source.statement_at(i.address) if source else None)
    unknown: list[Instruction] = []
    for _, group in lines:
        run = list(group)
        statement = source.code_at(run[0].address, memory) if source else None
        if statement is None:
            unknown += run
            continue
        if unknown:
            yield None, unknown
            unknown = []
        is_whole = statement.words == range(run[0].address, run[-1].next)
        yield statement if is_whole else None, run
    if unknown:
        yield None, unknown

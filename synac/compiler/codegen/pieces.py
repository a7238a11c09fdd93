"""A program's memory as named pieces, whose names do not change when it moves.

A piece starts at each label, and at each start and end of a block. One that the source
has not named is called after the label before it and the instruction that leads to it,
such as `main_after_show`. Counting them instead would rename all later ones whenever
one is added.

A *mark* names an instruction within a piece, such as `main_pop`, for the exits that
lead there. With an offset, each of those would change when a line goes in before it.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from synac.compiler.analysis.code.blocks import VERSION
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.instructions import Opcode
from synac.source import Linked, SourceMap
from synac.text.names import UniqueNames, identifier

MAX_HINT = 24  # characters that tell two pieces of the same name apart


class Piece(NamedTuple):
    name: str  # as Python can take it
    words: range
    label: str | None  # the source's own, if it has one
    is_fixed: bool  # it does not follow from the piece before it


def pieces_of(program: Program, source: SourceMap) -> list[Piece]:
    """Return the pieces in address order. Of several labels, the last has the words."""
    blocks = [b for start, b in program.blocks.items() if start < VERSION]
    filled = {word for statement in source.statements for word in statement.words}
    filled.update(*(block.words for block in blocks))
    edges = {w for w in filled if w - 1 not in filled} | {
        w + 1 for w in filled if w + 1 not in filled
    }
    edges.update(*((block.words.start, block.words.stop) for block in blocks))
    labels: dict[int, list[str | None]] = {}
    for given, address in source.labels.items():
        labels.setdefault(address, []).append(given)

    found: list[tuple[range, str | None]] = []
    cuts = sorted(edges | labels.keys() | source.fixed)
    for start, stop in pairwise([*cuts, *cuts[-1:]]):
        *aliases, last = labels.get(start) or [None]
        found += [(range(start, start), alias) for alias in aliases]
        if start in filled or last:
            found.append((range(start, stop if start in filled else start), last))

    names, pieces, end = _names(program, source, found), list[Piece](), 0
    for (words, label), name in zip(found, names, strict=True):
        is_first = not pieces or pieces[-1].words.start != words.start
        is_fixed = words.start != end or (is_first and words.start in source.fixed)
        pieces.append(Piece(name, words, label, is_fixed))
        end = words.stop
    return pieces


def marks_of(program: Program, pieces: list[Piece]) -> dict[int, Piece]:
    """Return the marks, by address. A mark has no words of its own."""
    marks, names = {}, UniqueNames(piece.name for piece in pieces)
    for piece in pieces:
        code = filter(None, map(program.instructions.get, piece.words[1:]))
        for each in (i for i in code if i.opcode is not Opcode.OUT):
            name = names.claim(f"{piece.name}_{each.opcode.mnemonic}")
            nothing = range(each.address, each.address)
            marks[each.address] = Piece(name, nothing, None, False)
    return marks


def _names(
    program: Program, source: SourceMap, found: list[tuple[range, str | None]]
) -> list[str]:
    scope, stems, hints = "start", list[str](), list[str]()
    before = range(0)
    for words, label in found:
        scope = (identifier(label) or "label") if label else scope
        is_own = label or not stems
        stems.append(scope if is_own else f"{scope}_{_role(program, source, words)}")
        hints.append("" if is_own else _hint(source, before))
        before = words or before
    shared = Counter(stems)
    wanted = [
        f"{s}_{h}" if h and shared[s] > 1 else s
        for s, h in zip(stems, hints, strict=True)
    ]
    # The source's own labels have the first claim to a name.
    names, free = wanted[:], UniqueNames()
    for index in sorted(range(len(found)), key=lambda index: found[index][1] is None):
        names[index] = free.claim(wanted[index])
    return names


def _role(program: Program, source: SourceMap, words: range) -> str:
    """Return how control or the source comes to a piece that has no label."""
    last = program.instruction_at(words.start - 1)
    if words.start not in program.blocks:
        return "data"
    if last is None or not last.ends_block:
        is_read = program.instructions[words.start].opcode is Opcode.IN
        return "in" if is_read else "more"
    target = next(_labels_in(source, last.words[1:][-1:]), None)
    if last.opcode is Opcode.CALL:
        return f"after_{target or 'call'}"
    is_branch = target and last.falls_through
    return f"not_{target}" if is_branch else f"after_{last.opcode.mnemonic}"


def _hint(source: SourceMap, before: range) -> str:
    """Return what the piece before mentions last, leaving aside its own last
    statement.
    """
    statements = dict.fromkeys(filter(None, map(source.statement_at, before)))
    for statement in reversed(list(statements)[:-1]):
        *_, word = "", *re.findall(r"[^\W_]+", statement.text)[1:]
        if word and not re.fullmatch(r"[rR]\d", word):
            return identifier(word)[:MAX_HINT]
    return ""


def _labels_in(source: SourceMap, words: range) -> Iterator[str]:
    for word in source.words[words.start : words.stop]:
        for label, _ in word.terms if isinstance(word, Linked) else ():
            yield identifier(label.rpartition(".")[2])

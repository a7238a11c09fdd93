"""What has changed outside the routines: texts, tables and variables."""

from collections.abc import Container, Iterator
from itertools import groupby

from synac.analysis.texts import Stored, is_text
from synac.review.diff.change import Change, change_of
from synac.review.diff.code import Body, Line, matches
from synac.review.diff.moves import Moves
from synac.review.diff.sides import Side
from synac.text.numbers import spans
from synac.text.quoting import legible, visible

ROW = 8  # words
MAX_WORDS = 64  # that are shown of one run: more are noise, such as what is encrypted
MIN_TEXT = 4


def by_label(old: Side, new: Side) -> Iterator[Change]:
    """Between sources, each label's words are compared with those of the same label."""
    before, after = _pieces(old), _pieces(new)
    spare = {body.contents: name for name, body in after.items() if name not in before}
    for name, body in before.items():
        other = after.pop(
            name if name in after else spare.pop(body.contents, name), None
        )
        equal = matches(body.contents, other.contents) if other else []
        partners = {body.lines[i]: other.lines[j] for i, j in equal if other}
        yield change_of(body, other, partners)
    yield from (change_of(None, body) for body in after.values())


def _pieces(side: Side) -> dict[str, Body]:
    source = side.symbols.source
    assert source
    shown = {
        word
        for instruction in side.program.instructions.values()
        if side.is_code(instruction.address)
        for word in instruction.words
    }
    pieces: dict[str, Body] = {}
    name = ""
    rows: dict[str, list[list[int]]] = {}
    for word in range(side.size):
        name = side.symbols.names.get(word, name)
        statement = source.statement_at(word)
        if word not in shown and (statement or side.program.memory[word]):
            own = rows.setdefault(name, [])
            if (
                not own
                or own[-1][-1] != word - 1
                or (statement and statement.words.start == word)
            ):
                own.append([])
            own[-1].append(word)
    for name, own in rows.items():
        lines = [line for places in own for line in _lines(side, places)]
        pieces[name] = Body(own[0][0], name, lines, "data")
    return pieces


def _lines(side: Side, places: list[int]) -> Iterator[Line]:
    """Of adjacent words. A length is no character, even if it could be one."""
    memory = side.program.memory

    def is_character(place: int) -> bool:
        return 9 <= memory[place] < 256 and side.word(place).isdigit()

    def text(run: list[int]) -> bytes | None:
        data = bytes(memory[p] for p in run) if all(map(is_character, run)) else b""
        return data if data and is_text(data) else None

    if memory[places[0]] == len(places) - 1 and (counted := text(places[1:])):
        yield Line(places[0], f".pstring {legible(counted)}", None, places[0], True)
        return
    runs = [list(run) for _, run in groupby(places, is_character)]
    for is_string, group in groupby(
        runs, lambda run: bool(text(run)) and len(run) >= MIN_TEXT
    ):
        run = [place for each in group for place in each]
        if is_string:
            yield Line(
                run[0], f".string {legible(text(run) or b'')}", None, run[0], True
            )
        elif len(run) > ROW and len(set(map(side.word, run))) == 1:
            yield Line(
                run[0], f".space {len(run)}, {side.word(run[0])}", None, run[0], True
            )
        else:
            yield from _rows(side, run)


def _rows(side: Side, places: list[int]) -> Iterator[Line]:
    for first in range(0, len(places), ROW):
        row = places[first : first + ROW]
        text = f".word {', '.join(map(side.word, row))}"
        values = [side.program.memory[place] for place in row]
        names = side.symbols.names
        if not side.by_label and (
            named := [names[v] for v in values if v in names and v]
        ):
            text += f"  ; {visible(', '.join(named))}"
        yield Line(row[0], text, None, row[0], side.by_label)


def by_position(old: Side, new: Side, moves: Moves) -> list[Change]:
    """Between binaries, words are compared where `moves` has found them to lie."""
    changes = [
        change_of(_text(old, a), _text(new, b))
        for a, b in moves.texts
        if a.text != b.text or a.counted != b.counted
    ]
    paired = {a for a, _ in moves.texts}, {b for _, b in moves.texts}
    changes += [
        change_of(_text(old, a), None) for a in _lone(old, paired[0], moves.data)
    ]
    known = set(moves.data.values())
    changes += [change_of(None, _text(new, b)) for b in _lone(new, paired[1], known)]

    told = _told(changes, 0, old, paired[0]), _told(changes, 1, new, paired[1])
    before, after = old.program.memory, new.program.memory
    pairs = {
        a: b for a, b in moves.data.items() if a not in told[0] and b not in told[1]
    }
    edited = {a for a, b in pairs.items() if not moves.same_value(before[a], after[b])}
    for first, last in spans(edited):
        places = list(range(first, last + 1))
        changes.append(
            change_of(_words(old, places), _words(new, [pairs[a] for a in places]))
        )
    for first, last in spans(set(moves.old_data()) - pairs.keys() - told[0]):
        changes.append(change_of(_words(old, list(range(first, last + 1))), None))
    for first, last in spans(set(moves.new_data()) - {*pairs.values()} - told[1]):
        changes.append(change_of(None, _words(new, list(range(first, last + 1)))))
    return sorted(changes, key=lambda change: (change.old or change.new)[0].address)


def _lone(side: Side, paired: set[Stored], known: Container[int]) -> Iterator[Stored]:
    """The texts that have no partner, nor any word that has one."""
    for text in side.analysis.texts:
        if text not in paired and not any(
            w in known for w in range(text.address, text.end)
        ):
            yield text


def _told(
    changes: list[Change], index: int, side: Side, paired: set[Stored]
) -> set[int]:
    """The words of the texts that have been dealt with."""
    bodies = [(change.before, change.after)[index] for change in changes]
    starts = {body.entry for body in bodies if body}
    texts = (t for t in side.analysis.texts if t in paired or t.address in starts)
    return {word for text in texts for word in range(text.address, text.end)}


def _text(side: Side, text: Stored) -> Body:
    line = f"{'.pstring' if text.counted else '.string'} {legible(text.text)}"
    return _body(side, [Line(text.address, line, None, text.address)])


def _words(side: Side, places: list[int]) -> Body:
    lines = list(_rows(side, places[:MAX_WORDS]))
    if rest := places[MAX_WORDS:]:
        lines.append(Line(rest[0], f"; and {len(rest):,} more words", None, rest[0]))
    return _body(side, lines)


def _body(side: Side, lines: list[Line]) -> Body:
    """It is named after the nearest label that has only data between it and here."""
    address, names = lines[0].address, side.symbols.names
    start = max((each for each in names if each <= address), default=None)
    if start is None or not side.program.covered.isdisjoint(range(start, address)):
        return Body(address, None, lines, "data")
    offset = f"+{address - start}" if address > start else ""
    return Body(address, names[start] + offset, lines, "data")

"""Small rewrites of nested statements: the heads of loops, `else`, and comments."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from synac.codegen.syntax import Code, If, Loop, breaks
from synac.decompiler.counting import Range
from synac.decompiler.printer import noted

MAX_ELSE = 6  # statements that are indented under an `else`, rather than left flat
MAX_CHAIN = 24  # of `elif`


class Polisher:
    def __init__(self, ranges: Mapping[int | None, Range]) -> None:
        self.ranges = ranges

    def function(self, code: list[Code]) -> list[Code]:
        return list(_with_comments(_fold(self._heads(code), "return"))) or ["pass"]

    def _heads(self, code: list[Code]) -> list[Code]:
        """Move the test of each loop into its head, where that can be done."""
        result: list[Code] = []
        for line in code:
            if isinstance(line, If):
                then, otherwise = self._heads(line.then), self._heads(line.otherwise)
                result.append(replace(line, then=then, otherwise=otherwise))
            elif isinstance(line, Loop):
                plain = Loop(None, self._heads(line.body))
                found = self.ranges.get(line.address)
                counted = _with_for(plain, found) if found else None
                if found and counted:
                    _drop_move(result, found.first)
                loop = counted or _with_while(plain)
                after = [] if breaks(loop.body) else loop.otherwise
                result += [replace(loop, otherwise=[]) if after else loop, *after]
            else:
                result.append(line)
            if _leaves(result[-1]):
                break
        return result


def _drop_move(code: list[Code], move: str) -> None:
    """Take it out of the simple statements that the code ends with."""
    for index in reversed(range(len(code))):
        if not isinstance(code[index], str):
            return
        if code[index] == move:
            del code[index]
            return


def _way_out(line: Code) -> list[Code] | None:
    """What a test does as it leaves the loop, if that is all that it is."""
    if not isinstance(line, If) or line.otherwise or not _leaves(line.then[-1]):
        return None
    code = line.then[:-1] if line.then[-1] == "break" else line.then
    return None if breaks(code) or breaks(code, "continue") else code


def _with_while(loop: Loop) -> Loop:
    test, *rest = loop.body
    if not isinstance(test, If) or (after := _way_out(test)) is None:
        return loop
    head = noted(f"while {test.opposite}", getattr(test.opposite, "notes", ()))
    return Loop(None, rest, head, after)


def _with_for(loop: Loop, found: Range) -> Loop | None:
    body = loop.body[:]
    test = body.pop(0 if found.at_top else -1)
    after = _way_out(test)
    if after is None or not isinstance(test, If) or test.opposite != found.test:
        return None
    if body.count(found.step) != 1 or breaks(body, "continue"):
        return None
    rest = body[body.index(found.step) + 1 :]
    if not all(isinstance(line, str) for line in rest):
        return None
    body.remove(found.step)
    return Loop(None, body, found.head, [*found.last, *after])


def _leaves(line: Code) -> bool:
    return isinstance(line, str) and line.split()[0] in ("return", "break", "continue")


def _fold(code: list[Code], implied: Code | None) -> list[Code]:
    """if c: A; X   B; X     ->     if c: A   else: B   X

    `implied` is the statement that running off the end of this code amounts to.
    """
    last, ending = implied, list[Code]()
    if code and _leaves(code[-1]):
        *code, last = code
        ending = [] if last == implied else [last]
    rest: list[Code] = []  # backwards
    for line in reversed(code):
        if isinstance(line, Loop):
            body = _fold(line.body, "continue") or ["pass"]
            line = replace(line, body=body, otherwise=_fold(line.otherwise, None))
        elif isinstance(line, If):
            if line.then[-1] == last and not line.otherwise and _suits_else(line, rest):
                then, otherwise, rest = _fold(line.then, last), rest[::-1], []
            else:
                tail = None if rest else last
                then, otherwise = _fold(line.then, tail), _fold(line.otherwise, tail)
            line = _arranged(replace(line, then=then, otherwise=otherwise))
        rest.append(line)
    return [*reversed(rest), *ending]


def _suits_else(test: If, rest: list[Code]) -> bool:
    if len(rest) == 1 and isinstance(rest[0], If) and test.then[1:]:
        return _chain(rest[0]) < MAX_CHAIN
    return len(rest) <= MAX_ELSE and size(rest) <= MAX_ELSE


def _arranged(test: If) -> If:
    """The first arm is not empty, and is not a lone `if` that could be an `elif`."""
    match test.otherwise:
        case [If(otherwise=[]) as last, *rest] if rest and _leaves(last.then[-1]):
            chained = If(last.opposite, last.condition, rest, last.then, last.acts)
            test = replace(test, otherwise=[chained]) if test.then else test
    if not test.then or (
        test.otherwise and _lone(test.then) and not _lone(test.otherwise)
    ):
        test = test.flipped()
    elif (
        test.otherwise
        and test.condition.startswith("not ")
        and not _lone(test.otherwise)
    ):
        test = test if test.opposite.startswith("not ") else test.flipped()
    inner = _lone(test.then)
    if inner and not (test.otherwise or inner.otherwise):
        if not any(" or " in c for c in (test.condition, inner.condition)):
            notes = [
                n for c in (test, inner) for n in getattr(c.condition, "notes", ())
            ]
            both = noted(f"{test.condition} and {inner.condition}", notes)
            return If(both, noted(f"not ({both})", notes), inner.then)
    return replace(test, then=test.then or ["pass"])


def _lone(code: list[Code]) -> If | None:
    return code[0] if len(code) == 1 and isinstance(code[0], If) else None


def _chain(test: If) -> int:
    return 1 + max(
        _chain(i) if (i := _lone(arm)) else 0 for arm in (test.then, test.otherwise)
    )


def size(code: list[Code]) -> int:
    """The number of statements, which a changed literal does not affect."""
    return len(code) + sum(size(part) for line in code for part in _parts(line))


def _parts(line: Code) -> tuple[list[Code], ...]:
    if isinstance(line, If):
        return line.then, line.otherwise
    return (line.body, line.otherwise) if isinstance(line, Loop) else ()


def _with_comments(code: list[Code]) -> Iterator[Code]:
    said: Sequence[str] = ()
    for line in code:
        parts = [list(_with_comments(part)) for part in _parts(line)]
        text: object = line
        if isinstance(line, If):
            text, line = line.condition, replace(
                line, then=parts[0], otherwise=parts[1]
            )
        elif isinstance(line, Loop):
            text, line = line.head, replace(line, body=parts[0], otherwise=parts[1])
        notes = getattr(text, "notes", ())
        yield from (f"# {note}" for note in notes if note not in said)
        said = notes
        yield line

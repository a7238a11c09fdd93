"""Symbolic execution of a loop that walks through memory.

An address *moves* if it differs from iteration to iteration, and a *stream* is the
words that a load finds at one. A test of a stream is a *scan*.

A stream may hold wide words, and to look for those would cost as much as the loop. So
unlike any other value it is not taken to be narrow. Arithmetic sees it as `low(word)`,
which is narrow, and a test of the word itself is kept just as the program has it.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from synac.compiler.closed_forms.algebra import WRAPPED, Unsolvable, combine
from synac.compiler.closed_forms.loops import step_of, trips_of, usual_first
from synac.compiler.closed_forms.recurrences import Recurrence
from synac.compiler.closed_forms.symbolic import Path, Values, explore
from synac.compiler.ir.expressions import Expr, args_of, negated, parts
from synac.compiler.ir.function import Function, Node
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import COMPARISONS, UNWRAPPED, Apply, Op


class WalkingPath(Path):
    """What it does at moving addresses is kept apart from the rest."""

    def __init__(
        self,
        function: Function,
        moving: set[Expr],
        carried: Values,
        choices: list[bool],
    ) -> None:
        """`carried` says which stream a variable or a word holds as an iteration
        begins.
        """
        super().__init__(function, choices)
        self.moving, self.carried = moving, carried
        self.read = dict.fromkeys(
            a for w in carried.values() for a in args_of(w, Op.LOAD)
        )
        self.written: Values = {}
        self.tested: set[Expr] = set()  # addresses, for code
        self.scans: list[Expr] = []

    def is_stream(self, value: Expr) -> bool:
        return any(address in self.moving for address in args_of(value, Op.LOAD))

    def has_stream(self, *values: Expr) -> bool:
        return any(map(self.is_stream, parts(*values)))

    def load(self, address: Expr) -> Expr:
        if address not in self.moving:
            is_first = address not in self.stored
            word = super().load(address)
            return self.carried.get(word, word) if is_first else word
        self.read[address] = None
        return self.written.get(address, Op.LOAD(address))

    def store(self, address: Expr, value: Expr) -> None:
        if address in self.moving:
            self.written[address] = value
        else:
            super().store(address, value)

    def test_for_code(self, address: Expr, stored: list[Expr]) -> None:
        if address in self.moving:
            self.tested.add(address)
        else:
            super().test_for_code(address, stored)

    def computed_with(self, value: Expr) -> Expr:
        if self.is_stream(value):
            raise Unsolvable
        return super().computed_with(value)

    def apply(self, op: Op, values: list[Expr]) -> Expr:
        if not self.has_stream(*values):
            return super().apply(op, values)
        if op in COMPARISONS:
            return int(self._scan(op(*values)))
        if op in UNWRAPPED or op in WRAPPED or (op is Op.AND and MASK in values):
            lows = [Op.LOW(v) if self.is_stream(v) else v for v in values]
            return super().apply(op, lows)
        raise Unsolvable

    def holds(self, condition: Expr, only: bool | None = None) -> bool:
        if self.has_stream(condition):
            return self._scan(Op.NE(condition, 0))
        return super().holds(condition, only)

    def _scan(self, test: Apply) -> bool:
        if test not in self.scans and negated(test) not in self.scans:
            self.scans.append(test if self.choose() else negated(test))
        return test in self.scans


def walking_paths(
    function: Function, header: Node, body: set[Node]
) -> list[WalkingPath]:
    """Return the paths round a loop.

    It is followed twice, first to learn what moves.
    """
    moving: set[Expr] = set()
    carried: Values = {}
    for path in trips_of(function, header, body)[:1]:
        step = step_of(header, path)
        changing = {old for old, new in step.items() if old != new}
        accessed = *path.loaded, *path.stored
        moving = {a for a in accessed if not changing.isdisjoint(parts(a))}
        carried = dict(_carried(path, step, moving))
    if not moving:
        return []
    moving.update(a for word in carried.values() for a in args_of(word, Op.LOAD))
    begin = partial(WalkingPath, function, moving, carried)
    return usual_first(explore(begin, lambda p: p.follow(header, dict(carried), body)))


def _carried(
    path: Path, step: Values, moving: set[Expr]
) -> Iterator[tuple[Expr, Expr]]:
    """Yield what one iteration loads for the next one, and the stream that this amounts
    to.
    """
    results = [new for old, new in step.items() if new != old]
    used = set(parts(*path.conditions, *results, *path.printed))
    for old, new in step.items():
        is_walked = any(address in moving for address in args_of(old, Op.LOAD))
        for address in args_of(new, Op.LOAD):
            if address in moving and old in used and not is_walked:
                with suppress(Unsolvable):
                    stride = Recurrence(step, [address]).stride(address)
                    yield old, Op.LOAD(combine(Op.SUB, address, stride))

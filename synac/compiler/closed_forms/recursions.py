"""Closed forms of linear recursion, which is one loop down and another back up.

A routine that calls itself twice is often linear once one input is fixed, because one
of the calls goes to the level below. The levels are then solved from the lowest up.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import permutations

from synac.compiler.closed_forms.algebra import Unsolvable, canonical, combine
from synac.compiler.closed_forms.recurrences import Recurrence
from synac.compiler.closed_forms.symbolic import Path, Values, explore
from synac.compiler.closed_forms.trips import sure_trips
from synac.compiler.ir.expressions import Expr, Var, args_of, negated, operations, parts
from synac.compiler.ir.function import Function
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import COMPARISONS, Op

# Each is tested on every call that none of those before it answers.
MAX_LEVELS = 6
MAX_CASES = 3  # of one level

Level = tuple[Expr, int]  # the input that is fixed, and its value
ANY_LEVEL: Level = 0, 0


@dataclass(eq=False)
class Case:
    """What a call gives under some conditions: its results, and then the cells."""

    conditions: list[Expr]
    values: list[Expr]
    paths: list[Activation] = field(default_factory=list)  # all that it rests on
    height: int = 0  # the recursions that it stands for, one inside the other


class Activation(Path):
    """One call of the routine, with unknowns for what its own calls give."""

    def __init__(self, recursion: Recursion, choices: list[bool]) -> None:
        super().__init__(recursion.function, choices)
        self.recursion = recursion
        self.calls: list[Values] = []  # the inputs of each that has no closed form
        self.applied: list[Case] = []  # to the others
        self.passed: list[Expr] = []  # to any of them

    def run(self, fixed: Values) -> None:
        cells, count = self.recursion.cells, self.recursion.count
        self.stored = {a: fixed[Op.LOAD(a)] for a in cells if Op.LOAD(a) in fixed}
        self.follow(self.recursion.function.entry, dict(fixed))
        self.values = [*self.values[:count], *map(self.load, cells)]

    def call(self, entry: int, arguments: list[Expr]) -> list[Expr]:
        recursion = self.recursion
        if entry != recursion.routine.entry:
            return super().call(entry, arguments)
        arguments = [*arguments, *map(self.load, recursion.cells)]
        self.passed += arguments
        given = dict(zip(recursion.inputs, arguments, strict=True))
        if (values := self._closed_form(given)) is None:
            self.calls.append(given)
            values = [given.get(result, result) for result in recursion.results]
        self.stored.update(zip(recursion.cells, values[recursion.count :], strict=True))
        return values[: recursion.count]

    def case(self) -> Case:
        paths = [self, *(path for case in self.applied for path in case.paths)]
        height = max((case.height for case in self.applied), default=0)
        return Case(self.conditions, self.values, paths, height)

    def _closed_form(self, given: Values) -> list[Expr] | None:
        for (unknown, level), cases in self.recursion.levels.items():
            for case in cases if given.get(unknown) == level else ():
                if all(self.holds(canonical(c, given)) for c in case.conditions):
                    self.applied.append(case)
                    return [canonical(value, given) for value in case.values]
        return None


class Recursion:
    def __init__(self, function: Function) -> None:
        """The function is the routine's, with no copies of itself and no cache."""
        assert function.routine
        self.function, self.routine = function, function.routine
        self.count = len(self.routine.results) + self.routine.leaves  # of its results
        self.count += not self.routine.is_certain
        self.levels: dict[Level, list[Case]] = {}
        self._take_cells([])
        self._take_cells([*{a: None for p in self._paths({}) for a in p.stored}])
        with suppress(Unsolvable):
            self._solve()

    def _take_cells(self, cells: list[Expr]) -> None:
        """Count the words that the routine writes among its inputs and its results."""
        self.cells = cells
        self.inputs: list[Expr] = [*self.function.entry.params, *map(Op.LOAD, cells)]
        # What a call gives: an unknown, or else the input that it gives back.
        self.results: list[Expr] = [Var("r", n) for n in range(self.count + len(cells))]

    def _paths(self, fixed: Values) -> list[Activation]:
        """Return the paths that write only the known words, and read only fixed
        addresses.
        """
        paths = explore(partial(Activation, self), lambda path: path.run(fixed))
        return [
            p for p in paths if all(isinstance(a, int) for a in p.stored | p.loaded)
        ]

    def _usable_paths(self, fixed: Values) -> list[Activation]:
        return [p for p in self._paths(fixed) if p.stored.keys() <= {*self.cells}]

    def _solve(self) -> None:
        paths = self._find_kept_inputs()
        if all(len(path.calls) < 2 for path in paths) and self._solve_level(ANY_LEVEL):
            return
        for unknown, lowest, stride in dict.fromkeys(self._level_inputs(paths)):
            for number in range(MAX_LEVELS):
                if not self._solve_level((unknown, (lowest + number * stride) & MASK)):
                    break
            if any(case.height for cases in self.levels.values() for case in cases):
                return
            self.levels.clear()

    def _find_kept_inputs(self) -> list[Activation]:
        """Show by induction which results are only inputs that are given back."""
        unknowns = self.results
        base = next((p.values for p in self._usable_paths({}) if not p.calls), unknowns)
        kept = {n: value for n, value in enumerate(base) if value in self.inputs}
        while True:
            self.results = [kept.get(n, unknown) for n, unknown in enumerate(unknowns)]
            paths = self._usable_paths({})
            wrong = [n for n in kept if any(p.values[n] != kept[n] for p in paths)]
            if not wrong:
                return paths
            kept = {n: value for n, value in kept.items() if n not in wrong}

    def _level_inputs(self, paths: list[Activation]) -> Iterator[tuple[Expr, int, int]]:
        """Yield the inputs that may count levels, each with its lowest value and its
        step.
        """
        ends = operations(*(c for p in paths if not p.calls for c in p.conditions))
        for unknown, lowest in (test.args for test in ends if test.op in COMPARISONS):
            if unknown in self.inputs and isinstance(lowest, int):
                for given in (given for path in paths for given in path.calls):
                    stride = combine(Op.SUB, unknown, given[unknown])
                    if isinstance(stride, int) and stride:
                        yield unknown, lowest, stride

    def _solve_level(self, level: Level) -> bool:
        fixed = {} if level == ANY_LEVEL else dict[Expr, Expr]([level])
        paths = self._usable_paths(fixed)
        bases = [path.case() for path in paths if not path.calls]
        cases = []
        for path in paths:
            if len(path.calls) == 1 and fixed.items() <= path.calls[0].items():
                if all(path.values[n] == r for n, r in self._kept(fixed)):
                    for base in bases:
                        with suppress(Unsolvable):
                            cases.append(self._repeated(path, base, fixed))
        if cases or len(bases) == len(paths) > 0:
            self.levels[level] = _merged([*cases, *bases])[:MAX_CASES]
        return level in self.levels

    def _kept(self, fixed: Values) -> list[tuple[int, Expr]]:
        numbered = enumerate(self.results)
        return [(n, fixed.get(r, r)) for n, r in numbered if r in self.inputs]

    def _repeated(self, path: Activation, base: Case, fixed: Values) -> Case:
        """Solve a path that is taken again and again, down to a base case."""
        unknowns = [result for result in self.results if result not in self.inputs]
        if any(p in unknowns for p in parts(*path.conditions)):
            raise Unsolvable
        if any(base.values[n] != kept for n, kept in self._kept(fixed)):
            raise Unsolvable
        read = [result for result in unknowns if result in parts(*path.values)]
        places = [self.results.index(result) for result in read]
        step = {old: new for old, new in path.calls[0].items() if old not in fixed}

        # The way down ends with a call that takes the base case.
        reached = [canonical(condition, step) for condition in base.conditions]
        lowest = [canonical(base.values[n], step) for n in places]
        rises = [path.values[n] for n in places]
        down = Recurrence(step, [*path.conditions, *reached, *lowest, *rises])
        further, needs = sure_trips(down, path.conditions)
        start = {r: down.after(further, v) for r, v in zip(read, lowest, strict=True)}

        # On the way up, the inputs are those of the call that is `depth` deep.
        depth, trips = Var("depth"), Var("trips")
        rise = {r: down.after(depth, v) for r, v in zip(read, rises, strict=True)}
        up = Recurrence(rise | {depth: combine(Op.SUB, depth, 1)}, read)
        start |= {depth: further, trips: further}
        returned = {r: canonical(up.after(trips, r), start) for r in read}

        conditions = [*path.conditions, *down.preconditions, *needs]
        conditions += [down.after(further, condition) for condition in reached]
        conditions += [canonical(condition, start) for condition in up.preconditions]
        if 0 in conditions:
            raise Unsolvable
        own = path.case()
        return Case(
            [condition for condition in dict.fromkeys(conditions) if condition != 1],
            [canonical(value, returned) for value in path.values],
            own.paths + base.paths,
            1 + max(own.height, base.height),
        )


def _merged(cases: list[Case]) -> list[Case]:
    """Join cases that differ in one equation, as a recursion and its base case do."""
    for a, b in permutations(cases, 2):
        for test in a.conditions:
            common = [condition for condition in a.conditions if condition != test]
            if args_of(test, Op.NE) and {*b.conditions} == {*common, negated(test)}:
                values = map(partial(_either, test), a.values, b.values)
                both = Case(
                    common, [*values], a.paths + b.paths, max(a.height, b.height)
                )
                return _merged([both, *(case for case in cases if case not in (a, b))])
    return cases


def _either(unequal: Expr, usual: Expr, special: Expr) -> Expr:
    left, right = args_of(unequal, Op.NE)
    with suppress(Unsolvable):
        if canonical(usual, {left: right}) == canonical(special, {left: right}):
            return usual
    return Op.SELECT(unequal, usual, special)

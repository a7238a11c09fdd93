"""The compiler's calls of routines that are Python functions.

A call is a guard: if the routine has to leave compiled code, it raises, and the guard's
exit adds the caller's share of the state. The results follow the guard. The call of a
memoized routine first looks in its cache.
"""

from collections.abc import Callable, Sequence

from synac.compiler.ir import calling
from synac.compiler.ir.expressions import Expr, Var, packed
from synac.compiler.ir.function import Exit, Via
from synac.compiler.ir.lift import Lifter
from synac.compiler.ir.operations import Op
from synac.compiler.ir.signature import Signature


class ExactCalls:
    def __init__(
        self,
        lifter: Lifter,
        routine: Signature | None,
        exit: Callable[[Via, Expr], Exit],
    ) -> None:
        """`routine` is the one that is being lifted, unless that is a block."""
        self.lifter, self.routine, self.exit = lifter, routine, exit
        # A debugger's results end with the number of instructions that they stand for.
        self.counts = lifter.policy.counter is not None
        self.params: list[Var] = []

    def receive(self) -> None:
        """Begin the routine's function."""
        routine = self.routine
        assert routine
        row = [Var("row", routine.entry)] if routine.memoized else []
        self.params = row + calling.receive(self.lifter, routine)
        if self.counts:
            self.lifter.do(Op.ZERO_STEPS)

    def call_and_return(self, callee: Signature, room: Expr) -> Expr:
        """Call a routine whose return address is pushed, and return its target."""
        lifter = self.lifter
        if not callee.sees_return:
            self.call(callee, room)
            return lifter.let("target", Op.POP())
        words = calling.pop_words(lifter, callee.takes + 1)
        return self.call(callee, room, words) or words[-1]

    def call(
        self, callee: Signature, room: Expr, words: Sequence[Expr] = ()
    ) -> Var | None:
        """Give where it returns to, unless that is certain."""
        lifter, way_out = self.lifter, self.exit(Via.UNWIND, callee.entry)
        if callee.memoized:
            lifter.guard(Op.ASK(*self._lookup(callee)), way_out)
            items = self.take_results(callee, lifter.let("known", Op.RESULT()))
            if lifter.policy.counter:
                lifter.do(lifter.policy.counter, items[-1])
            return None
        for register in callee.arguments:  # it reports these itself
            way_out.registers.pop(register, None)
        arguments = self._registers(callee.arguments)
        lifter.guard(Op.CALL(callee.entry, room, *arguments, *words), way_out)
        return calling.accept(lifter, callee, lambda _: Op.RESULT())

    def recall(self, callee: Signature) -> Var:
        """Return a memoized call's result, or None if it has to run as blocks."""
        self.lifter.count()
        recall = Op.RECALL_COUNTING if self.counts else Op.RECALL
        return self.lifter.let("known", recall(*self._lookup(callee)))

    def take_results(self, callee: Signature, known: Var) -> Sequence[Expr]:
        size = len(callee.results) + self.counts
        items = [Op.ITEM(known, n, size) if size > 1 else known for n in range(size)]
        for register, value in zip(callee.results, items, strict=False):
            if register in callee.carried:
                value = Op.UNLESS_SAME(value, self.lifter.registers[register])
            self.lifter.set(register, value)
        return items

    def give_results(self, target: Expr = 0) -> Exit:
        lifter, routine = self.lifter, self.routine
        assert routine
        lifter.count()
        values = list(calling.results(lifter, routine).values())
        values += [] if routine.is_certain else [target]
        result = _one_value([*values, Op.STEPS()] if self.counts else values)
        if routine.memoized:
            row, *arguments = self.params
            given = dict(zip(routine.arguments, arguments, strict=True))
            index = _one_value([given[register] for register in routine.index])
            lifter.do(Op.CACHE, row, index, result := lifter.let("known", result))
        return Exit(Via.RESULT, result, lifter.address)

    def _registers(self, numbers: Sequence[int]) -> list[Expr]:
        return [self.lifter.registers[register] for register in numbers]

    def _lookup(self, callee: Signature) -> list[Expr]:
        lifter = self.lifter
        key = self._registers([r for r in callee.arguments if r not in callee.index])
        key += [lifter.let("word", Op.LOAD(lifter.at(cell))) for cell in callee.cells]
        row = lifter.let("row", Op.ROW(callee.entry, *key))
        index = _one_value(self._registers(callee.index))
        return [callee.entry, row, index, *self._registers(callee.arguments)]


def _one_value(values: Sequence[Expr]) -> Expr:
    return packed(values) if values else 0

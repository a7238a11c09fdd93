"""Symbolic execution: what each path through some code does, in canonical forms.

A path follows only arithmetic, loads, stores and calls. It takes for granted that the
words it computes with are narrow and that its stores miss all code, and lists these
assumptions so that they can be tested at run time.
"""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from typing import TypeVar

from synac.compiler.closed_forms.algebra import Unsolvable, combine
from synac.compiler.ir.expressions import Expr, Var, args_of, negated, op_of, operations
from synac.compiler.ir.function import (
    Branch,
    Effect,
    Exit,
    Function,
    Guard,
    Jump,
    Let,
    Node,
    Statement,
    Text,
    Via,
)
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import COMPARISONS, Apply, Op

# Raising these finds closed forms for more tangled code, and takes longer to compile.
# Each loop has the same limits, so that it does not depend on any other.
MAX_EFFORT = 700  # statements on all paths of one loop, with the cost of solving them
MAX_STATEMENTS = 1500  # on one path, with all that it calls
MAX_VISITS = 2  # to one node, or to one routine that has not returned
ATTEMPT_COST = 40  # statements that take as long to follow as one path does to solve
FOLLOWED = Op.STORE, Op.PUT, Op.CALL, Op.RESULT, Op.SHORTCUT  # of those that act

Values = dict[Expr, Expr]
P = TypeVar("P", bound="Path")


class Path:
    def __init__(self, function: Function, choices: list[bool]) -> None:
        """It goes by `choices` at the first forks, and adds to them at the others."""
        self.callees = function.callees
        self.conditions: list[Expr] = []  # under which it is taken
        self.narrow: dict[Expr, None] = {}  # variables and loads, in order of use
        self.code_tests: dict[Apply, None] = {}  # of its stores, taken to be false
        self.room = 0  # words of stack that have to be free
        self.loaded: dict[Expr, None] = {}  # addresses
        self.stored: Values = {}  # by address
        self.printed: list[Expr] = []
        self.values: list[Expr] = []  # that it ends with
        self.nodes: set[Node] = set()
        self._choices, self._forks = choices, 0
        self._known: set[Expr] = set()
        self.statements = 0
        self._open: list[int] = []  # calls
        self._results: list[Expr] = []  # of the last call, while they are not taken

    def follow(
        self, node: Node, values: Values, inside: Container[Node] | None = None
    ) -> None:
        """Go on until the function returns, or a loop `inside` it comes round."""
        start, visits = node, Counter[Node]()
        while visits[node] < MAX_VISITS and (inside is None or node in inside):
            visits[node] += 1
            self.nodes.add(node)
            for statement in node.body:
                self._statement(statement, values)
            end = node.end
            if isinstance(end, Branch):
                is_taken = self.holds(self.value(end.condition, values))
                end = end.yes if is_taken else end.no
            if isinstance(end, Exit) and end.via is not Via.RESULT:
                break
            ends = end.args if isinstance(end, Jump) else args_of(end.target, Op.TUPLE)
            if isinstance(end, Exit) and not ends:
                ends = [end.target]
            self.values = [self.value(each, values) for each in ends]
            if isinstance(end, Exit) or end.node is start:
                return
            node = end.node
            values.update(zip(node.params, self.values, strict=True))
        raise Unsolvable

    def call(self, entry: int, arguments: list[Expr]) -> list[Expr]:
        if entry not in self.callees or self._open.count(entry) == MAX_VISITS:
            raise Unsolvable
        node = self.callees[entry].entry
        self._open.append(entry)
        self.follow(node, dict(zip(node.params, arguments, strict=True)))
        self._open.pop()
        return self.values

    def holds(self, condition: Expr, only: bool | None = None) -> bool:
        """Decide a condition. The path forks here, unless `only` one way is wanted."""
        if op_of(condition) not in COMPARISONS:
            condition = combine(Op.NE, self.computed_with(condition), 0)
        if isinstance(condition, int):
            return bool(condition)
        if (known := self._follows(condition)) is not None:
            return known
        taken = self.choose() if only is None else only
        self.conditions.append(condition if taken else negated(condition))
        self._known.update(consequences(self.conditions[-1]))
        return taken

    def require(self, condition: Expr) -> None:
        if not self.holds(condition, only=True):
            raise Unsolvable

    def computed_with(self, value: Expr) -> Expr:
        if isinstance(value, Var) or op_of(value) is Op.LOAD:
            self.narrow[value] = None
        elif isinstance(value, int) and not 0 <= value <= MASK:
            raise Unsolvable
        return value

    def load(self, address: Expr) -> Expr:
        self._keep_apart(address, [*self.stored])
        self.loaded[address] = None
        return self.stored.get(address, Op.LOAD(address))

    def store(self, address: Expr, value: Expr) -> None:
        self._keep_apart(address, [*self.stored, *self.loaded])
        self.stored[address] = value

    def value(self, expr: Expr, values: Values) -> Expr:
        """Evaluate an expression.

        A comparison forks the path, and so gives a literal 0 or 1.
        """
        if not isinstance(expr, Apply):
            return values.get(expr, expr)
        match expr:
            case Apply(Op.SELECT, (test, yes, no)):
                chosen = yes if self.holds(self.value(test, values)) else no
                return self.value(chosen, values)
            case Apply(Op.EITHER | Op.BOTH as op, terms):
                held = (self.holds(self.value(term, values)) for term in terms)
                return int(any(held) if op is Op.EITHER else all(held))
            case Apply(Op.RESULT) if self._results:
                return self._results.pop(0)
            case Apply(Op.PAYS):  # either way leads to the same
                return 1
            case Apply(Op.HAS_ROOM, (int(words),)):
                self.room = max(self.room, words)
                return 1
            case Apply(Op.GUARDED | Op.CHANGES_CODE, (address, *stored)):
                address = self.computed_with(self.value(address, values))
                self.test_for_code(address, [self.value(w, values) for w in stored])
                return 0
        return self.apply(expr.op, [self.value(arg, values) for arg in expr.args])

    def test_for_code(self, address: Expr, stored: list[Expr]) -> None:
        match stored:
            case [int(word)]:  # it is the same on every iteration
                self.code_tests[Op.CHANGES_CODE(address, word)] = None
            case _:
                self.code_tests[Op.GUARDED(address)] = None

    def apply(self, op: Op, values: list[Expr]) -> Expr:
        args = list(map(self.computed_with, values))
        if op is Op.LOAD:
            return self.load(args[0])
        if op is Op.MIN:
            return reduce(self._lesser, args)
        if op.evaluate is None:
            raise Unsolvable
        result = combine(op, *args)
        return int(self.holds(result)) if op in COMPARISONS else result

    def _statement(self, statement: Statement, values: Values) -> None:
        self.statements += 1
        match statement:
            case _ if self.statements > MAX_STATEMENTS:
                raise Unsolvable
            case Let(var, value):
                values[var] = self.value(value, values)
            case Guard(Apply(Op.CALL, (int(entry), _, *given))):
                arguments = [self.value(each, values) for each in given]
                self._results = list(self.call(entry, arguments))
            case Guard(condition):
                if self.holds(self.value(condition, values), only=False):
                    raise Unsolvable
            case Effect(Op.SHORTCUT):
                pass
            case Effect(Op.STORE, (address, value)):
                address = self.computed_with(self.value(address, values))
                self.store(address, self.value(value, values))
            case Effect(Op.PUT, (Apply(Op.AND, (word, 255)) | word,)):
                self.printed.append(self.value(word, values))
            case _:
                raise Unsolvable

    def _lesser(self, a: Expr, b: Expr) -> Expr:
        return a if self.holds(combine(Op.LE, a, b)) else b

    def _keep_apart(self, address: Expr, others: Sequence[Expr]) -> None:
        for other in others:
            if other != address:
                self.require(combine(Op.NE, address, other))

    def _follows(self, condition: Expr) -> bool | None:
        for outcome, test in (True, condition), (False, negated(condition)):
            if test in self._known:
                return outcome
            sides = args_of(test, Op.LE)
            if sides and combine(Op.EQ, *sides) in self._known:
                return outcome
        return None

    def choose(self) -> bool:
        if self._forks == len(self._choices):
            self._choices.append(True)
        self._forks += 1
        return self._choices[self._forks - 1]


def can_follow(nodes: Iterable[Node]) -> bool:
    """Return whether these nodes do nothing but what a path can stand for."""
    for step in (step for node in nodes for step in node.steps()):
        ops = [step.op] if isinstance(step, Effect) else []
        ops += [part.op for part in operations(*step.reads())]
        if isinstance(step, Text) or any(op.acts and op not in FOLLOWED for op in ops):
            return False
    return True


def consequences(condition: Expr) -> list[Expr]:
    """Return a condition, and the weaker conditions on the same values."""
    match condition:
        case Apply(Op.GT, (a, b)):
            return [condition, combine(Op.NE, a, b), combine(Op.LE, b, a)]
    return [condition]


def explore(begin: Callable[[list[bool]], P], run: Callable[[P], None]) -> Iterator[P]:
    """Yield the paths that `run` gets to the end of.

    Each is run again from the start.
    """
    choices: list[bool] = []
    effort = 0
    while effort < MAX_EFFORT:
        path = begin(choices)
        with suppress(Unsolvable):
            run(path)
            effort += ATTEMPT_COST
            yield path
        effort += path.statements + len(choices)
        while choices and not choices[-1]:
            choices.pop()
        if not choices:
            return
        choices[-1] = False

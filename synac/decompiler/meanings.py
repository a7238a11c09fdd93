"""What literals stand for: a routine, a place in memory, a character or a number.

Each is wrapped in an operation that the printer knows. The value stays the same, so a
wrong guess can mislead a reader but cannot change what the program does.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from synac.analysis.traversal import reachable
from synac.decompiler.flows import Flows, Place, Result, calls_of, site_of, sources
from synac.decompiler.lifting import Lifted
from synac.ir.expressions import OPPOSITE, Expr, Op, Var, op, operations
from synac.ir.function import Branch, Effect, Exit, Guard, Jump, Let, Node

SUMS = ("add", "sub", "plus", "minus")
MIN_BASE = 16  # a smaller literal in a sum is an offset rather than an address
MIN_ALPHABET = 3  # printable literals that a value is compared with, if it is text
MARKS = ("callback", "address", "character", "word")


def literal(expr: Expr) -> int | None:
    """Its value if it is a literal, marked or not."""
    expr = expr.args[0] if isinstance(expr, Op) and expr.name in MARKS else expr
    return expr if isinstance(expr, int) else None


class Meanings:
    """Made before the interfaces are trimmed, and used after."""

    def __init__(self, routines: Mapping[int, Lifted]) -> None:
        self.routines, self.flows = routines, sources(routines)
        uses: dict[str, list[Expr]] = defaultdict(list)
        for routine in routines.values():
            uses["callback"] += [args[0] for _, _, args in calls_of(routine)]
            for node in routine.function.nodes():
                for kind, value in _uses(node):
                    uses[kind].append(value)
        self.kinds = {
            "callback": self._behind(uses["callback"], ()),
            "character": self._behind(uses["character"], ()) | self._typed(),
            "address": self._behind(uses["address"], SUMS),
        }
        self.kinds["character"] |= self._spelled()

    def mark(self, routine: Lifted) -> None:
        for node in routine.function.nodes():
            for step in node.steps():
                if isinstance(step, Let):
                    step.value = self._value(routine, step.value, self._kind(step.var))
                elif isinstance(step, Effect) and step.args:
                    first = {"store": "address", "put": "character"}.get(step.name)
                    kinds = zip(step.args, (first or "word", "word"), strict=False)
                    step.args = tuple(self._value(routine, *pair) for pair in kinds)
                elif isinstance(step, Guard | Branch):
                    step.condition = self._value(routine, step.condition, None)
                elif isinstance(step, Exit) and step.kind == "result":
                    step.target = self._value(routine, step.target, "word")
            for edge in node.edges:
                edge.args = self._passed(routine, edge.node.params, edge.args)

    def _passed(
        self, routine: Lifted, params: Iterable[Var], args: Iterable[Expr]
    ) -> list[Expr]:
        pairs = zip(params, args, strict=True)
        return [self._value(routine, arg, self._kind(param)) for param, arg in pairs]

    def _kind(self, value: Expr) -> str:
        kinds = self.kinds.items() if isinstance(value, Var) else ()
        return next((kind for kind, places in kinds if value in places), "word")

    def _value(self, routine: Lifted, value: Expr, kind: str | None) -> Expr:
        if not isinstance(value, Op):
            return op(kind, value) if kind and isinstance(value, int) else value
        name, args = value
        if name == "invoke":
            return self._call(routine, args)
        kinds: list[str | None] = [None] * len(args)
        if name in ("load", "tuple"):
            kinds = ["address" if name == "load" else "word"] * len(args)
        elif name in OPPOSITE:
            kinds = [self._kind(args[1]), self._kind(args[0])]
        elif name in SUMS and isinstance(args[1], int) and args[1] >= MIN_BASE:
            is_text = "character" in (kind, self._kind(args[0]))
            kinds[1] = "address" if kind == "address" else "word"
            kinds[1] = "character" if is_text and kind != "address" else kinds[1]
        return op(
            name,
            *(self._value(routine, *pair) for pair in zip(args, kinds, strict=True)),
        )

    def _call(self, routine: Lifted, args: tuple[Expr, ...]) -> Expr:
        site = site_of(routine, args)
        if site.indirect:
            target, *passed = args[1:]
            others = (self._value(routine, value, "word") for value in passed)
            return op(
                "invoke", args[0], self._value(routine, target, "callback"), *others
            )
        params = self.routines[site.callees[0].entry].registers
        passed = self._passed(routine, (params[r] for r in site.arguments), args[1:])
        return op("invoke", args[0], *passed)

    def _behind(self, values: list[Expr], through: tuple[str, ...]) -> set[Place]:
        """The places that these values are copies of, or are worked out from."""

        def places(each: Iterable[Expr | Result]) -> Iterator[Place]:
            for value in each:
                if isinstance(value, Var | Result):
                    yield value
                elif isinstance(value, Op) and value.name in through:
                    yield from places(value.args)

        return set(reachable(places(values), lambda p: places(self.flows.get(p, ()))))

    def _typed(self) -> set[Place]:
        """The places that input reaches."""
        onward: dict[Expr | Result, list[Place]] = defaultdict(list)
        for place, values in self.flows.items():
            for value in values:
                onward[value].append(place)
        return set(reachable(onward[op("read")], lambda place: onward.get(place, ())))

    def _spelled(self) -> set[Place]:
        return {
            var
            for var, alphabet in _alphabets(self.flows).items()
            if _is_text(alphabet)
        }


def _uses(node: Node) -> Iterator[tuple[str, Expr]]:
    for step in node.steps():
        if isinstance(step, Effect) and step.name in ("store", "put"):
            yield "address" if step.name == "store" else "character", step.args[0]
        for expr in () if isinstance(step, Jump) else step.reads():
            loads = (o for o in operations(expr) if o.name == "load")
            yield from (("address", load.args[0]) for load in loads)


def _alphabets(flows: Flows) -> dict[Var, set[int]]:
    """The literals that each variable is tested for."""
    found: dict[Var, set[int]] = defaultdict(set)
    for values in flows.values():
        for value in values:
            match value:
                case Op("eq" | "ne", (Var() as var, int(literal))) if literal:
                    found[var].add(literal)
    return found


def _is_text(alphabet: set[int]) -> bool:
    printable = all(word == 10 or 32 <= word < 127 for word in alphabet)
    return printable and len(alphabet) >= MIN_ALPHABET

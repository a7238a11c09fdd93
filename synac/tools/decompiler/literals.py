"""Inferring what literals stand for: a routine, an address, a character or a number.

Each gets a name to be printed by. Its value stays the same, so a wrong guess can
mislead a reader but cannot change what the program does.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from synac.compiler.analysis.framework.traversal import reachable
from synac.compiler.ir.expressions import (
    SMALL_NEGATIVE,
    Expr,
    Symbol,
    Var,
    args_of,
    operations,
)
from synac.compiler.ir.function import Branch, Effect, Exit, Guard, Let, Via
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import COMPARISONS, Apply, Op
from synac.tools.decompiler.dataflow import (
    Flows,
    Place,
    Result,
    calls_of,
    site_of,
    sources,
)
from synac.tools.decompiler.naming import Names, Type
from synac.tools.decompiler.readable import Lifted
from synac.tools.decompiler.variables import accessed

SUMS = (Op.ADD, Op.SUB, Op.PLUS, Op.MINUS)
MIN_BASE = 16  # a smaller literal in a sum is more likely an offset than an address
FIRST_ARGUMENT = {Op.LOAD: Type.ADDRESS, Op.STORE: Type.ADDRESS, Op.PUT: Type.CHARACTER}

Types = dict[Type, set[Place]]  # the first that holds a place is its type


def bases_of(routine: Lifted) -> Iterator[int]:
    """Yield the literals that a routine adds something to, to make an address."""
    steps = routine.function.steps()
    sources: dict[Expr, list[Expr]] = defaultdict(list)
    for step in steps:
        if isinstance(step, Let):
            sources[step.var] += args_of(step.value, Op.ADD) + args_of(
                step.value, Op.PLUS
            )
    for edge in (edge for node in routine.function.nodes() for edge in node.edges):
        for param, arg in edge.moves():
            sources[param] += [arg] if isinstance(arg, Var) else []

    addresses: list[Expr] = [a for a in map(accessed, steps) if isinstance(a, Var)]
    for term in reachable(addresses, sources.__getitem__):
        if isinstance(term, int) and MIN_BASE <= term < SMALL_NEGATIVE:
            yield term


def infer_types(routines: Mapping[int, Lifted]) -> Types:
    flows, uses = sources(routines), defaultdict[Type, list[Expr]](list)
    for routine in routines.values():
        uses[Type.CALLBACK] += [args[0] for _, _, args in calls_of(routine)]
        for step in routine.function.steps():
            own = [Apply(step.op, step.args)] if isinstance(step, Effect) else []
            for op, args in operations(*(own or step.reads())):
                if op in FIRST_ARGUMENT:
                    uses[FIRST_ARGUMENT[op]].append(args[0])
    printed = _behind(flows, uses[Type.CHARACTER], ())
    return {
        Type.CALLBACK: _behind(flows, uses[Type.CALLBACK], ()),
        Type.CHARACTER: printed | _typed(flows),
        Type.ADDRESS: _behind(flows, uses[Type.ADDRESS], SUMS),
    }


def _behind(flows: Flows, values: list[Expr], through: tuple[Op, ...]) -> set[Place]:
    """Return the places that these values are copies of, or are worked out from."""

    def places(each: Iterable[Expr | Result]) -> Iterator[Place]:
        for value in each:
            if isinstance(value, Var | Result):
                yield value
            elif isinstance(value, Apply) and value.op in through:
                yield from places(value.args)

    return set(reachable(places(values), lambda p: places(flows.get(p, ()))))


def _typed(flows: Flows) -> set[Place]:
    """Return the places that input reaches."""
    onward: dict[Expr | Result, list[Place]] = defaultdict(list)
    for place, values in flows.items():
        for value in values:
            onward[value].append(place)
    return set(reachable(onward[Op.GET()], lambda place: onward.get(place, ())))


@dataclass(frozen=True)
class Literals:
    routines: Mapping[int, Lifted]
    types: Types
    names: Names

    def name_all(self, routine: Lifted) -> None:
        for node in routine.function.nodes():
            for step in node.steps():
                if isinstance(step, Let):
                    step.value = self._named(routine, step.value, self._type(step.var))
                elif isinstance(step, Effect):
                    step.op, step.args = self._apply(routine, step.op(*step.args), None)
                elif isinstance(step, Guard | Branch):
                    step.condition = self._named(routine, step.condition, None)
                elif isinstance(step, Exit) and step.via is Via.RESULT:
                    step.target = self._named(routine, step.target, Type.WORD)
            for edge in node.edges:
                types = map(self._type, edge.node.params)
                edge.args = self._each(routine, edge.args, types)

    def _type(self, value: Expr) -> Type:
        types = self.types.items() if isinstance(value, Var) else ()
        return next((type for type, places in types if value in places), Type.WORD)

    def _each(
        self, routine: Lifted, values: Iterable[Expr], types: Iterable[Type | None]
    ) -> list[Expr]:
        pairs = zip(values, types, strict=False)
        return [self._named(routine, value, type) for value, type in pairs]

    def _named(self, routine: Lifted, value: Expr, type: Type | None) -> Expr:
        if isinstance(value, Apply):
            return self._apply(routine, value, type)
        if type and isinstance(value, int):
            return self.names.literal(type, value)
        return value

    def _apply(self, routine: Lifted, value: Apply, type: Type | None) -> Apply:
        op, args = value
        types: list[Type | None] = [None] * len(args)
        if op is Op.INVOKE:
            return self._call(routine, args)
        if op in (*FIRST_ARGUMENT, Op.TUPLE, Op.PUSH, Op.PUSH_LOCAL):
            types = [FIRST_ARGUMENT.get(op, Type.WORD), *(Type.WORD for _ in args)]
        elif op in COMPARISONS:
            types = [self._type(args[1]), self._type(args[0])]
        elif op in SUMS and isinstance(args[1], int) and args[1] >= MIN_BASE:
            types[1] = Type.ADDRESS if type is Type.ADDRESS else Type.WORD
            is_text = Type.CHARACTER in (type, self._type(args[0]))
            if is_text and type is not Type.ADDRESS:
                types[1] = Type.CHARACTER
                if op is Op.ADD and args[1] >= SMALL_NEGATIVE:
                    op, args = Op.SUB, (args[0], MASK + 1 - args[1])
        return op(*self._each(routine, args, types))

    def _call(self, routine: Lifted, args: tuple[Expr, ...]) -> Apply:
        site = site_of(routine, args)
        types = [Type.CALLBACK, *(Type.WORD for _ in args)]
        if not site.indirect:
            params = self.routines[site.callees[0].entry].inputs
            types = [self._type(params[register]) for register in site.arguments]
        function, passed = self.names.callee(site), self._each(routine, args[1:], types)
        if message := self.names.messages.by_call.get(site.address):
            passed = [self.names.argument(value, message) for value in passed]
        if site.back is None:
            return Op.INVOKE(function, *passed)
        if site.block and (call := site.block.last).data:
            passed = [*passed, Symbol(call.onward, f"onward={call.onward}")]
        return Op.INVOKE_PLAIN(function, site.back, *passed)

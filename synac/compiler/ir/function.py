"""A function: a graph of nodes, in static single assignment form.

A node takes parameters, and each edge into it supplies their values. Registers are
variables here. They reach the machine only through an Exit, which lists all that has
to be written back.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto

from synac.compiler.analysis.framework.traversal import (
    loop_body,
    loop_forest,
    loop_heights,
    reverse_postorder,
)
from synac.compiler.ir.expressions import (
    Expr,
    Rewrite,
    Var,
    folded_into,
    operations,
    substitute,
)
from synac.compiler.ir.operations import Op
from synac.compiler.ir.origins import NO_ADDRESSES, NO_ORIGIN, Addresses, Origin
from synac.compiler.ir.signature import Signature

MAX_NESTING = 20


class Via(Enum):
    """The ways out of a function."""

    JUMP = auto()  # to the target
    RETURN = auto()  # to the popped word, as the `ret` at the target does
    FALLBACK = auto()  # to the interpreter, which runs the instruction at the target
    HALT = auto()  # the same, for an instruction that will stop the machine
    WAIT = auto()
    FAULT = auto()  # raises the fault of the instruction at the target
    RESULT = auto()  # returns the target, from a routine's function
    UNWIND = auto()  # the routine at the target was called, and is leaving
    TAIL = auto()  # returns what the target does, which is to go on or to stop


class ShortcutKind(IntEnum):
    """What a shortcut stands for."""

    TRIPS = 0  # of a loop that counts
    CALLS = 1  # of a recursion
    WALK = 2  # the iterations of a loop over memory


@dataclass(slots=True)
class Exit:
    via: Via
    target: Expr
    address: int = field(compare=False)  # of the instruction, as in every step
    registers: dict[int, Expr] = field(default_factory=dict)
    pushes: list[Expr] = field(default_factory=list)
    origin: Origin = field(default=NO_ORIGIN, compare=False)

    def reads(self) -> list[Expr]:
        return [self.target, *self.registers.values(), *self.pushes]

    def rewrite(self, change: Rewrite) -> None:
        old, self.target = self.target, change(self.target)
        if self.origin is not NO_ORIGIN:
            self.origin = self.origin.holding(folded_into(old, self.target))
        self.registers = {r: change(value) for r, value in self.registers.items()}
        self.pushes = [change(value) for value in self.pushes]


@dataclass(slots=True)
class Let:
    var: Var
    value: Expr

    @property
    def address(self) -> int:
        return self.var.address

    @property
    def origin(self) -> Origin:
        return self.var.origin

    def reads(self) -> list[Expr]:
        return [self.value]

    def rewrite(self, change: Rewrite) -> None:
        old, self.value = self.value, change(self.value)
        if self.origin is not NO_ORIGIN:
            self.var.origin = self.origin.holding(folded_into(old, self.value))


@dataclass(slots=True)
class Effect:
    """An operation that is done for its effect, and has no value."""

    op: Op
    args: tuple[Expr, ...]
    address: int
    origin: Origin = field(default=NO_ORIGIN, compare=False)

    def reads(self) -> Sequence[Expr]:
        return self.args

    def rewrite(self, change: Rewrite) -> None:
        old, self.args = self.args, tuple(map(change, self.args))
        if self.origin is not NO_ORIGIN:
            self.origin = self.origin.holding(*map(folded_into, old, self.args))


@dataclass(slots=True)
class Text:
    """Outputs literal bytes."""

    data: bytearray
    address: int
    origin: Origin = field(default=NO_ORIGIN, compare=False)
    more: list[int] = field(default_factory=list, compare=False)  # its other `out`s

    def reads(self) -> list[Expr]:
        return []

    def rewrite(self, change: Rewrite) -> None:
        pass


@dataclass(slots=True)
class Guard:
    """Takes its exit if the condition holds."""

    condition: Expr
    exit: Exit

    @property
    def address(self) -> int:
        return self.exit.address

    @property
    def origin(self) -> Origin:
        return self.exit.origin

    def reads(self) -> list[Expr]:
        return [self.condition, *self.exit.reads()]

    def rewrite(self, change: Rewrite) -> None:
        self.condition = change(self.condition)
        self.exit.rewrite(change)


Statement = Let | Effect | Text | Guard


@dataclass(eq=False, slots=True)
class Jump:
    """An edge. It is also how a node with a single successor ends."""

    node: Node
    args: list[Expr]
    address: int = 0
    origin: Origin = NO_ORIGIN
    # For each parameter, the instructions that have been folded into its argument.
    folded: dict[Var, Addresses] = field(default_factory=dict)

    def reads(self) -> list[Expr]:
        return self.args

    def rewrite(self, change: Rewrite) -> None:
        old, self.args = self.args, list(map(change, self.args))
        if self.origin is not NO_ORIGIN and old != self.args:
            for param, was, now in zip(self.node.params, old, self.args, strict=True):
                self.fold(param, folded_into(was, now))

    def fold(self, param: Var, instructions: Addresses) -> None:
        if instructions:
            self.folded[param] = instructions.union(
                self.folded.get(param, NO_ADDRESSES)
            )

    def hand_over(self, param: Var) -> None:
        """Give a parameter the origin of its argument, which is about to replace it."""
        if self.origin is not NO_ORIGIN:
            arg = self.args[self.node.params.index(param)]
            param.origin = param.origin.holding(self.folded.get(param, NO_ADDRESSES))
            if isinstance(arg, Var) and not arg.origin.events:  # it is a parameter too
                param.origin = param.origin.holding(arg.origin.instructions)

    def moves(self) -> Iterator[tuple[Var, Expr]]:
        return zip(self.node.params, self.args, strict=True)

    def __repr__(self) -> str:
        return f"Jump({self.node.address}, {self.args})"


@dataclass(slots=True)
class Branch:
    condition: Expr
    yes: Jump
    no: Jump
    address: int = 0
    origin: Origin = field(default=NO_ORIGIN, compare=False)

    def reads(self) -> list[Expr]:
        return [self.condition, *self.yes.args, *self.no.args]

    def rewrite(self, change: Rewrite) -> None:
        old, self.condition = self.condition, change(self.condition)
        if self.origin is not NO_ORIGIN:
            self.origin = self.origin.holding(folded_into(old, self.condition))
        self.yes.rewrite(change)
        self.no.rewrite(change)


End = Jump | Branch | Exit
Step = Statement | End


def may_store(step: Step) -> bool:
    if isinstance(step, Effect) and step.op.stores:
        return True
    return any(part.op.stores for part in operations(*step.reads()))


@dataclass(eq=False, slots=True)
class Node:
    address: int
    params: list[Var]
    body: list[Statement]
    end: End
    has_shortcut: bool = False  # it heads a loop that has few iterations left

    @property
    def edges(self) -> tuple[Jump, ...]:
        if isinstance(self.end, Branch):
            return self.end.yes, self.end.no
        return (self.end,) if isinstance(self.end, Jump) else ()

    def successors(self) -> list[Node]:
        if isinstance(end := self.end, Branch):
            return [end.yes.node, end.no.node]
        return [end.node] if isinstance(end, Jump) else []

    def steps(self) -> list[Step]:
        return [*self.body, self.end]

    def exits(self) -> Iterator[Exit]:
        yield from (step.exit for step in self.body if isinstance(step, Guard))
        if isinstance(self.end, Exit):
            yield self.end


@dataclass(eq=False)
class Function:
    entry: Node  # no edge leads back to it
    code: Sequence[int]  # sorted: every word that any function depends on
    hot: bool  # whether it is expected to run often
    routine: Signature | None = None  # if it is a routine's, rather than a block's
    callees: Mapping[int, Function] = field(default_factory=dict)  # as far as known
    bare: Function | None = None  # a recursion again, with no copies and no cache
    iterators: Container[int] = ()  # the loops that call a callback, by address

    def nodes(self) -> list[Node]:
        """Return the reachable nodes, in reverse postorder."""
        if isinstance(self.entry.end, Exit):
            return [self.entry]
        arms = self.entry.successors()  # most functions go no further than these
        if all(isinstance(arm.end, Exit) for arm in arms) and arms[1:] != arms[:1]:
            return [self.entry, *reversed(arms)]
        return reverse_postorder([self.entry], Node.successors)

    def incoming(self) -> dict[Node, list[Jump]]:
        """Return the edges into each node, with the nodes in reverse postorder."""
        edges: dict[Node, list[Jump]] = {node: [] for node in self.nodes()}
        for node in edges:
            for edge in node.edges:
                edges[edge.node].append(edge)
        return edges

    def loop_forest(self) -> dict[Node, list[Node]]:
        """Return the loops, in the form of `traversal.loop_forest`."""
        if isinstance(self.entry.end, Exit):
            return {}
        rank = {node: index for index, node in enumerate(self.nodes())}
        if all(rank[onward] > rank[n] for n in rank for onward in n.successors()):
            return {}
        return loop_forest([self.entry], Node.successors)

    def loops(self) -> dict[Node, set[Node]]:
        """Return each loop's header and all of its nodes, inner loops first.

        Those that hold more levels of loops than Python can nest are left out. They
        cannot be written as loops, and to list them all would take quadratic time.
        """
        forest = self.loop_forest()
        return {
            header: set(loop_body(forest, header))
            for header, height in loop_heights(forest).items()
            if height <= MAX_NESTING
        }

    def steps(self) -> list[Step]:
        return [step for node in self.nodes() for step in node.steps()]

    def reads(self) -> list[Expr]:
        return [expr for step in self.steps() for expr in step.reads()]

    def substitute(self, values: Mapping[Var, Expr]) -> None:
        if values:
            for step in self.steps():
                step.rewrite(lambda expr: substitute(expr, values))

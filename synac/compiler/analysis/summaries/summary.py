"""What a routine does, with all that it calls, as its callers see it.

A routine has a fixed *stack effect* if all its returns take as many words from below
its return address, and leave as many, as do those of all that it calls. It is
*balanced* if it does not even pop that address before it returns. One with no fixed
stack effect has a *flaw*, and nothing else is known about it.

`fixed_point.py` works summaries out.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from synac.compiler.analysis.basis import Basis
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.framework.origins import REGISTERS, Origins, Root, numbers
from synac.compiler.analysis.framework.traversal import reachable


class Effect(Enum):
    IN = auto()
    OUT = auto()
    STORE = auto()
    LOAD = auto()  # of any word but the summary's `cells`
    STRAY = auto()  # it may go where no code was found


class Callee(NamedTuple):
    """A routine, with the callbacks that it is known to be given."""

    entry: int
    callbacks: tuple[tuple[int, int], ...] = ()  # a register, and the routine in it


class Final(NamedTuple):
    """The state in which a routine returns."""

    registers: tuple[Origins, ...]
    stack: tuple[Origins, ...]  # the words that it leaves


@dataclass(frozen=True)
class Assumptions:
    """What a client takes for granted besides the blocks' edges, and checks later."""

    callees: Mapping[int, frozenset[int]] = field(default_factory=dict)  # by call
    flaws: Mapping[int, str] = field(default_factory=dict)  # by block
    local_pushes: frozenset[int] = frozenset()  # instructions with a stack of their own
    callbacks: frozenset[int] = frozenset()  # literals that are followed


@dataclass(frozen=True)
class Summary:
    """Summaries are equal if they mean the same to a caller."""

    flaw: str | None = None
    basis: Basis = Basis.PROVED  # assumed if a guessed target or an assumption counts
    used: Origins = frozenset()  # the registers and arguments whose values matter
    final: Final | None = None  # unless it never returns
    touched: frozenset[int] = frozenset()  # the registers that are named at all
    called: frozenset[int] = frozenset()  # those whose values on entry it may call
    effects: frozenset[Effect] = frozenset()
    cells: frozenset[int] = frozenset()  # words that are read by a fixed address
    stores: int = 0  # a bit for each word that is written by a fixed address
    sees_return: bool = False  # it pops its return address before it returns
    takes: int = 0  # words from below that
    is_certain: bool = True  # that it returns to just that address

    # The rest is about its own blocks. These give the depth of the stack at each, whom
    # each calls, and those that return.
    depths: Mapping[int, int] = field(default_factory=dict, compare=False)
    calls: Mapping[int, list[Callee]] = field(default_factory=dict, compare=False)
    returns: frozenset[int] = field(default=frozenset(), compare=False)
    # The callbacks that it does anything with but call them.
    escaped: frozenset[int] = field(default=frozenset(), compare=False)
    # The words of data after its call that it returns past, if always as many, and the
    # one that each load or store reaches. Both hold if no pointer reaches its `homes`.
    skips: int | None = field(default=0, compare=False)
    data_accesses: Mapping[int, int] = field(default_factory=dict, compare=False)
    homes: frozenset[int | None] = field(default=frozenset(), compare=False)

    @property
    def leaves(self) -> int:
        return len(self.final.stack) if self.final else 0

    @property
    def is_balanced(self) -> bool:
        return not (self.flaw or self.sees_return)

    @property
    def is_sound(self) -> bool:
        """Return whether it returns, with a fixed stack effect, and all its code is
        known.
        """
        return not (self.flaw or Effect.STRAY in self.effects or self.final is None)

    @cached_property
    def outputs(self) -> tuple[int, ...]:
        """Return the registers that may change."""
        final = self.final.registers if self.final else ()
        return tuple(r for r, origins in enumerate(final) if origins != REGISTERS[r])

    @cached_property
    def inputs(self) -> tuple[int, ...]:
        """Return the registers that are used, copied to another, or pushed."""
        read = set(self.used)
        if self.final:
            read.update(*self.final.stack)
            read.update(*map(frozenset.difference, self.final.registers, REGISTERS))
        return tuple(sorted(self.called.union(numbers(read, Root.REGISTER))))

    @cached_property
    def carried(self) -> tuple[int, ...]:
        """Return outputs that are no inputs, and that some paths leave as they were."""
        return tuple(
            r for r in self.outputs if self.may_keep(r) and r not in self.inputs
        )

    def may_keep(self, register: int) -> bool:
        """Return whether it may return with the register as it was."""
        if self.final is None:
            return False
        return REGISTERS[register] <= self.final.registers[register]


@dataclass(frozen=True)
class Summaries:
    program: Program
    known: Mapping[Callee, Summary]
    too_tangled: list[int]  # the routines that the budget did not suffice for

    def __getitem__(self, routine: int | Callee) -> Summary:
        return self.known[Callee(routine) if isinstance(routine, int) else routine]

    def callees_of(self, routine: Callee) -> list[Callee]:
        return [callee for each in self[routine].calls.values() for callee in each]

    def repeats_itself(self, cycle: tuple[int, ...]) -> bool:
        """Return whether a recursion has no effects, and may make the same call twice.

        One that makes a single call for each of its own never does.
        """
        if not all(self[e].is_sound and not self[e].effects for e in cycle):
            return False
        blocks, members = self.program.blocks, set(cycle)
        own = {start for entry in cycle for start in self[entry].depths}
        calls = {s for s in own if not members.isdisjoint(blocks[s].callees)}
        after = [follower for start in calls for follower in blocks[start].successors]
        return not calls.isdisjoint(reachable(after, self.program.successors))

"""Origins: where a routine's words come from, in terms of the state on its entry.

Each register and each word of the stack is described by the set of its possible
*origins*. It may be a copy of a register or of a stack argument as those were on entry,
the return address or something made from that, the literal address of a callback, or
just computed. Sets are joined by union, and a word is followed only through copies, so
a set holds every origin that any path can give the word.

Adding to the return address in a loop would give ever new offsets. So a set holds one
offset at most, and two of them join to "somewhere near".
"""

from collections.abc import Iterable, Mapping
from enum import IntEnum, auto
from typing import NamedTuple

from synac.compiler.analysis.framework.transfer import AbstractMachine
from synac.compiler.analysis.instructions import Instruction, Opcode
from synac.runtime.opcodes import R0

MAX_ARGUMENTS = 12  # words below the return address, each of which is in every state


class Root(IntEnum):
    """What an origin starts from."""

    REGISTER = auto()  # what the register of that number held on entry
    ARGUMENT = auto()  # the word that lay so far below the return address
    RETURN = auto()  # the return address itself
    PAST_RETURN = auto()  # that plus a number, or with 0 a copy that memory has held
    NEAR_RETURN = auto()  # that plus something unknown
    CALLBACK = auto()  # the literal address of a routine
    COMPUTED = auto()


class ValueOrigin(NamedTuple):
    kind: Root
    number: int = 0

    def __repr__(self) -> str:
        match self.kind:
            case Root.REGISTER:
                return f"r{self.number}"
            case Root.RETURN | Root.NEAR_RETURN | Root.COMPUTED:
                return self.kind.name.lower()
        return f"{self.kind.name.lower()}({self.number})"


Origins = frozenset[ValueOrigin]
COMPUTED = frozenset({ValueOrigin(Root.COMPUTED)})
RETURN = frozenset({ValueOrigin(Root.RETURN)})
NEAR_RETURN = frozenset({ValueOrigin(Root.NEAR_RETURN)})
DERIVED = frozenset({Root.PAST_RETURN, Root.NEAR_RETURN})
RETURNS = DERIVED | {Root.RETURN}
REGISTERS = tuple(
    frozenset({ValueOrigin(Root.REGISTER, number)}) for number in range(8)
)
ARGUMENTS = tuple(
    frozenset({ValueOrigin(Root.ARGUMENT, depth)})
    for depth in range(MAX_ARGUMENTS, 0, -1)
)


class State(NamedTuple):
    registers: tuple[Origins, ...]
    stack: tuple[Origins, ...]
    saved: Mapping[int, Origins]  # the words that are sure to hold the return address

    @property
    def depth(self) -> int:
        """Return the words on the stack above the return address."""
        return len(self.stack) - MAX_ARGUMENTS - 1


ON_ENTRY = State(REGISTERS, (*ARGUMENTS, RETURN), {})


def join(a: Origins, b: Origins) -> Origins:
    if a is b or b <= a:
        return a
    both = a | b
    derived = [origin for origin in both if origin.kind in DERIVED]
    return both.difference(derived) | NEAR_RETURN if len(derived) > 1 else both


def join_states(a: State, b: State) -> State:
    """Join two states, whose stacks have to be equally deep."""
    words = a.saved.keys() & b.saved.keys()
    return State(
        tuple(map(join, a.registers, b.registers)),
        tuple(map(join, a.stack, b.stack)),
        {word: join(a.saved[word], b.saved[word]) for word in words},
    )


def numbers(origins: Iterable[ValueOrigin], kind: Root) -> list[int]:
    return sorted(origin.number for origin in origins if origin.kind is kind)


def is_return(origins: Origins) -> bool:
    """Return whether a word derives from the return address on every path."""
    return all(origin.kind in RETURNS for origin in origins)


def return_offset(origins: Origins) -> int | None:
    """Return a word's offset from the return address, if that is constant."""
    if not is_return(origins) or NEAR_RETURN <= origins:
        return None
    first, *others = {origin.number for origin in origins}
    return None if others else first


def _past_return(origins: Origins, added: int) -> Origins:
    if (offset := return_offset(origins)) is None:
        return NEAR_RETURN
    return frozenset({ValueOrigin(Root.PAST_RETURN, (offset + added) % R0)})


class OriginMachine(AbstractMachine[Origins]):
    """A word that the return address is stored in is its *home*.

    What is loaded from a home is taken to be the address still, unless another write
    to that word was seen. A write through a pointer would go unseen, so the result is
    never RETURN itself, and compiled code tests where such a return leads.
    """

    unknown = COMPUTED

    def __init__(self) -> None:
        self.saved: dict[int, Origins] = {}
        self.homes: set[int | None] = set()  # None stands for any pointer

    def resume(self, state: State) -> None:
        self.begin(state.registers, state.stack)
        self.saved = dict(state.saved)

    def state(self) -> State:
        return State(tuple(self.registers), tuple(self.stack), dict(self.saved))

    def compute(self, instruction: Instruction, values: list[Origins]) -> Origins:
        if instruction.opcode is Opcode.ADD:
            others = reversed(instruction.sources)
            for value, other in zip(values, others, strict=True):
                if is_return(value):
                    return _past_return(value, other) if other < R0 else NEAR_RETURN
        return COMPUTED

    def load(self, instruction: Instruction, address: Origins) -> Origins:
        if (word := instruction.cell) not in self.homes:
            return COMPUTED
        return _past_return(self.saved[word], 0) if word in self.saved else NEAR_RETURN

    def store(self, instruction: Instruction, address: Origins, value: Origins) -> None:
        if (word := instruction.cell) is not None:
            self.saved.pop(word, None)
        if is_return(value):
            self.homes.add(word)
            if word is not None:
                self.saved[word] = value

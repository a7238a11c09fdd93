"""Running the interpreter within a budget, for all that analysis finds out by trying.

A run that is given real words shows just what the machine does from that state. Some
words may also be `UNKNOWN`. Such a word can be moved about, but the run fails as soon
as anything depends on it. So what a run did holds whatever those words are.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import Any, NoReturn

from synac.compiler.analysis.budget import Budget
from synac.files.image import in_memory
from synac.runtime.codemap import CodeMap
from synac.runtime.core import Core
from synac.runtime.fault import Fault
from synac.runtime.interpreter import HALTED, WAITING, interpret
from synac.runtime.opcodes import MAX_STACK

RUN_COST = 30  # steps that take as long as it does to start and stop the interpreter


class NotConstant(TypeError):
    """Python raises a TypeError of its own for arithmetic on an unknown word."""


class Unknown:
    def _refuse(self, *_: object) -> NoReturn:
        raise NotConstant

    __bool__ = __eq__ = __ne__ = _refuse


UNKNOWN: Any = Unknown()


class Outcome(Enum):
    """Why a run ended."""

    ARRIVED = auto()  # at one of the addresses that were asked for
    HALTED = auto()
    WAITING = auto()  # for input
    FAILED = auto()  # it would fault, or it needs an unknown word
    SPENT = auto()  # it had no steps left


class Overlay(dict[int, int]):
    """A copy of memory that costs nothing to make, and notes which words are read."""

    def __init__(self, base: Sequence[int], writes: Mapping[int, int] = {}) -> None:
        super().__init__(writes)
        self.base = base
        self.reads: set[int] = set()  # before they were written

    def __missing__(self, address: int | slice) -> int:
        # Only a fault's message takes a slice, and the run has failed either way.
        # Before Python 3.12, a dict itself raises a TypeError for one.
        if isinstance(address, slice):
            raise TypeError("an overlay cannot be sliced")
        word = self[address] = self.base[address]
        self.reads.add(address)
        return word

    def writes(self) -> dict[int, int]:
        return {
            address: word
            for address, word in self.items()
            if address not in self.reads or word is not self.base[address]
        }


def with_unknowns(memory: Sequence[int], words: Iterable[int]) -> list[int]:
    memory = list(memory)
    for word in words:
        memory[word] = UNKNOWN
    return memory


class _Watches(CodeMap):
    """The interpreter tells its map of code before it changes a guarded word."""

    def __init__(self) -> None:
        super().__init__({}, (), in_memory([]))
        self.listener: Callable[[int], None] = lambda _: None

    def invalidate(self, word: int) -> None:
        self.listener(word)


class Emulator:
    def __init__(self, steps: int) -> None:
        """`steps` is for all its runs together."""
        self.budget, self._watches = Budget(steps), _Watches()
        self.core = Core([], self._watches, MAX_STACK)
        self.output = bytearray()

    def load(
        self,
        memory: list[int] | Overlay,
        pc: int,
        registers: Sequence[int] = (UNKNOWN,) * 8,
        stack: Iterable[int] = (),
    ) -> Core:
        """Put the machine in this state. It takes the memory over, and has no input."""
        core, self.output = self.core, bytearray()
        core.memory = memory  # type: ignore[assignment]  # it is only indexed
        core.pc, core.stack, core.put = pc, list(stack), self.output.append
        core.set_registers(registers)
        return core

    def watch(self, words: Iterable[int], listener: Callable[[int], None]) -> None:
        """Call the listener before each change to one of these words."""
        self._watches.listener = listener
        for word in words:
            self.core.guarded[word] = True

    def run(self, steps: int, until: set[int] | None = None) -> Outcome:
        """Go on for so many steps. After the first, it stops before any of `until`."""
        core, began = self.core, self.core.executed
        steps = max(min(steps, self.budget.left), 0)
        core.code.entries = set() if until is None else until
        try:
            status = interpret(core, steps, hand_back=until is not None)
        except (Fault, TypeError):
            return Outcome.FAILED
        finally:
            ran = core.executed - began
            self.budget.spend(ran + RUN_COST)
        if status in (HALTED, WAITING):
            return Outcome.HALTED if status == HALTED else Outcome.WAITING
        return (
            Outcome.ARRIVED if ran and core.pc in core.code.entries else Outcome.SPENT
        )

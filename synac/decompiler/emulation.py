"""Emulation: running a little of a program, with some of its words unknown."""

from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

from synac.analysis.instructions import Instruction
from synac.analysis.preboot import Start
from synac.analysis.program import Block
from synac.runtime.core import Core
from synac.runtime.fault import Fault
from synac.runtime.interpreter import HALTED, interpret
from synac.runtime.opcodes import R0

# More steps find more, and slow down each command that lists a program.
CALL_STEPS = 200_000
ALL_STEPS = 6_000_000
SETUP_COST = 200  # steps that making a machine ready is counted as


class NotConstant(TypeError):
    pass


class Unknown:
    """Stands in for a word. It can be moved about, but nothing can depend on it."""

    def _refuse(self, *_: object) -> NoReturn:
        raise NotConstant

    __bool__ = __eq__ = __ne__ = _refuse


UNKNOWN: Any = Unknown()


class Recording(list[int]):
    """Memory that notes its writes, and the reads of words that it has not written."""

    def __init__(self, words: list[int]) -> None:
        super().__init__(words)
        self.reads: set[int] = set()
        self.writes: dict[int, int] = {}

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, int) and place not in self.writes:
            self.reads.add(place)
        return super().__getitem__(place)

    def __setitem__(self, place: Any, word: Any) -> None:
        super().__setitem__(place, word)
        self.writes[place] = word


class Emulator:
    def __init__(self) -> None:
        self.core = Start([]).core(bytearray())
        self.output = bytearray()
        self._setups = 0

    @property
    def is_spent(self) -> bool:
        return self.core.executed + SETUP_COST * self._setups > ALL_STEPS

    def ready(
        self,
        memory: list[int],
        registers: Sequence[int] = (UNKNOWN,) * 8,
        stack: Iterable[int] = (),
    ) -> Core:
        """It takes the memory over."""
        core, self.output = self.core, bytearray()
        core.memory, core.stack, core.put = memory, list(stack), self.output.append
        core.set_registers(registers)
        core.input = bytearray()
        self._setups += 1
        return core

    def step(self, instruction: Instruction) -> None:
        """Whatever it reads from memory or from the input is unknown."""
        core = self.core
        core.pc = instruction.address
        try:
            if instruction.name in ("in", "rmem"):
                raise NotConstant
            interpret(core, 1)
        except (TypeError, Fault):
            if instruction.roles.startswith("w"):
                setattr(core, f"r{instruction.operands[0] - R0}", UNKNOWN)

    def run(self, entry: int, ends: Iterable[int], steps: int = CALL_STEPS) -> bool:
        """Say whether it halts or gets to an end, without needing an unknown."""
        core = self.core
        core.pc, core.code.entries = entry, set(ends)
        try:
            return interpret(core, steps) == HALTED or core.pc in core.code.entries
        except (TypeError, Fault):
            return False

    def lands(self, memory: list[int], block: Block, entry: int, takes: int) -> bool:
        """Whether a block's call returns past its data, whatever its arguments are."""
        call = block.last
        self.ready(memory, stack=[*[UNKNOWN] * takes, call.next])
        return self.run(entry, [call.onward]) and self.core.pc == call.onward


def with_unknowns(memory: list[int], words: Iterable[int]) -> list[int]:
    memory = memory[:]
    for word in words:
        memory[word] = UNKNOWN
    return memory

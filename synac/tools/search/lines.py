"""Typing each of some lines at a machine in a given state.

A state is kept as its differences from the start, in 16-bit words: `pc`, the registers,
the depth of the stack in two words, the stack, the addresses that differ, and then the
values at those.
"""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from synac.runner import internals
from synac.runner.timelimit import TimeLimit
from synac.runtime.interpreter import HALTED
from synac.runtime.opcodes import R0
from synac.tools.search.tries import Question, Tries
from synac.tools.search.troubles import Trouble

START = b""  # the state before the program has run on to its first wait
HEAD = 11  # words before the stack
HALT = Trouble("ended in a halt")


class Move(NamedTuple):
    """What came of one line."""

    state: bytes
    key: bytes  # states with the same one count as the same
    is_match: bool
    output: bytes  # if there is no goal
    dead_end: Trouble | None


class Unpacked(NamedTuple):
    pc: int
    registers: Sequence[int]
    stack: Sequence[int]
    words: dict[int, int]


def unpack(state: bytes) -> Unpacked:
    words = memoryview(state).cast("H").tolist()
    stack_end = HEAD + words[9] * R0 + words[10]
    middle = (stack_end + len(words)) // 2
    changes = dict(zip(words[stack_end:middle], words[middle:], strict=True))
    return Unpacked(words[0], words[1:9], words[HEAD:stack_end], changes)


class LineTries(Tries):
    def __init__(
        self,
        question: Question,
        lines: list[bytes],
        counted: list[int],
        limit: TimeLimit,
    ) -> None:
        """`counted` are the places that tell states apart, or else all do."""
        super().__init__(question, limit, keeps_output=True)
        self.lines = lines
        self.registers = [place - R0 for place in counted if place >= R0]
        self.words = [place for place in counted if place < R0]
        self._status = ""

    def __call__(self, state: bytes) -> list[Move]:
        """Return a move for each line.

        From the start there is just one, with no line.
        """
        if state == START:
            self.reset(b"")
            return [self._move()]
        before, moves = unpack(state), []
        for line in self.lines:
            self._restore(before, line)
            moves.append(self._move())
        return moves

    def _restore(self, state: Unpacked, line: bytes) -> None:
        self.reset(b"")
        core = self.core
        core.pc, core.stack, core.input[:] = state.pc, list(state.stack), line[::-1]
        core.set_registers(state.registers)
        for word, value in state.words.items():
            self.journal.write(word, value)

    def _move(self) -> Move:
        if trouble := self.trouble(self._run):
            return Move(START, START, False, b"", trouble)
        has_goal = self.question.has_goal
        output = b"" if has_goal else bytes(self.output)
        state = self._packed()
        key = self._key() if self.words or self.registers else state
        dead_end = HALT if self._status == HALTED else None
        return Move(state, key, has_goal and self.is_match(), output, dead_end)

    def _run(self) -> None:
        self._status = internals.run_core(self.machine)

    def _packed(self) -> bytes:
        core, changed = self.core, self.journal.changes()
        head = core.pc, *core.get_registers(), *divmod(len(core.stack), R0)
        values = map(core.memory.__getitem__, changed)
        return array("H", [*head, *core.stack, *changed, *values]).tobytes()

    def _key(self) -> bytes:
        registers, memory = self.core.get_registers(), self.core.memory
        values = [registers[number] for number in self.registers]
        return array("H", values + [memory[word] for word in self.words]).tobytes()

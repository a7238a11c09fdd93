"""What calls print, and what text blocks build.

Each block that ends in a call is emulated with all that it does not set itself left
unknown, as are the words that the program visibly writes to. If the call then returns,
what it printed is its *message*. That is a guess: a write through a pointer may change
the text, a jump may skip the block's start, and the call itself may be rewritten.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from synac.compiler.analysis.basis import Basis
from synac.compiler.analysis.code.blocks import Block
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.data.texts import MIN_UNCOUNTED, is_text, texts_between
from synac.compiler.analysis.framework.emulation import (
    UNKNOWN,
    Emulator,
    NotConstant,
    Outcome,
    Overlay,
    with_unknowns,
)
from synac.compiler.analysis.instructions import Instruction, Opcode
from synac.compiler.analysis.summaries.summary import Effect, Summaries
from synac.runtime.opcodes import R0
from synac.text.numbers import counted
from synac.text.quoting import legible

# More steps find more, and slow down each command that lists a program.
CALL_STEPS, ALL_STEPS = 200_000, 2_500_000
MAX_MESSAGE = 4000
CONTROLS = frozenset(range(32)) - frozenset(b"\t\n\r\x1b")  # which no text holds
GIVING = Opcode.SET, Opcode.PUSH, Opcode.ADD, Opcode.WMEM  # a constant to a call


class Message(NamedTuple):
    text: bytes
    reads: frozenset[int]

    def __str__(self) -> str:
        return f"may print {legible(self.text)}"


@dataclass(frozen=True)
class Messages:
    by_call: Mapping[int, Message]  # for each call with constant arguments
    built: Sequence[tuple[int, bytes]]  # text that a block pushes, or stores by words
    shortfalls: tuple[str, ...]


class Setup(NamedTuple):
    """What a block has done by the time it ends."""

    registers: Sequence[int] = (UNKNOWN,) * 8
    stack: Sequence[int] = ()
    writes: Mapping[int, int] = {}


def find_messages(
    program: Program, summaries: Callable[[], Summaries], unpacked: Set[int]
) -> Messages:
    """Find the messages. The summaries are needed only for calls with constants."""
    buffers = set(program.pointers.buffers)
    for word in [word for word in unpacked if word - 1 not in unpacked]:
        while word in buffers:  # only because the unpacking's pointer began here
            buffers.remove(word)
            word += 1
    trials = _Trials(program, summaries, buffers)
    built = list(trials.built_texts())
    by_call = dict(trials.printed())
    shortfall = f"the text of {counted(len(trials.dropped), 'call')} was not worked out"
    shortfalls = (shortfall,) if trials.dropped else ()
    return Messages(by_call, built, shortfalls)


def may_print(block: Block, summaries: Summaries) -> bool:
    """Return whether a block ends in a call that is given a constant, and may print."""
    if block.last.opcode is not Opcode.CALL:
        return False
    setters = (i for i in block.instructions[:-1] if i.opcode in GIVING)
    is_given = block.last.data or any(min(i.sources) < R0 for i in setters)
    return bool(is_given) and not _is_silent(block, summaries)


def _is_silent(block: Block, summaries: Summaries) -> bool:
    if block.indirect or not block.callees:
        return False
    summary = summaries[block.callees[0]]
    is_known = summary.is_sound and summary.basis is Basis.PROVED
    return is_known and Effect.OUT not in summary.effects


class _Trials:
    """The runs of blocks and of calls, which share one budget."""

    def __init__(
        self, program: Program, summaries: Callable[[], Summaries], buffers: Set[int]
    ) -> None:
        self.summaries, self.program = summaries, program
        self.memory = with_unknowns(program.memory, program.written | buffers)
        self.emulator = Emulator(ALL_STEPS)
        self.dropped: set[int] = set()  # calls that ran out of steps
        self._known: dict[tuple[object, ...], Message | None] = {}

    def built_texts(self) -> Iterator[tuple[int, bytes]]:
        for start, block in self.program.blocks.items():
            opcodes = [instruction.opcode for instruction in block.instructions]
            stores = max(opcodes.count(Opcode.PUSH), opcodes.count(Opcode.WMEM))
            if stores < MIN_UNCOUNTED:
                continue
            _, stack, writes = self._setup(block)
            rows = [stack[::-1]]
            places = enumerate(sorted(writes))
            for _, run in groupby(places, lambda pair: pair[1] - pair[0]):
                rows.append([writes[place] for _, place in run])
            for row in rows:
                words = [0 if word is UNKNOWN else word for word in row]
                for stored in texts_between(words, 0, len(words)):
                    yield start, stored.text

    def printed(self) -> Iterator[tuple[int, Message]]:
        """Yield the address and message of each call that prints fixed text."""
        for block in self.program.blocks.values():
            call = block.last
            has_arguments = call.data or block.instructions[1:]
            if call.opcode is not Opcode.CALL or not has_arguments:
                continue
            if self.emulator.budget.is_spent:
                self.dropped.update(() if self._is_silent(block) else [call.address])
                continue
            setup = self._setup(block)
            target: Any = call.operands[0]
            target = setup.registers[target - R0] if target >= R0 else target
            given = [*setup.registers, *setup.stack, *setup.writes.values()]
            is_bare = all(value is UNKNOWN for value in given) and not call.data
            if target is UNKNOWN or is_bare or self._is_silent(block):
                continue
            printed = self._call(call, target, setup)
            # What it prints without its arguments is the routine's own text.
            if printed and (call.data or not self._call(call, target, Setup())):
                yield call.address, printed

    def _is_silent(self, block: Block) -> bool:
        return _is_silent(block, self.summaries())

    def _setup(self, block: Block) -> Setup:
        """Run a block up to its call.

        Whatever it reads from memory or input is unknown.
        """
        emulator, memory = self.emulator, Overlay(self.memory)
        core = emulator.load(memory, block.start)
        for instruction in block.instructions:
            if instruction.ends_block:
                break
            core.pc = instruction.address
            reads = instruction.opcode in (Opcode.IN, Opcode.RMEM)
            is_unknown = reads or emulator.run(1) is Outcome.FAILED
            if is_unknown and instruction.opcode.writes:
                setattr(core, f"r{instruction.destination}", UNKNOWN)
        if emulator.budget.is_spent:  # so some of it has not run
            return Setup()
        return Setup(core.get_registers(), core.stack, memory.writes())

    def _call(self, call: Instruction, target: int, setup: Setup) -> Message | None:
        values = *setup.registers, *setup.stack, *setup.writes, *setup.writes.values()
        where = call.address if call.data else len(setup.stack)
        key = (target, where, *(None if v is UNKNOWN else v for v in values))
        if key not in self._known:
            self._known[key] = self._run(call, target, setup)
        return self._known[key]

    def _run(self, call: Instruction, target: int, setup: Setup) -> Message | None:
        """Return the text that a call prints, if it depends on nothing unknown."""
        emulator, memory = self.emulator, Overlay(self.memory, setup.writes)
        core = emulator.load(memory, target, setup.registers, [*setup.stack, call.next])
        core.put = self._put
        stop = emulator.run(CALL_STEPS, {call.onward})
        if stop is Outcome.SPENT:
            self.dropped.add(call.address)
        text = bytes(emulator.output)
        if stop in (Outcome.ARRIVED, Outcome.HALTED) and text and is_text(text):
            return Message(text, frozenset(memory.reads))
        return None

    def _put(self, byte: int) -> None:
        """Give up as soon as the output can be no message."""
        if byte in CONTROLS or len(self.emulator.output) == MAX_MESSAGE:
            raise NotConstant
        self.emulator.output.append(byte)

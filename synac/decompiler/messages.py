"""What calls print and what text blocks build, and how sure either is."""

from collections.abc import Iterator
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

from synac.analysis.pointers import follow_pointers
from synac.analysis.program import Block
from synac.analysis.texts import MIN_PLAIN, is_text, stored_texts, texts_between
from synac.decompiler.emulation import (
    UNKNOWN,
    Emulator,
    NotConstant,
    Recording,
    with_unknowns,
)
from synac.decompiler.unpacking import Unpacked
from synac.runtime.opcodes import R0
from synac.text.quoting import legible

MAX_MESSAGE = 4000
CONTROLS = frozenset(range(32)) - frozenset(b"\t\n\r\x1b")  # which no text holds
LEAD = 1  # words before a text at which a pointer to it may stand
LATE = "as of the first input"


class Message(NamedTuple):
    text: bytes
    is_certain: bool  # no write through a pointer is thought to reach what it reads
    is_late: bool  # it reads what the program unpacks first
    reads: frozenset[int] = frozenset()

    def __str__(self) -> str:
        verb = "prints" if self.is_certain else "may print"
        return f"{verb} {legible(self.text)}" + (f" ({LATE})" if self.is_late else "")


class Setup(NamedTuple):
    """What a block has done by the time it ends."""

    registers: list[int]
    stack: list[int]
    writes: dict[int, int]


class Messages:
    def __init__(self, unpacked: Unpacked) -> None:
        self.unpacked, self.program = unpacked, unpacked.program
        self.emulator = Emulator()
        self.pointers = follow_pointers(self.program.blocks)
        self.variables = self.program.written | self._buffers()
        self.memory = with_unknowns(self.program.memory, self.variables)
        self._known: dict[tuple[object, ...], Message | None] = {}
        self._changed_early: set[int] = set()
        self._found = dict(self._find())

    @cached_property
    def by_call(self) -> dict[int, Message]:
        """What each call with constant arguments prints, by the address of the call."""
        return {
            call: message._replace(is_certain=self.exposed.isdisjoint(message.reads))
            for call, message in self._found.items()
        }

    def built_texts(self) -> Iterator[tuple[int, bytes]]:
        """Text that a block pushes, or stores word by word, by the block's address."""
        for start, block in self.program.blocks.items():
            names = [instruction.name for instruction in block.instructions]
            count = max(names.count("push"), names.count("wmem"))
            if count >= MIN_PLAIN and not self.emulator.is_spent:
                _, stack, writes = self._setup(block)
                rows = [stack[::-1]]
                places = enumerate(sorted(writes))
                for _, run in groupby(places, lambda pair: pair[1] - pair[0]):
                    rows.append([writes[place] for _, place in run])
                for row in rows:
                    words = [0 if word is UNKNOWN else word for word in row]
                    for stored in texts_between(words, 0, len(words)):
                        yield start, stored.text

    @cached_property
    def exposed(self) -> set[int]:
        """The words that a write through a pointer may reach.

        Those are the words that data points at, and those that are seen to change.
        """
        program = self.program
        writes = [i for i in program.instructions.values() if i.name == "wmem"]
        patched = any(i.address + 1 in program.written for i in writes)
        if not patched and all(i.operands[0] < R0 for i in writes):
            return set()
        texts = set[int]().union(*(message.reads for message in self._found.values()))
        texts.update(*(range(each.address, each.end) for each in stored_texts(program)))
        pointers = {
            *self._pointers_into(texts - program.covered),
            *self.pointers.buffers,
        }
        near = {pointer + lead for pointer in pointers for lead in range(LEAD + 1)}
        changed = self.unpacked.startup.seen_to_differ(program.memory)
        return (near | changed | self._changed_early) - program.covered

    def _buffers(self) -> set[int]:
        """Likely targets of writes, less those where the unpacking's pointers begin."""
        late, buffers = self.unpacked.late, set(self.pointers.buffers)
        for word in [word for word in late if word - 1 not in late]:
            while word in buffers:
                buffers.remove(word)
                word += 1
        return buffers

    def _pointers_into(self, texts: set[int]) -> Iterator[int]:
        """A number falls inside a text by chance, so one that does needs more proof."""
        program, pointers = self.program, self.pointers
        starts = {word for word in texts if word - 1 not in texts}
        starts.update(each.address for each in stored_texts(program))
        for message in self._found.values():
            starts.update(
                w for w in message.reads & texts if w - 1 not in message.reads
            )
        starts = {start + lead for start in starts for lead in (-LEAD, 0, LEAD)} - {0}
        tables = program.literals - (program.written - pointers.cells)
        in_table = False  # of pointers into texts, whose address the code has
        for place, word in enumerate(program.memory):
            is_data = place not in program.covered and place not in texts
            in_table = is_data and word in texts and (in_table or place in tables)
            if in_table or (is_data and word in starts):
                yield word
        for cell, values in pointers.stored.items():
            yield from values if cell in pointers.cells else values & starts

    def _find(self) -> Iterator[tuple[int, Message]]:
        for block in self.program.blocks.values():
            if block.last.name == "call" and not self.emulator.is_spent:
                setup = self._setup(block)
                target: Any = block.last.operands[0]
                target = setup.registers[target - R0] if target >= R0 else target
                given = [*setup.registers, *setup.stack, *setup.writes.values()]
                is_bare = all(value is UNKNOWN for value in given)
                if target is UNKNOWN or (is_bare and not block.last.data):
                    continue
                message, bare = self._call(block, target, setup), Setup([], [], {})
                # What it prints without its arguments is the routine's own text.
                if message and (block.last.data or not self._call(block, target, bare)):
                    yield block.last.address, self._as_seen(
                        block, target, setup, message
                    )

    def _as_seen(
        self, block: Block, target: int, setup: Setup, message: Message
    ) -> Message:
        """If the call is made before any input, go by what memory holds then."""
        seen = self.unpacked.startup.snapshots.get(block.last.address)
        reads = message.reads
        if seen is None or all(seen[w] == self.program.memory[w] for w in reads):
            return message
        self._changed_early.update(reads)
        return self._run(block, target, setup, seen) or message

    def _setup(self, block: Block) -> Setup:
        core = self.emulator.ready(memory := Recording(self.memory))
        for instruction in block.instructions:
            if not instruction.ends_block:
                self.emulator.step(instruction)
        return Setup(core.get_registers(), core.stack, memory.writes)

    def _call(self, block: Block, target: int, setup: Setup) -> Message | None:
        values = *setup.registers, *setup.stack, *setup.writes, *setup.writes.values()
        where = block.last.address if block.last.data else len(setup.stack)
        key = (target, where, *(None if v is UNKNOWN else v for v in values))
        if key not in self._known:
            self._known[key] = self._run(block, target, setup, self.memory)
        return self._known[key]

    def _run(
        self, block: Block, target: int, setup: Setup, words: list[int]
    ) -> Message | None:
        """All that the call prints, if that is text and depends on nothing unknown."""
        emulator, call, memory = self.emulator, block.last, Recording(words)
        for place, value in setup.writes.items():
            memory[place] = value
        registers = setup.registers or [UNKNOWN] * 8
        emulator.ready(memory, registers, [*setup.stack, call.next]).put = self._put
        if not emulator.run(target, [call.onward]):
            return None
        text, reads = bytes(emulator.output), frozenset(memory.reads)
        if not (text and is_text(text)):
            return None
        return Message(text, True, not self.unpacked.late.isdisjoint(reads), reads)

    def _put(self, byte: int) -> None:
        """Give up as soon as the output can be no message."""
        if byte in CONTROLS or len(self.emulator.output) == MAX_MESSAGE:
            raise NotConstant
        self.emulator.output.append(byte)

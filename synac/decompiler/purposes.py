"""What a routine is for, as far as calling it with a few samples shows."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations

from synac.decompiler.emulation import Emulator, NotConstant
from synac.decompiler.readable import WORDS, Lifted
from synac.runtime.opcodes import OUT, R0, RET

TEXTS = b"Hi", b"A longer text."
NUMBERS = 7, 120, 305
STEPS = 60_000  # for one sample: enough to divide those numbers by counting
ROOM = 40  # words for a sample, and the value of a parameter that may be a length
MAX_PARAMETERS = 5  # a routine with more is none of these


class Purposes:
    def __init__(self, memory: list[int]) -> None:
        self.memory, self.emulator = memory, Emulator()
        characters = "".join(map(chr, memory))
        self.sample = characters.rfind("\0" * 3 * ROOM)  # followed by a callback
        self.callback, self.end = self.sample + ROOM, self.sample + 2 * ROOM

    def describe(self, routine: Lifted, names: Sequence[str]) -> str | None:
        """`names` are those of its parameters."""
        is_simple = not routine.outline.flaw and len(names) <= MAX_PARAMETERS
        if self.sample < 0 or not is_simple or self.emulator.is_spent:
            return None
        named = dict(zip(routine.parameters, names, strict=True))
        return next(self._descriptions(routine, named), None)

    def _descriptions(self, routine: Lifted, names: dict[int, str]) -> Iterator[str]:
        summary = routine.outline.summary
        for (function, callback), (place, name) in permutations(names.items(), 2):
            if function in summary.called and self._calls_on_each(
                routine, function, place
            ):
                yield f"Call {callback} on each word of the list at {name}."
        if "in" in summary.effects:
            yield from self._readings(routine, names)
        elif "out" in summary.effects:
            for place, name in names.items():
                if self._prints_string(routine, place, counted=True):
                    yield f"Print the string at {name}, which begins with its length."
                if self._prints_string(routine, place, counted=False):
                    yield f"Print the string at {name}, which ends with a zero."
                if all(self._prints(routine, {place: n}, b"%d" % n) for n in NUMBERS):
                    yield f"Print the number {name}."

    def _readings(self, routine: Lifted, names: dict[int, str]) -> Iterator[str]:
        core, lengths = self.emulator.core, dict.fromkeys(names, ROOM - 2)
        for place, name in (*names.items(), (None, "")):
            given = lengths if place is None else lengths | {place: self.sample}
            if self._call(routine, given, typed=TEXTS[1]) and len(core.input) == 1:
                stored = "".join(map(chr, core.memory))
                where = stored.find(TEXTS[1].decode())
                if where in (self.sample, self.sample + 1):
                    yield f"Read a line into the buffer at {name}."
                elif where >= 0 and place is None:
                    yield f"Read a line into the buffer at {where}."
        if all(self._reads_number(routine, lengths, number) for number in NUMBERS):
            yield "Read a number."

    def _reads_number(
        self, routine: Lifted, given: dict[int, int], number: int
    ) -> bool:
        core = self.emulator.core
        if not self._call(routine, given, typed=b"%d" % number):
            return False
        places = [*core.get_registers(), *core.stack]
        return any(places[place : place + 1] == [number] for place in routine.results)

    def _prints_string(self, routine: Lifted, place: int, counted: bool) -> bool:
        return all(
            self._prints(
                routine,
                {place: self.sample},
                text,
                [len(text), *text, 33] if counted else [*text, 0],
            )
            for text in TEXTS
        )

    def _calls_on_each(self, routine: Lifted, function: int, place: int) -> bool:
        """The callback prints one register, so one of those has to get the words."""
        given, text = {function: self.callback, place: self.sample}, TEXTS[1]
        return any(
            self._prints(
                routine, given, text, [*[*words, *[0] * ROOM][:ROOM], OUT, R0 + r, RET]
            )
            for r in range(8)
            for words in ([len(text), *text], [*text])
        )

    def _prints(
        self,
        routine: Lifted,
        given: dict[int, int],
        text: bytes,
        words: Sequence[int] = (),
    ) -> bool:
        returns = self._call(routine, given, words, limit=len(text) + 1)
        return returns and self.emulator.output.rstrip(b" \n") == text

    def _call(
        self,
        routine: Lifted,
        given: Mapping[int, int],
        words: Sequence[int] = (),
        typed: bytes | None = None,
        limit: int = ROOM,
    ) -> bool:
        """Say whether it returns, having printed no more than the limit."""

        def put(byte: int) -> None:
            if len(emulator.output) == limit:
                raise NotConstant
            emulator.output.append(byte)

        emulator, memory = self.emulator, self.memory[:]
        memory[self.sample : self.sample + len(words)] = words
        places = [given.get(place, 0) for place in range(routine.back)]
        back = self.sample if given.get(routine.back) == self.sample else self.end
        core = emulator.ready(memory, places[:WORDS], [*places[WORDS:], back])
        core.put = put
        core.input = bytearray(b"" if typed is None else b"?\n" + typed[::-1])
        ends = range(back, back + ROOM)
        return emulator.run(routine.outline.entry, ends, STEPS) and core.pc in ends

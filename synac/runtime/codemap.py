"""Which compiled functions match a machine's memory, and so may run."""

from __future__ import annotations

from itertools import chain

from synac.runtime.opcodes import MEMORY_SIZE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from synac.runtime.core import Core

    Block = Callable[[Core], int]
    Spans = tuple[tuple[int, int], ...]
    Functions = dict[int, tuple[Block, Spans]]
    Pieces = list[tuple[slice, list[int]]]  # stretches of memory, and what they held

FALLBACK = 65536  # not an address: a block returns it to call in the interpreter
MAX_SEARCHES = 6  # for the functions that hold a word; then dropping all is cheaper
MAX_INVALIDATIONS = 3  # of one function; then guarding it costs more than it gains
MAX_RECHECKED = 64  # functions compared before a run; more wait until they are needed


def matches(memory: list[int], pieces: Iterable[tuple[slice, list[int]]]) -> bool:
    for place, words in pieces:
        if memory[place] != words:
            return False
    return True


class CodeMap:
    """A function is valid while its words are guarded, and as the image has them."""

    def __init__(self, functions: Functions, code: Spans, image: memoryview) -> None:
        """`code` is all the functions' words, which memory has to hold so far."""
        self.functions = functions
        self.image = image
        self.entries = set(functions)  # where the interpreter hands back; only a hint
        self.ready = {address: each[0] for address, each in functions.items()}
        self.guarded = [False] * MEMORY_SIZE  # must a change here call invalidate()?
        self.invalidations: dict[int, int] = {}  # how often, by function
        self._watched = dict(functions)  # the functions whose words are guarded
        self._is_shared = False  # `guarded` is a copy's too, so no guard may be dropped
        self._expected: dict[int, Pieces] = {}  # each function's words, once needed
        # The functions that may be in `ready`. None stands for all of them.
        self._validated: dict[int, Pieces] | None = None
        self._searches = 0
        self._guard(code)
        # 1 for each word that may ever be guarded
        self.suspect = bytearray(MEMORY_SIZE)
        for first, last in code:
            self.suspect[first : last + 1] = b"\1" * (last + 1 - first)

    def is_data(self, start: int, stop: int, step: int) -> bool:
        """Return whether all the words of a slice may just be written."""
        place = slice(start, stop, step)
        return 1 not in self.suspect[place] or not any(self.guarded[place])

    def validate(self, address: int, memory: list[int]) -> Block | None:
        """Return the module's function for an address, if memory holds its words."""
        if address not in self.functions:
            return None
        function, spans = self.functions[address]
        if address not in self._expected:
            places = (slice(first, last + 1) for first, last in spans)
            self._expected[address] = [(p, self.image[p].tolist()) for p in places]
        if not matches(memory, self._expected[address]):
            return None
        if address not in self._watched:
            if self.invalidations.get(address, 0) >= MAX_INVALIDATIONS:
                return None
            self._guard(spans)
            self._watched[address] = function, spans
        if self._validated is not None:
            self._validated[address] = self._expected[address]
        return function

    def invalidate(self, word: int) -> None:
        """Drop the functions that hold a guarded word, which is about to change."""
        holders = [
            address
            for address, (_, spans) in self._watched.items()
            for first, last in spans
            if first <= word <= last
        ]
        for address in holders:
            self.invalidations[address] = self.invalidations.get(address, 0) + 1
            self.ready.pop(address, None)
            del self._watched[address]
        self._searches += 1
        if self._searches % MAX_SEARCHES and not self._is_shared:
            self.guarded[word] = False
        else:  # start afresh, and guard only the functions that turn out to be needed
            self.guarded, self._is_shared = [False] * MEMORY_SIZE, False
            self.ready.clear()
            self._watched.clear()

    def revalidate(self, memory: list[int]) -> None:
        """Compare memory with the compiled words again, after a possible edit."""
        self.invalidations.clear()
        if self._validated is not None and len(self._validated) <= MAX_RECHECKED:
            if matches(memory, chain(*self._validated.values())):
                return
        self.ready.clear()
        self._validated = {}

    def copy(self) -> CodeMap:
        self._is_shared = True
        twin = CodeMap.__new__(CodeMap)
        vars(twin).update(vars(self))
        twin.ready, twin._watched = dict(self.ready), dict(self._watched)
        twin.invalidations = dict(self.invalidations)
        if self._validated is not None:
            twin._validated = dict(self._validated)
        return twin

    def _guard(self, spans: Spans) -> None:
        for first, last in spans:
            self.guarded[first : last + 1] = [True] * (last + 1 - first)

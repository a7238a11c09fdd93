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
STALE = 65536  # added to the address at which a translation found other words
MAX_SEARCHES = 6  # for the functions that hold a word, before all guards are dropped
MAX_RETIREMENTS = 3  # of one function, after which its code is taken to keep changing
MAX_RECHECKED = 64  # functions that are compared with memory together, before any runs


def matches(memory: list[int], pieces: Iterable[tuple[slice, list[int]]]) -> bool:
    for place, words in pieces:
        if memory[place] != words:
            return False
    return True


class CodeMap:
    """A function may run while its words are guarded, and are as the image has them."""

    def __init__(self, functions: Functions, code: Spans, image: memoryview) -> None:
        """`code` is all the functions' words, which memory has to hold so far."""
        self.functions = functions
        self.image = image
        self.entries = set(functions)  # where the interpreter hands back; only a hint
        self.watched = dict(functions)  # the functions whose words are guarded
        self.ready = {address: each[0] for address, each in functions.items()}
        self.guarded = [False] * MEMORY_SIZE  # must a change here call retire()?
        self.shared = False  # `guarded` is a copy's too, so no guard may be dropped
        self.retirements: dict[int, int] = {}
        self._pieces: dict[int, Pieces] = {}
        self._admitted: dict[int, Pieces] | None = None  # None: the whole image was
        self._searches = 0
        self._guard(code)

    def admit(self, address: int, memory: list[int]) -> Block | None:
        """The module's function for an address, if memory holds its words."""
        if address not in self.functions:
            return None
        function, spans = self.functions[address]
        if (pieces := self._pieces.get(address)) is None:
            places = (slice(first, last + 1) for first, last in spans)
            pieces = self._pieces[address] = [
                (p, self.image[p].tolist()) for p in places
            ]
        if not matches(memory, pieces):
            return None
        if address not in self.watched:
            if self.retirements.get(address, 0) >= MAX_RETIREMENTS:
                return None
            self._guard(spans)
            self.watched[address] = function, spans
        if self._admitted is not None:
            self._admitted[address] = pieces
        return function

    def retire(self, word: int) -> None:
        """A guarded word is about to change."""
        for address in [
            address
            for address, (_, spans) in self.watched.items()
            for first, last in spans
            if first <= word <= last
        ]:
            self.retirements[address] = self.retirements.get(address, 0) + 1
            self.ready.pop(address, None)
            del self.watched[address]
        self._searches += 1
        if self._searches % MAX_SEARCHES and not self.shared:
            self.guarded[word] = False
        else:  # start afresh, and guard only the functions that turn out to be needed
            self.guarded, self.shared = [False] * MEMORY_SIZE, False
            self.ready.clear()
            self.watched.clear()

    def doubt(self, memory: list[int]) -> None:
        """Memory may have been edited from outside, so look at it again."""
        self.retirements.clear()
        few = self._admitted is not None and len(self._admitted) <= MAX_RECHECKED
        if not (few and matches(memory, chain(*(self._admitted or {}).values()))):
            self.ready.clear()
            self._admitted = {}

    def copy(self) -> CodeMap:
        self.shared, twin = True, CodeMap.__new__(CodeMap)
        vars(twin).update(vars(self), ready=dict(self.ready))
        twin.watched, twin.retirements = dict(self.watched), dict(self.retirements)
        twin._admitted = None if self._admitted is None else dict(self._admitted)
        return twin

    def _guard(self, spans: Spans) -> None:
        for first, last in spans:
            self.guarded[first : last + 1] = [True] * (last + 1 - first)

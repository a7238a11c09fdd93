"""Which compiled functions still match memory, and so may run."""

from __future__ import annotations

from synac.runtime.opcodes import MEMORY_SIZE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from synac.runtime.core import Core

    Block = Callable[[Core], int]
    Spans = tuple[tuple[int, int], ...]
    Functions = dict[int, tuple[Block, Spans]]

FALLBACK = 65536  # not an address: a block returns it to call in the interpreter


class CodeMap:
    """A function depends on spans of words, and is retired when one of them changes."""

    def __init__(self, functions: Functions) -> None:
        self.functions = functions
        self.blocks: list[Block | None] = [None] * (max(functions, default=-1) + 1)
        self.guarded = [False] * MEMORY_SIZE  # must a write here call retire()?
        self.retired: dict[int, int] = {}  # block -> the word that changed
        self.shared = False  # with a copy of the machine, so not to be changed
        self._pages: dict[int, list[tuple[int, int, int]]] = {}
        self._searches = 0
        self._extents: list[slice] = []
        self._seen: list[list[int]] | None = None
        blocks, guarded = self.blocks, self.guarded
        for address, (function, spans) in functions.items():
            blocks[address] = function
            for first, last in spans:
                guarded[first : last + 1] = [True] * (last + 1 - first)

    def retire(self, word: int) -> CodeMap:
        """The map that holds once a word has changed."""
        code = self._private()
        for first, last, address in self._spans_near(word):
            if first <= word <= last and code.blocks[address]:
                code.blocks[address] = None
                code.retired[address] = word
        code.guarded[word] = False
        return code

    def checked(self, memory: list[int], image: memoryview) -> CodeMap:
        """The map that holds for memory that may have been edited from outside."""
        extents = self._extents or self._find_extents()
        seen = [memory[extent] for extent in extents]
        if seen == self._seen:
            return self
        code = CodeMap(self.functions)
        code._pages, code._extents, code._seen = self._pages, extents, seen
        for index, extent in enumerate(extents):
            if seen[index] != image[extent].tolist():
                for word in range(extent.start, extent.stop):
                    if memory[word] != image[word]:
                        code.retire(word)
        return code

    def _private(self) -> CodeMap:
        if not self.shared:
            return self
        code = CodeMap.__new__(CodeMap)
        vars(code).update(vars(self), shared=False, retired=dict(self.retired))
        code.blocks, code.guarded = self.blocks[:], self.guarded[:]
        return code

    def _spans_near(self, word: int) -> list[tuple[int, int, int]]:
        self._searches += 1
        if self._searches < 4:  # too few so far to be worth an index
            return [
                (first, last, address)
                for address, (_, spans) in self.functions.items()
                for first, last in spans
                if first <= word <= last
            ]
        if not self._pages:
            pages: dict[int, list[tuple[int, int, int]]] = {}
            for address, (_, spans) in self.functions.items():
                for first, last in spans:
                    for page in range(first >> 7, (last >> 7) + 1):
                        pages.setdefault(page, []).append((first, last, address))
            self._pages = pages
        return self._pages.get(word >> 7, [])

    def _find_extents(self) -> list[slice]:
        extents: list[slice] = []
        spans = (span for _, spans in self.functions.values() for span in spans)
        for first, last in sorted(spans):
            if not extents or first > extents[-1].stop:
                extents.append(slice(first, last + 1))
            elif last >= extents[-1].stop:
                extents[-1] = slice(extents[-1].start, last + 1)
        return extents

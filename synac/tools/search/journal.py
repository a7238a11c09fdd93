"""Which words of memory the tries write, so that only those have to be restored.

Every word starts out guarded, so the first change to it is left to the interpreter,
which reports it. The module has to be one that tests the guards on all its writes.
"""

from collections.abc import Iterable

from synac.runtime.core import Core
from synac.runtime.opcodes import MEMORY_SIZE

MAX_WORDS = 2000  # with more, copying all of memory is quicker
ROW = 256  # words that are then compared at once


class Journal:
    def __init__(self, core: Core) -> None:
        """Memory has to be as the module was compiled from it."""
        self.core, self.original = core, core.memory[:]
        self.written: set[int] = set()
        self._is_code, self._invalidate = core.guarded[:], core.code.invalidate
        core.code.invalidate = self._note  # type: ignore[method-assign]
        core.code.suspect = bytearray([1]) * MEMORY_SIZE
        self._guard()

    def write(self, word: int, value: int) -> None:
        core = self.core
        if core.guarded[word] and core.memory[word] != value:
            self._note(word)
        core.memory[word] = value

    def undo(self) -> None:
        """Put back the words that the last try wrote.

        A function that is still valid has none of these words, and stays so.
        """
        memory, original = self.core.memory, self.original
        if len(self.written) > MAX_WORDS:
            memory[:] = original
            return
        for word in self.written:
            memory[word] = original[word]

    def changes(self) -> list[int]:
        """Return the words that differ from the start, in order."""
        memory, original = self.core.memory, self.original
        words: Iterable[int] = sorted(self.written)
        if len(self.written) > MAX_WORDS:
            rows = (slice(first, first + ROW) for first in range(0, MEMORY_SIZE, ROW))
            changed = (row for row in rows if memory[row] != original[row])
            words = (word for row in changed for word in range(row.start, row.stop))
        return [word for word in words if memory[word] != original[word]]

    def _note(self, word: int) -> None:
        core = self.core
        self.written.add(word)
        if self._is_code[word]:
            self._invalidate(word)
        else:
            core.guarded[word] = False
        if core.guarded is not core.code.guarded or len(self.written) == MAX_WORDS + 1:
            self._guard()

    def _guard(self) -> None:
        """Guard every word that is not written yet.

        More guards than needed do no harm.
        """
        is_full = len(self.written) > MAX_WORDS
        guarded = self._is_code[:] if is_full else [True] * MEMORY_SIZE
        for word in self.written:
            guarded[word] = self._is_code[word] and self.core.code.guarded[word]
        self.core.guarded = self.core.code.guarded = guarded

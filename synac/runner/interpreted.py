"""The interpreter, which is the runtime with no compiled blocks."""

from collections.abc import Iterable

from synac.files.image import checked_words, in_memory
from synac.runtime.machine import BaseMachine
from synac.runtime.opcodes import MAX_STACK


class Interpreter(BaseMachine):
    """Runs a program without compiling it. It has the interface of a `Machine`."""

    def __init__(self, words: Iterable[int], *, max_stack: int = MAX_STACK) -> None:
        super().__init__(in_memory(checked_words(words)), max_stack)

"""Stacks, for the routines whose pushes and pops do not pair up."""

from __future__ import annotations

from synac.tools.decompiler.runtime.assumptions import Unforeseen
from synac.tools.decompiler.runtime.memory import memory

# With the calls that Python allows, this keeps the machine's stack within its limit.
MAX_PUSHED = 1_000_000

stack: list[int] = []  # the machine's own


def push(word: int) -> None:
    if len(stack) > MAX_PUSHED:
        raise Unforeseen(f"the stack grew past {MAX_PUSHED:,} words")
    stack.append(word)


def pop() -> int:
    if isinstance(word := stack.pop(), int) and word > memory.widest:
        raise Unforeseen("a word on the stack is wider than 15 bits")
    return word


class Pushed(list[int]):
    """The words that one loop pushes, and that another is taken to pop."""

    held = 0  # by all such lists together

    def append(self, word: int) -> None:
        Pushed.held += 1
        if Pushed.held > MAX_PUSHED:
            raise Unforeseen(f"the stack grew past {MAX_PUSHED:,} words")
        super().append(word)

    def take(self) -> int:
        if not self:
            raise Unforeseen("a loop popped more than was pushed for it")
        Pushed.held -= 1
        return self.pop()

    def expect_empty(self) -> None:
        if self:
            raise Unforeseen("a loop pushed more than was popped")

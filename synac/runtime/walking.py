"""What stands in for the iterations of a loop over memory."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MIN_CHUNK, MAX_CHUNK = 16, 1024  # words that a scan looks at in one step


def find(memory: list[int], value: int, first: int, most: int) -> int:
    """Return how many words come before the value, up to `most`."""
    try:
        return memory.index(value, first, first + most) - first
    except ValueError:
        return most


def scan(memory: list[int], most: int, *tests: tuple[Any, ...]) -> int:
    """Return how many iterations are sure to pass the tests. It may stop a few short.

    A test is a function, its first address and stride, and what it compares with. The
    chunks grow until one fails, and then halve.
    """
    done, size, is_near = 0, MIN_CHUNK, False
    while size >= MIN_CHUNK and done < most:
        end = min(done + size, most)
        for holds, first, stride, other, *more in tests:
            words = memory[first + done * stride : first + end * stride : stride]
            if more:  # the other is an address too, with a stride of its own
                [step] = more
                other = memory[other + done * step : other + end * step : step]
            if not holds(words, other):
                is_near = True
                break
        else:
            done = end
        size = size // 2 if is_near else min(4 * size, MAX_CHUNK)
    return done


def all_equal(words: list[int], value: int) -> bool:
    return words == [value] * len(words)


def none_equal(words: list[int], value: int) -> bool:
    return value not in words if value else all(words)


def all_above(words: list[int], value: int) -> bool:
    return min(words) > value


def none_above(words: list[int], value: int) -> bool:
    return max(words) <= value


def all_below(words: list[int], value: int) -> bool:
    return max(words) < value


def none_below(words: list[int], value: int) -> bool:
    return min(words) >= value


def all_match(words: list[int], others: list[int]) -> bool:
    return words == others


def avoids(span: range, *addresses: int) -> bool:
    return not any(map(span.__contains__, addresses))


def are_apart(a: range, b: range) -> bool:
    return max(a[0], a[-1]) < min(b[0], b[-1]) or max(b[0], b[-1]) < min(a[0], a[-1])

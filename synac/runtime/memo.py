"""The cache behind memoized routines."""

from __future__ import annotations

from itertools import repeat

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    Words = tuple[int, ...]
    # The outputs of a call, and a bit for each carried register that is in doubt.
    Result = tuple[Words, int]

GENERATION_WORDS = 4_000_000  # two generations come to about 250 MB at most
ENTRY_OVERHEAD = 8  # what an entry costs apart from its words, counted in words
MAX_OPEN_CALLS = 400_000
FIRST_CREDIT = 256  # misses allowed before only a sample of the calls is looked up
CREDIT = 200_000  # the same, after a hit
KEPT = -1  # as an output: the call leaves this register as it found it


class Results:
    """Bounded by keeping two generations, and dropping the older when the newer fills.

    An entry describes the code as compiled, so all machines of a module share it. A
    machine that changes the routine retires the functions that would look here.
    """

    def __init__(self) -> None:
        self.new: dict[Words, Result] = {}
        self.old: dict[Words, Result] = {}
        self.room = GENERATION_WORDS

    def add(self, key: Words, result: Result) -> None:
        self.room -= len(key) + len(result[0]) + ENTRY_OVERHEAD
        if self.room < 0:
            self.old, self.new, self.room = self.new, {}, GENERATION_WORDS
        self.new[key] = result


class Memo:
    """One machine's open calls. A call ends at the first `ret` at its stack depth.

    `outputs` lists the registers that a routine may change. The first few may be
    *carried*: never read, but written on some paths only. Their incoming values stay
    out of the key. One that comes back unchanged was either kept or overwritten with
    the same value, and is in doubt until a call with another value settles it.
    """

    __slots__ = ("calls", "credit", "depth", "rest", "results")

    def __init__(self, results: Results) -> None:
        self.results = results
        self.calls: list[tuple[int, Words, Words, Words]] = []
        self.depth = -1  # of the innermost open call
        self.rest: Iterator[bool] = repeat(True, 0)  # calls to run without looking
        self.credit = FIRST_CREDIT

    def abandon(self) -> None:
        """Forget the open calls, because the interpreter will not report their end."""
        self.calls.clear()
        self.depth = -1

    def recall(
        self, depth: int, key: Words, outputs: Words, carried: Words = ()
    ) -> Words | None:
        """The outputs of the call that is starting, or None if it has to run."""
        if not depth:
            return None  # its `ret` halts, and pc has to say which `ret` that was
        results = self.results
        result = results.new.get(key)
        if result is None and (result := results.old.get(key)):
            results.add(key, result)
        if result is not None:
            known = _resolve(result, carried) if carried else result[0]
            if known is not None:
                self.credit = CREDIT
                return known
        if self.credit:
            self.credit -= 1
        else:
            # Repeated work soon shows in a sample too, if its gaps follow no rhythm.
            self.rest = repeat(True, 64 + hash(key) % 127)
        if len(self.calls) < MAX_OPEN_CALLS:
            self.calls.append((self.depth, key, outputs, carried))
            self.depth = depth
        return None

    def remember(self, *registers: int) -> None:
        """Store the result of each call that ends here: several, after tail calls."""
        depth, results = self.depth, self.results
        while self.depth == depth:
            self.depth, key, outputs, carried = self.calls.pop()
            values = tuple(map(registers.__getitem__, outputs))
            if carried:
                results.add(key, _settle(values, carried, results.new.get(key)))
            else:
                results.add(key, (values, 0))


def _resolve(result: Result, carried: Words) -> Words | None:
    values, doubts = list(result[0]), result[1]
    for index, value in enumerate(carried):
        if values[index] == KEPT:
            values[index] = value
        elif doubts >> index & 1 and values[index] != value:
            return None
    return tuple(values)


def _settle(outputs: Words, carried: Words, earlier: Result | None) -> Result:
    values, doubts = list(outputs), 0
    for index, value in enumerate(carried):
        if values[index] != value:
            continue
        if earlier and earlier[0][index] != value:
            values[index] = KEPT
        elif not earlier or earlier[1] >> index & 1:
            doubts |= 1 << index
    return tuple(values), doubts

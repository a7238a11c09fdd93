"""The cache behind memoized routines.

Such a call changes nothing until it returns. So one that goes too deep for Python is
dropped, and its open calls are made again from the innermost outwards, each finding the
result that it was waiting for.
"""

from __future__ import annotations

from synac.runtime.calls import Unwind, back_off, room_for

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from synac.runtime.core import Core

    Row = dict[int, Any]

TOO_DEEP = -1  # in place of the address to leave for
MAX_RESULTS = 700_000  # about 200 MB at most; fewer are more often worked out again
ROW_COST = 3  # in results
MAX_OPEN_CALLS = 400_000  # with more, blocks take less memory for a deep recursion
MAX_PURGES = 4  # during one deep call, which may then never find what it waits for


class Results(dict):  # type: ignore[type-arg]
    """Rows of results, which describe the code as compiled. All machines share them."""

    __slots__ = ("credit", "purges")

    def __init__(self) -> None:
        self.credit = self.purges = 0  # results until the next count; purges so far

    def __missing__(self, key: object) -> Row:
        self.credit -= ROW_COST
        row = self[key] = {}
        return row

    def make_room(self, room: int) -> None:
        if room < 0:
            raise Unwind(TOO_DEEP)
        size = sum(map(len, self.values())) + ROW_COST * len(self)
        if size > MAX_RESULTS:
            self.purges += 1
            for key in list(self):  # the oldest first
                size -= len(self.pop(key, ())) + ROW_COST
                if size <= MAX_RESULTS // 2:
                    break
        self.credit = MAX_RESULTS // 8


RESULTS = Results()


def recall(
    m: Core, entry: int, routine: Callable[..., Any], row: Row, index: int, *given: int
) -> Any:
    """Return the results of a call, or None if it has to run as blocks."""
    known = row.get(index)
    if known is None and (room := room_for(m, entry, pays=True)):
        calls: list[Any] = [(routine, row, *given)]
        purges = RESULTS.purges
        while calls:
            try:
                known = calls[-1][0](m, room, *calls[-1][1:])
                calls.pop()
            except Unwind as unwind:
                calls += reversed(unwind.deferred)
                if unwind.address != TOO_DEEP or not unwind.deferred:
                    back_off(m, entry, m.max_stack)
                    return None
                most = min(m.max_stack - len(m.stack), MAX_OPEN_CALLS)
                if len(calls) > most or RESULTS.purges > purges + MAX_PURGES:
                    m.backoffs[entry] = [16 * len(calls), 0]
                    return None
        m.backoffs.pop(entry, None)
    return known


def recall_counting(m: Core, *call: Any) -> Any:
    """Recall a result for the debugger, which adds a count of instructions."""
    known = recall(m, *call)
    steps = known[-1] if isinstance(known, tuple) else known
    if known is None or m.executed + steps > m.horizon:
        return None
    m.executed += steps
    return known

"""Cleaning up, even when SIGTERM or SIGHUP ends the process."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

SIGNALS = [getattr(signal, n) for n in ("SIGTERM", "SIGHUP") if hasattr(signal, n)]
_pending: list[Callable[[], object]] = []
_postponed: list[list[int]] = []  # the signals that came while something was being made
Thing = TypeVar("Thing")


@contextmanager
def cleanup(action: Callable[[], object]) -> Iterator[None]:
    """Call `action` when the block ends, or just before a signal ends the process.

    The action must be safe to call twice. A signal that the host program ignores or
    handles is left to it.
    """
    _pending.append(action)
    _swap_handlers(signal.SIG_DFL, _terminate)
    try:
        yield
    finally:
        try:
            action()
        finally:
            _pending.remove(action)
            if not _pending:
                _swap_handlers(_terminate, signal.SIG_DFL)


@contextmanager
def owned(
    make: Callable[[], Thing], undo: Callable[[Thing], object]
) -> Iterator[Thing]:
    """Make a thing and clean it up, with no moment at which a signal would leak it."""
    made: list[Thing] = []
    with cleanup(lambda: made and undo(made[0])):
        _postponed.append([])
        try:
            made.append(make())
        finally:
            for number in _postponed.pop():
                _terminate(number, None)
        yield made[0]


def _swap_handlers(old: Any, new: Any) -> None:
    with suppress(ValueError):  # only the main thread may set a handler
        for number in SIGNALS:
            if signal.getsignal(number) == old:
                signal.signal(number, new)


def _terminate(number: int, _: object) -> None:
    if _postponed:
        _postponed[-1].append(number)
        return
    for action in reversed(_pending):
        with suppress(OSError):
            action()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)

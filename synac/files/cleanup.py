"""Cleaning up, even when SIGTERM or SIGHUP ends the process."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

SIGNALS = [getattr(signal, n) for n in ("SIGTERM", "SIGHUP") if hasattr(signal, n)]
_pending: list[Callable[[], object]] = []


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


def _swap_handlers(old: Any, new: Any) -> None:
    with suppress(ValueError):  # only the main thread may set a handler
        for number in SIGNALS:
            if signal.getsignal(number) == old:
                signal.signal(number, new)


def _terminate(number: int, _: object) -> None:
    for action in reversed(_pending):
        with suppress(OSError):
            action()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)

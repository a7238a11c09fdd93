"""A progress line on a terminal, for work that turns out to take a while."""

from __future__ import annotations

import sys
import time

BAR = 24


class Progress:
    def __init__(self, label: str, delay: float = 2.0, wanted: bool = True) -> None:
        self.label = label
        self._due = time.monotonic() + delay
        self._visible = wanted and sys.stderr is not None and sys.stderr.isatty()
        self._width = 0

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._draw("")

    def __call__(self, done: int, total: int) -> None:
        if self._visible and time.monotonic() >= self._due:
            self._due = time.monotonic() + 0.1
            bar = "#" * (BAR * done // total)
            self._draw(f"{self.label} [{bar:<{BAR}}] {100 * done // total}%")

    def _draw(self, line: str) -> None:
        print(f"\r{line:<{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(line)

"""A progress line on a terminal, for work that turns out to take a while."""

from __future__ import annotations

import sys
import time

BAR = 24


class Progress:
    def __init__(
        self, label: str, delay: float = 2.0, wanted: bool = True, timed: bool = False
    ) -> None:
        """If `timed`, the line says how much time is left."""
        self.label, self.timed = label, timed
        self._began = time.monotonic()
        self._due = time.monotonic() + delay
        self._visible = wanted and sys.stderr is not None and sys.stderr.isatty()
        self._width = 0

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def clear(self) -> None:
        if self._width:
            self._draw("")

    def __call__(self, done: int, total: int) -> None:
        if self._visible and time.monotonic() >= self._due:
            self._due = time.monotonic() + 0.1
            bar = "#" * (BAR * done // total)
            line = f"{self.label} [{bar:<{BAR}}] {100 * done // total}%"
            if self.timed and done:
                left = (time.monotonic() - self._began) * (total - done) / done
                line += ", {}:{:02} left".format(*divmod(round(left), 60))
            self._draw(line)

    def _draw(self, line: str) -> None:
        print(f"\r{line:<{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(line)

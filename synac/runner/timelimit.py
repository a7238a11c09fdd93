"""Interrupting a job that has run for too long."""

import _thread
import signal
import threading
import time
from collections.abc import Callable

POLL_SECONDS = 0.02
SIGNAL = signal.SIGABRT  # only simulated; every system has it, and no keyboard sends it


class TimeUp(BaseException):
    pass


class TimeLimit:
    """A limit on each of any number of jobs, for use in the main thread."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._deadline = float("inf")
        self._over = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> "TimeLimit":
        self._usual = signal.signal(SIGNAL, self._interrupt)
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._watcher.join()
        signal.signal(SIGNAL, self._usual)

    def allows(self, job: Callable[[], object]) -> bool:
        """Run a job, and say whether it finished in time."""
        try:
            try:
                self._deadline = time.monotonic() + self.seconds
                job()
            finally:
                self._deadline = float("inf")
        except TimeUp:
            return False
        return True

    def _watch(self) -> None:
        while not self._over.wait(POLL_SECONDS):
            if time.monotonic() > self._deadline:
                _thread.interrupt_main(SIGNAL)

    def _interrupt(self, *_: object) -> None:
        if time.monotonic() > self._deadline:  # the job may have ended meanwhile
            self._deadline = float("inf")
            raise TimeUp

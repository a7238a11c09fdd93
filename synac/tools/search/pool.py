"""A worker pool: it shares tasks out, and puts their results back in order."""

import gc
import heapq
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, Generic, NamedTuple, Self, TypeVar

from synac.errors import SynacError
from synac.runner.timelimit import TimeLimit

MAX_BATCH = 256  # tasks: more cost fewer messages, and may leave one worker behind
MAX_ON_WINDOWS = 61  # workers: before Python 3.13, it cannot wait for more pipes
REPORT_SECONDS = 0.1
MATCH = "match"  # a result that is passed on at once, since the next task may take long

Task = TypeVar("Task")
Result = TypeVar("Result")
# In each worker, this makes the function that does a task. That may give no result.
Setup = Callable[[TimeLimit], Callable[[Task], Result | None]]


class Report(NamedTuple):
    reached: int  # every task of the batch below this one has been done
    results: list[tuple[int, Any]]


@dataclass(eq=False)
class Worker:
    process: BaseProcess
    line: Connection
    left: range = range(0)  # of its batch


class Pool(Generic[Task, Result]):
    def __init__(
        self, setup: Setup[Task, Result], time_limit: float, jobs: int
    ) -> None:
        self.setup, self.time_limit = setup, time_limit
        self.jobs = min(jobs, MAX_ON_WINDOWS) if sys.platform == "win32" else jobs
        self.settled = 0  # all tasks below it have been passed on
        self._tasks: Sequence[Task] = ()
        self._next = self._given = 0  # of these tasks, and of all so far
        self._workers: list[Worker] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
        for worker in self._workers:
            worker.process.kill()
            worker.process.join()
        signal.signal(signal.SIGINT, usual)

    def outcomes(
        self, tasks: Sequence[Task], describe: Callable[[int], str]
    ) -> Iterator[tuple[int, Result] | None]:
        """Yield each task's number and result, or None to report progress.

        More tasks may be given once these are done.
        """
        self._tasks, self._next, self.settled = tasks, 0, 0
        while len(self._workers) < min(self.jobs, _size(tasks)):
            self._start_worker()
        for worker in self._workers:
            self._assign(worker)
        waiting: list[tuple[int, Result]] = []
        while busy := {id(w.line): w for w in self._workers if w.left}:
            for line in wait([w.line for w in busy.values()], timeout=0.5):
                for outcome in self._receive(busy[id(line)], describe).results:
                    heapq.heappush(waiting, outcome)
            firsts = (worker.left[0] for worker in self._workers if worker.left)
            lowest = min(firsts, default=self._next)
            while waiting and waiting[0][0] < lowest:
                self.settled = waiting[0][0] + 1
                yield heapq.heappop(waiting)
            self.settled = lowest
            yield None

    def _start_worker(self) -> None:
        ours, theirs = multiprocessing.Pipe()
        arguments = self.setup, self.time_limit, theirs
        process = multiprocessing.Process(target=_work, args=arguments)
        # A new process inherits this, and so cannot be interrupted while it starts.
        usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            with _safe_path():
                process.start()
            self._workers.append(Worker(process, ours))
        except (EOFError, OSError) as error:
            raise SynacError(f"a worker could not be started: {error}") from None
        finally:
            signal.signal(signal.SIGINT, usual)
        theirs.close()

    def _receive(self, worker: Worker, describe: Callable[[int], str]) -> Report:
        try:
            report: Report = worker.line.recv()
        except (EOFError, OSError):
            place = describe(worker.left[0])
            raise SynacError(f"a worker died at {place} or soon after") from None
        worker.left = range(report.reached, worker.left.stop)
        if not worker.left:
            self._assign(worker)
        return report

    def _assign(self, worker: Worker) -> None:
        """Give a worker its next batch, which is a small share of what is done and is
        left.
        """
        tasks, first = self._tasks, self._next
        share = min(self._given, _size(tasks) - first) // (8 * self.jobs)
        batch = tasks[first : first + min(share + 1, MAX_BATCH)]
        worker.left = range(first, first + len(batch))
        self._next, self._given = worker.left.stop, self._given + len(batch)
        if batch:
            with suppress(OSError):  # it has died, which shows when it is to report
                worker.line.send((first, batch))


@contextmanager
def _safe_path() -> Iterator[None]:
    """Keep new workers from importing from the current folder."""
    usual = os.environ.get("PYTHONSAFEPATH", "")
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        os.environ["PYTHONSAFEPATH"] = usual


def _size(tasks: Sequence[object]) -> int:
    """Return the number of tasks, since a range may be too long for `len`."""
    return tasks.stop if isinstance(tasks, range) else len(tasks)


def _work(setup: Setup[Task, Result], time_limit: float, parent: Connection) -> None:
    """Take batches of tasks, and report on them as they go."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends us
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with TimeLimit(time_limit) as limit:
        do = setup(limit)
        gc.set_threshold(100_000)  # a cache of results is many tuples, with no cycles
        while True:
            first, batch = parent.recv()
            results, due = [], time.monotonic() + REPORT_SECONDS
            for done, task in enumerate(batch, 1):
                if result := do(task):
                    results.append((first + done - 1, result))
                if result == MATCH or done == len(batch) or time.monotonic() > due:
                    parent.send(Report(first + done, results))
                    results, due = [], time.monotonic() + REPORT_SECONDS


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

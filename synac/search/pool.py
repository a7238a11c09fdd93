"""A worker pool: it shares the tries out, and puts the reports back in order."""

import heapq
import multiprocessing
import signal
from collections.abc import Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess

from synac.errors import SynacError
from synac.search.tries import Question, Report, work

MAX_BATCH = 256  # tries: more cost fewer messages, and may leave one worker behind


@dataclass(eq=False)
class Worker:
    process: BaseProcess
    line: Connection
    left: range = range(0)  # of its batch
    size: int = 1  # of its next batch


class Pool:
    def __init__(self, question: Question, jobs: int) -> None:
        self.question, self.size = question, question.space.size
        self.jobs = min(jobs, self.size)
        self.settled = 0  # all tries below it have been passed on
        self._next = 0
        self._workers: list[Worker] = []

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, *_: object) -> None:
        usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
        for worker in self._workers:
            worker.process.kill()
            worker.process.join()
        signal.signal(signal.SIGINT, usual)

    def outcomes(self) -> Iterator[tuple[int, str] | None]:
        """In order, with None between them whenever there may be progress."""
        for _ in range(self.jobs):
            self._start_worker()
        waiting: list[tuple[int, str]] = []
        while busy := {id(w.line): w for w in self._workers if w.left}:
            for line in wait([w.line for w in busy.values()], timeout=0.5):
                for outcome in self._receive(busy[id(line)]).outcomes:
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
        process = multiprocessing.Process(target=work, args=(self.question, theirs))
        # A new process inherits this, and so cannot be interrupted while it starts.
        usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            process.start()
            self._workers.append(worker := Worker(process, ours))
        finally:
            signal.signal(signal.SIGINT, usual)
        theirs.close()
        self._assign(worker)

    def _receive(self, worker: Worker) -> Report:
        try:
            report: Report = worker.line.recv()
        except (EOFError, OSError):
            place = self.question.space.text(worker.left[0])
            raise SynacError(f"a worker died at {place} or soon after") from None
        worker.left = range(report.reached, worker.left.stop)
        if not worker.left:
            # A batch is a small share of what is done, and of what is left to do.
            share = min(self._next, self.size - self._next)
            worker.size = min(share // (8 * self.jobs) + 1, MAX_BATCH)
            self._assign(worker)
        return report

    def _assign(self, worker: Worker) -> None:
        worker.left = range(self._next, min(self._next + worker.size, self.size))
        self._next = worker.left.stop
        if worker.left:
            worker.line.send(worker.left)

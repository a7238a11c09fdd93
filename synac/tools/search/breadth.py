"""The breadth-first search over lines of input.

It takes all the states that need so many lines, before any that need more. Within one
such *level* it goes in the order of the file, so the first match is the same however
many workers make the tries.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from hashlib import blake2b
from typing import NamedTuple

from synac.files.disk import write_file
from synac.runtime.endings import say
from synac.text.numbers import counted
from synac.text.progress import Progress
from synac.text.quoting import visible
from synac.tools.search.lines import START, Move, unpack
from synac.tools.search.pool import Pool
from synac.tools.search.troubles import NO_MATCH, UNDECIDED, Troubles

MAX_BYTES = 1 << 30  # in the states that are kept
ENDED = "{} ended the search, so {} were not tried"
HINT_AT = 25_000  # states
SAMPLE, WORDS_NAMED = 2000, 10  # states that the hint looks at, and words that it names


class Path(NamedTuple):
    """The lines that lead to a state."""

    before: Path | None
    line: str


def lines_of(path: Path | None) -> list[str]:
    lines = []
    while path:
        lines.append(path.line)
        path = path.before
    return lines[::-1]


def described(path: Path | None) -> str:
    return " / ".join(map(visible, lines_of(path))) or "the start"


class LimitReached(Exception):
    """The search ends before it has seen every state. It says what is left out."""


@dataclass
class Limits:
    depth: int | None
    states: int


class LineSearch:
    def __init__(
        self,
        pool: Pool[bytes, list[Move]],
        lines: list[str],
        limits: Limits,
        name_of: Callable[[int], str] | None,
    ) -> None:
        """`name_of` names the words in the hint, if that is wanted."""
        self.pool, self.lines, self.limits, self.name_of = pool, lines, limits, name_of
        self.progress, self.troubles = Progress("", delay=0.5), Troubles()
        self.seen: set[bytes] = set()
        self.level: list[tuple[Path | None, bytes]] = []  # the next, so far
        self.depth = self.size = 0

    def find(self) -> int:
        """Print the first match, and give the exit status."""
        try:
            for path, move in self._moves():
                if move.is_match:
                    self.progress.clear()
                    write_file("-", "".join(f"{x}\n" for x in lines_of(path)).encode())
                    if path is None:
                        say("It holds at the start, with no line typed.")
                    return 0
            if not self.troubles.unfinished:
                say(f"synac: no match in all {self._extent()}")
                return NO_MATCH
            lines = counted(self.troubles.unfinished, "line")
            untried = f"a limit cut short {lines}, and what follows was not tried"
        except LimitReached as stop:
            untried = str(stop)
        finally:
            self._finish()
        say(f"synac: undecided after {self._extent()}: {untried}")
        return UNDECIDED

    def list_outputs(self) -> int:
        shown = {blake2b(b"").digest()}
        try:
            for path, move in self._moves():
                if (digest := blake2b(move.output).digest()) not in shown:
                    shown.add(digest)
                    self.progress.clear()
                    text = move.output.strip(b"\n")
                    heading = f"# {described(path)}\n".encode()
                    if not write_file("-", heading + text + b"\n\n"):
                        return 0
            extent = f"{'' if self.troubles.unfinished else 'all '}{self._extent()}"
            say(f"{counted(len(shown) - 1, 'output')} from {extent}")
        except LimitReached as stop:
            say(f"{counted(len(shown) - 1, 'output')} from {self._extent()}; {stop}")
        finally:
            self._finish()
        return 0

    def _finish(self) -> None:
        self.progress.clear()
        self.troubles.report("line")

    def _extent(self) -> str:
        return counted(len(self.seen), "state")

    def _moves(self) -> Iterator[tuple[Path | None, Move]]:
        self.level = [(None, START)]
        with self.progress:
            while level := self.level:
                if self.limits.depth is not None and self.depth > self.limits.depth:
                    self._hint()
                    longer = f"inputs of over {counted(self.limits.depth, 'line')}"
                    raise LimitReached(ENDED.format("--depth", longer))
                self.level = []
                yield from self._moves_from(level)
                self.depth += 1

    def _moves_from(
        self, level: list[tuple[Path | None, bytes]]
    ) -> Iterator[tuple[Path | None, Move]]:
        states = [state for _, state in level]
        for outcome in self.pool.outcomes(states, lambda n: described(level[n][0])):
            if outcome is None:
                self.progress.label = f"line {self.depth}, after {self._extent()}"
                self.progress(self.pool.settled, len(states))
                continue
            before, moves = level[outcome[0]][0], outcome[1]
            for line, move in zip(self.lines, moves, strict=False):
                path = Path(before, line) if self.depth else None
                yield path, move
                if move.dead_end:
                    self.troubles.add(move.dead_end, partial(described, path))
                elif move.key not in self.seen:
                    self._keep(path, move)

    def _keep(self, path: Path | None, move: Move) -> None:
        if len(self.seen) == self.limits.states or self.size > MAX_BYTES:
            self._hint()
            limit = f"--limit {self.limits.states}"
            if self.size > MAX_BYTES:
                limit = "the limit on memory"
            untried = f"inputs of over {counted(self.depth, 'line')}"
            raise LimitReached(ENDED.format(limit, untried))
        self.seen.add(move.key)
        self.level.append((path, move.state))
        self.size += max(len(move.state), len(move.key))
        if len(self.seen) == HINT_AT:
            self._hint()

    def _hint(self) -> None:
        """Name the words that vary most, once, if the states are multiplying."""
        if not self.name_of or len(self.level) < max(len(self.seen) // 10, WORDS_NAMED):
            return
        step = len(self.level) // SAMPLE + 1
        sample = [unpack(state).words for _, state in self.level[::step]]
        varied = sorted(set[int]().union(*sample))
        variety = Counter({w: len({state.get(w) for state in sample}) for w in varied})
        most = [(word, n) for word, n in variety.most_common(WORDS_NAMED) if n > 1]
        if most:
            words = ", ".join(f"{self.name_of(word)} ({n:,})" for word, n in most)
            self.progress.clear()
            say("The states keep multiplying. These words take the most values:")
            say(f"  {words}")
            say("Name just those that matter with --state.")
        self.name_of = None

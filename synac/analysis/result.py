"""The one result of analysing a program, which every command reads.

Nothing in it changes. Each part is worked out when it is first asked for, so a command
pays only for what it uses.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from synac.analysis.callgraph import CallGraph, call_graph
from synac.analysis.instructions import open_calls
from synac.analysis.local_pushes import local_pushes
from synac.analysis.messages import Messages, find_messages
from synac.analysis.preboot import Start
from synac.analysis.program import Program
from synac.analysis.recovery import recover
from synac.analysis.startup import Startup, run_startup
from synac.analysis.summaries import Summaries
from synac.analysis.summarizing import summarize
from synac.analysis.texts import Stored, stored_texts
from synac.analysis.versions import with_versions
from synac.analysis.width import is_narrow


def analyze(start: Start, entries: Iterable[int] = ()) -> Analysis:
    """`entries` are addresses at which the user knows routines to start."""
    # The calls that are open will return, and 0 is where a restart would go.
    hints = [0] if start.origin else []
    hints += _return_addresses(start.memory, start.stack)
    entries = frozenset(entries)
    return Analysis(start, entries, recover(start.memory, start.pc, entries, hints))


@dataclass(frozen=True, eq=False)
class Analysis:
    start: Start
    entries: frozenset[int]
    program: Program
    unpacked_words: frozenset[int] = frozenset()  # which differ from those of `start`
    known_startup: Startup | None = None

    @cached_property
    def summaries(self) -> Summaries:
        return summarize(self.program)

    @cached_property
    def local_pushes(self) -> frozenset[int]:
        return local_pushes(self.summaries)

    @cached_property
    def call_graph(self) -> CallGraph:
        has_indirect = any(b.calls and b.indirect for b in self.program.blocks.values())
        return call_graph(
            self.program, self.local_pushes if has_indirect else frozenset()
        )

    @cached_property
    def versioned(self) -> Summaries:
        """Those of the program with versions of its blocks, which they lead to."""
        program = with_versions(self.summaries)
        return self.summaries if program is self.program else summarize(program)

    @cached_property
    def startup(self) -> Startup:
        return self.known_startup or run_startup(self.program, self.start)

    @cached_property
    def texts(self) -> list[Stored]:
        return list(stored_texts(self.program))

    @cached_property
    def messages(self) -> Messages:
        return find_messages(
            self.program,
            lambda: self.summaries,
            self.startup,
            self.texts,
            self.unpacked_words,
        )

    @property
    def shortfalls(self) -> tuple[str, ...]:
        """What is missing from the code and the messages, for lack of budget."""
        return self.program.shortfalls + self.messages.shortfalls

    @cached_property
    def is_narrow(self) -> bool:
        return is_narrow(self.program, self.startup)

    @cached_property
    def unpacked(self) -> Analysis:
        """Of the program once it has unpacked itself, by its first input."""
        start, program, startup = self.start, self.program, self.startup
        memory = startup.unpacked_memory()
        words = frozenset(
            w for w, value in enumerate(memory) if value != start.memory[w]
        )
        if words:
            # A routine that was found before still is one, unless it was overwritten.
            standing = [
                entry
                for entry, routine in program.routines.items()
                if all(words.isdisjoint(b.words) for b in program.blocks_of(routine))
            ]
            end = startup.end
            hints = [0, end.pc, *_return_addresses(memory, [*start.stack, *end.stack])]
            program = recover(memory, start.pc, self.entries, hints, standing)
            if program.instructions != self.program.instructions:
                startup = run_startup(program, start)
        written = program.written | startup.unsteady_words(program)
        if not words and written == program.written:
            return self
        program = replace(program, written=written)
        return Analysis(start, self.entries, program, words, startup)


def _return_addresses(memory: list[int], stack: Iterable[int]) -> list[int]:
    return sorted(call.next for call in open_calls(memory, set(stack)))

"""The one result of analysing a program, which every command reads.

Nothing in it changes. Each part is worked out when it is first asked for, so a command
pays only for what it uses.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from synac.compiler.analysis.basis import Basis
from synac.compiler.analysis.calls.callgraph import CallGraph, call_graph, graph_of
from synac.compiler.analysis.calls.routine_boundaries import Leads, recover
from synac.compiler.analysis.calls.versions import with_versions
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.data.messages import (
    Message,
    Messages,
    find_messages,
    may_print,
)
from synac.compiler.analysis.data.texts import Stored, stored_texts
from synac.compiler.analysis.data.width import is_narrow
from synac.compiler.analysis.instructions import decode, open_calls
from synac.compiler.analysis.runs.observed import NOTHING_OBSERVED, Observed
from synac.compiler.analysis.runs.preboot import Start
from synac.compiler.analysis.runs.startup import Startup, long_changes, run_startup
from synac.compiler.analysis.summaries.fixed_point import summarize
from synac.compiler.analysis.summaries.local_pushes import local_pushes
from synac.compiler.analysis.summaries.summary import Summaries


def analyze(
    start: Start,
    entries: Iterable[int] = (),
    observed: Observed = NOTHING_OBSERVED,
    hints: Sequence[int] = (),
) -> Analysis:
    """Analyze a program. Routines start at `entries`, and `hints` may be code."""
    leads = Leads(frozenset(entries))
    if start.origin:  # 0 is where a restart would go
        returns = _return_addresses(start.memory, start.stack)
        leads = replace(leads, hints=[0, *hints], open=[start.pc, *returns])
    return Analysis(start, leads, observed, recover(start.memory, start.pc, leads))


@dataclass(frozen=True, eq=False)
class Analysis:
    start: Start
    leads: Leads
    observed: Observed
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
        return call_graph(self.program, self.leads, lambda: self.local_pushes)

    @cached_property
    def rough_call_graph(self) -> CallGraph:
        """Return a quick call graph, which has only the guesses of `program`."""
        return graph_of(self.program)

    @cached_property
    def messages_once_unpacked(self) -> Mapping[int, Message]:
        """Return `unpacked.messages` for the code that exists from the start.

        That spares a second analysis.
        """
        if not any(may_print(b, self.summaries) for b in self.program.blocks.values()):
            return {}  # and the startup need not be run
        program = replace(self.program, memory=self.startup.unpacked_memory())
        unpacked = self.startup.differences(self.start.memory)
        return find_messages(program, lambda: self.summaries, unpacked).by_call

    @cached_property
    def versioned(self) -> Summaries:
        """Return the summaries of the program once its blocks have versions."""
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
        return find_messages(self.program, lambda: self.summaries, self.unpacked_words)

    @property
    def premise(self) -> str:
        """Return a sentence for the head of a view, if its texts are not as loaded."""
        sentence = "Texts are as they read once the program has unpacked itself."
        return sentence if self.unpacked_words else ""

    @property
    def shortfalls(self) -> tuple[str, ...]:
        """Return what is missing from the code and the messages, for lack of budget."""
        return self.program.shortfalls + self.messages.shortfalls

    @cached_property
    def is_narrow(self) -> bool:
        return is_narrow(self.program, self.startup, self.observed)

    @cached_property
    def unpacked(self) -> Analysis:
        """Return the analysis of the program as it reads by its first input."""
        start, program, startup = self.start, self.program, self.startup
        memory = startup.unpacked_memory()
        learned = _learn_code(memory, self.observed)
        words = frozenset(
            w for w, value in enumerate(memory) if value != start.memory[w]
        )
        leads = replace(self.leads, targets=self.observed.targets)
        if words or leads.targets:
            # A routine that was found before still is one, unless it was overwritten.
            # Nor is a guess, if it now lies within an instruction that was rewritten.
            rewritten = (decode(memory, w) for w in words & startup.as_run.keys())
            operands = {word for i in rewritten if i for word in i.words[1:]}
            standing = [
                entry
                for entry, routine in program.routines.items()
                if all(words.isdisjoint(b.words) for b in program.blocks_of(routine))
                if routine.basis is Basis.PROVED or entry not in operands
            ]
            returns = _return_addresses(memory, startup.end.stack)
            leads = replace(leads, hints=[0, startup.end.pc, *returns], likely=standing)
            program = recover(memory, start.pc, leads)
            if program.instructions != self.program.instructions:
                startup = run_startup(program, start)
        unsteady = startup.unsteady_words(program) | self.observed.changed
        written = program.written | (unsteady & program.covered - learned)
        if program is self.program and written == program.written:
            return self
        program = replace(program, written=written)
        return Analysis(start, leads, self.observed, program, words, startup)


def _learn_code(memory: list[int], observed: Observed) -> set[int]:
    """Put in the code that a run unpacked after its first input, and give its words."""
    learned: set[int] = set()
    for run in long_changes(memory, observed.memory):
        if not observed.ran.isdisjoint(run):
            memory[run.start : run.stop] = observed.memory[run.start : run.stop]
            learned.update(run)
    return learned


def _return_addresses(memory: list[int], stack: Iterable[int]) -> list[int]:
    return sorted(call.next for call in open_calls(memory, set(stack)))

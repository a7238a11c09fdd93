"""The decompiler: analysis -> lifting -> simplifying -> naming -> text."""

from collections.abc import Iterator
from dataclasses import dataclass

from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.framework.traversal import reachable
from synac.compiler.analysis.result import Analysis
from synac.compiler.analysis.summaries.summary import Callee, Summaries
from synac.symbols import Symbols
from synac.tools.decompiler.awaited import Awaited
from synac.tools.decompiler.dataflow import callees_of
from synac.tools.decompiler.lifting import lift_program
from synac.tools.decompiler.literals import Literals, bases_of, infer_types
from synac.tools.decompiler.naming import Names, WordNames
from synac.tools.decompiler.resuming import Resumption, resumptions
from synac.tools.decompiler.showing import Shown, show
from synac.tools.decompiler.simplifying import simplify


@dataclass(frozen=True)
class View:
    """A whole program, decompiled."""

    analysis: Analysis  # of the program once it has unpacked itself
    summaries: Summaries  # under the decompiler's assumptions
    symbols: Symbols
    shown: dict[int, Shown]  # by routine
    calls: dict[int, list[Callee]]  # that each one's function makes
    locals: frozenset[int]  # the words that are shown as locals
    awaited: Awaited
    resumptions: dict[int, Resumption]  # of the routines that are open

    @property
    def program(self) -> Program:
        """Return the program, with the versions of blocks that the functions show."""
        return self.summaries.program

    @property
    def shortfalls(self) -> tuple[str, ...]:
        found = self.analysis.shortfalls
        if self.summaries.too_tangled:
            return *found, "some routines are left in the plain form"
        return found

    def closure(self, entry: int) -> set[int]:
        """Return a routine and all that it can call, including its callbacks."""

        def callees(routine: Callee) -> Iterator[Callee]:
            shown = self.shown[routine.entry]
            yield from map(Callee, shown.mentions.callbacks)
            if not routine.callbacks:
                yield from self.calls[routine.entry]
                return
            yield from self.summaries.callees_of(routine)
            yield from (c for s in shown.routine.sites if s.is_tail for c in s.callees)

        return {routine.entry for routine in reachable([Callee(entry)], callees)}


def view_of(analysis: Analysis, symbols: Symbols) -> View:
    analysis = analysis.unpacked
    lifted = lift_program(analysis)
    routines, outlines = lifted.routines, lifted.outlines

    # What a literal stands for shows best while every call still passes all it has.
    types = infer_types(routines)
    bases = {base for routine in routines.values() for base in bases_of(routine)}
    calls = {entry: callees_of(routine) for entry, routine in routines.items()}

    words = WordNames(symbols)
    localized = simplify(lifted, words)
    names = Names(analysis, words, routines, bases, localized)
    literals, resumed = Literals(routines, types, names), dict(resumptions(outlines))
    shown = {
        entry: show(routine, literals, outlines.program, resumed.get(entry))
        for entry, routine in routines.items()
    }
    return View(
        analysis,
        outlines.summaries,
        symbols,
        shown,
        calls,
        localized,
        outlines.awaited,
        resumed,
    )

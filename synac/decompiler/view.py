"""A whole program in the decompiled view: analysis, passes, and each routine's text."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from textwrap import wrap

from synac.analysis.discipline import Callee
from synac.analysis.preboot import Start
from synac.analysis.traversal import reachable
from synac.codegen.names import name_variables
from synac.decompiler.flows import calls_of
from synac.decompiler.glossary import Glossary, Mentions
from synac.decompiler.interfaces import trim_interfaces, unpack_results
from synac.decompiler.lifting import Lifted, Lifter
from synac.decompiler.meanings import Meanings
from synac.decompiler.nesting import nest_values
from synac.decompiler.printer import Writer
from synac.decompiler.reshaping import copy_returns, join_conditions, share_steps
from synac.decompiler.shaping import write_body
from synac.decompiler.survey import Survey
from synac.decompiler.trials import changed_code, messages
from synac.optimizer import Pass, run_passes
from synac.optimizer.dead import drop_dead_values
from synac.optimizer.flow import drop_constant_parameters, join_nodes, skip_empty_nodes
from synac.optimizer.fold import fold_constants
from synac.optimizer.fuse import fuse_comparisons
from synac.optimizer.ranges import narrow_ranges
from synac.optimizer.stack import hold_pushes
from synac.symbols import Symbols
from synac.text.quoting import comment_lines
from synac.text.rendering import render

COMMENT_WIDTH = 82
EARLY: tuple[Pass, ...] = (
    *(join_nodes, fold_constants, fuse_comparisons, drop_constant_parameters),
    *(fold_constants, join_nodes, narrow_ranges, fold_constants, join_nodes),
    *(drop_constant_parameters, fold_constants),
)
TRIMMED: tuple[Pass, ...] = (
    fold_constants,
    drop_dead_values,
    skip_empty_nodes,
    copy_returns,
    join_nodes,
)
LATE: tuple[Pass, ...] = (nest_values, join_conditions, nest_values, share_steps)


@dataclass
class Shown:
    routine: Lifted
    source: str  # not yet formatted
    mentions: Mentions


class View:
    def __init__(
        self, start: Start, symbols: Symbols, wanted: int | None = None
    ) -> None:
        """`wanted` is the address of an instruction that is to have a function."""
        self.start, self.symbols = start, symbols
        program = start.analyze(symbols)
        if wanted is not None and wanted not in program.blocks:
            program = start.analyze(symbols | Symbols(entries=frozenset([wanted])))
        written = program.written | changed_code(program, start)
        self.program = replace(program, written=written)
        self.survey = survey = Survey(self.program, wanted)
        self.routines = {
            entry: Lifter(survey, outline).lift()
            for entry, outline in survey.outlines.items()
        }
        for routine in self.routines.values():
            stack = () if routine.outline.flaw else (hold_pushes,)
            run_passes(routine.function, (*stack, *EARLY))
        meanings = Meanings(self.routines)
        self.calls = {
            entry: [
                callee for _, site, _ in calls_of(routine) for callee in site.callees
            ]
            for entry, routine in self.routines.items()
        }
        trim_interfaces(self.routines)
        for routine in self.routines.values():
            for transform in TRIMMED:
                transform(routine.function)
            meanings.mark(routine)
            unpack_results(routine)
            for transform in LATE:
                transform(routine.function)
        self.glossary = Glossary(survey, symbols, messages(self.program))
        self.shown = {entry: self._show(each) for entry, each in self.routines.items()}

    def closure(self, entry: int) -> set[int]:
        """A routine and all that it can call, given the callbacks that it passes."""
        survey = self.survey

        def callees(routine: Callee) -> Iterator[Callee]:
            yield from map(Callee, self.shown[routine.entry].mentions.callbacks)
            if not routine.callbacks:
                yield from self.calls[routine.entry]
                return
            yield from survey.callees_of(routine)
            sites = self.routines[routine.entry].sites
            yield from (c for s in sites if s.is_tail for c in s.callees)

        return {routine.entry for routine in reachable([Callee(entry)], callees)}

    def _show(self, routine: Lifted) -> Shown:
        function, glossary = routine.function, self.glossary
        glossary.mentions = Mentions()
        names = name_variables(function, by_address=False)
        body = write_body(function, Writer(names, routine, glossary))
        source = render(
            "decompiled/routine.py.j2",
            name=glossary.routine(routine.outline.entry),
            parameters=[names[param] for param in function.entry.params],
            comments=list(self._comments(routine)),
            body=["pushed = []"] * routine.is_loose + body,
        )
        return Shown(routine, source, glossary.mentions)

    def _comments(self, routine: Lifted) -> Iterator[str]:
        outline, comments = routine.outline, self.symbols.comments
        yield from comment_lines(comments.get(outline.entry, ""))
        words = {
            w for start in outline.blocks for w in self.program.blocks[start].words
        }
        for word in sorted(comments.keys() & words - {outline.entry}):
            yield from comment_lines(f"At {word}: {comments[word]}")
        if outline.flaw:
            yield from wrap(
                f"In the plain form, because {outline.flaw}.", COMMENT_WIDTH
            )
        if routine.is_loose:
            yield "It pushes in one loop and pops in another. Those have to balance."

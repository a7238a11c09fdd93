"""A whole program in the decompiled view: analysis, passes, and each routine's text."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from textwrap import wrap

from synac.analysis.preboot import Start
from synac.analysis.summaries import Callee
from synac.analysis.traversal import reachable
from synac.codegen.lowering import Lowering
from synac.codegen.names import name_variables
from synac.codegen.printer import Printer
from synac.codegen.structure import Structurer, TooDeep
from synac.decompiler.callgraph import CallGraph
from synac.decompiler.dataflow import callees_of
from synac.decompiler.emulation import changed_code, messages
from synac.decompiler.interfaces import trim_interfaces, unpack_results
from synac.decompiler.literals import Literals
from synac.decompiler.naming import Mentions, Names
from synac.decompiler.readable import Lifted, Readable
from synac.decompiler.reshaping import (
    copy_returns,
    join_conditions,
    nest_values,
    share_steps,
)
from synac.decompiler.rules import for_reading
from synac.ir.operations import Op
from synac.optimizer import SIMPLIFY, run_passes
from synac.optimizer.dead import drop_dead_values
from synac.optimizer.flow import join_nodes, skip_empty_nodes
from synac.optimizer.fold import fold_constants
from synac.optimizer.stack import virtualize_stack
from synac.symbols import Symbols
from synac.text.quoting import comment_lines
from synac.text.rendering import render

COMMENT_WIDTH = 82
PRINTER = Printer(
    {"memory": "memory", "stack": "stack", "put": "out", "write": "out"}, "", Op.INT
)
TRIMMED = fold_constants, drop_dead_values, skip_empty_nodes, copy_returns, join_nodes
LATE = nest_values, join_conditions, nest_values, share_steps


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
        self.graph = graph = CallGraph(self.program, wanted)
        self.routines = {
            e: Readable(graph, o).lift() for e, o in graph.outlines.items()
        }
        for routine in self.routines.values():
            stack = () if routine.outline.flaw else (virtualize_stack,)
            run_passes(routine.function, (*stack, *SIMPLIFY, fold_constants))
        self.names = Names(graph, symbols, messages(self.program))
        self.literals = Literals(self.routines, self.names)
        self.calls = {entry: callees_of(each) for entry, each in self.routines.items()}
        trim_interfaces(self.routines)
        self.shown = {entry: self._show(each) for entry, each in self.routines.items()}

    def closure(self, entry: int) -> set[int]:
        """A routine and all that it can call, given the callbacks that it passes."""
        graph = self.graph

        def callees(routine: Callee) -> Iterator[Callee]:
            yield from map(Callee, self.shown[routine.entry].mentions.callbacks)
            if not routine.callbacks:
                yield from self.calls[routine.entry]
                return
            yield from graph.callees_of(routine)
            sites = self.routines[routine.entry].sites
            yield from (c for s in sites if s.is_tail for c in s.callees)

        return {routine.entry for routine in reachable([Callee(entry)], callees)}

    def _show(self, routine: Lifted) -> Shown:
        function, mentions = routine.function, Mentions()
        self.names.mentions = mentions
        for transform in TRIMMED:
            transform(function)
        unpack_results(routine)
        self.literals.name_all(routine)
        for transform in LATE:
            transform(function)
        names = name_variables(function, by_address=False)
        structurer = Structurer(Lowering(function, names, str), avoid_gotos=True)
        try:
            body = structurer.nested()
        except TooDeep:
            body = structurer.flat()
        source = render(
            "decompiled/routine.py.j2",
            name=self.names.routine(routine.outline.entry),
            parameters=[names[param] for param in function.entry.params],
            comments=list(self._comments(routine)),
            body=PRINTER.lines(for_reading(body)),
        )
        return Shown(routine, source, mentions)

    def _comments(self, routine: Lifted) -> Iterator[str]:
        outline, comments = routine.outline, self.symbols.comments
        yield from comment_lines(comments.get(outline.entry, ""))
        code = self.program.instructions_in(outline.blocks)
        words = {word for instruction in code for word in instruction.words}
        for word in sorted(comments.keys() & words - {outline.entry}):
            yield from comment_lines(f"At {word}: {comments[word]}")
        if outline.flaw:
            reason = f"In the plain form, because {outline.flaw}."
            yield from wrap(reason, COMMENT_WIDTH)
        if outline.local_pushes:
            yield "It pushes in one loop and pops in another. Those have to balance."

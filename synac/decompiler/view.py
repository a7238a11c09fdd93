"""A whole program in the decompiled view: analysis, passes, and each routine's text."""

from collections.abc import Iterator
from dataclasses import dataclass
from textwrap import wrap

from synac.analysis.places import code_address
from synac.analysis.preboot import Start
from synac.analysis.summaries import Callee
from synac.analysis.traversal import reachable, reverse_postorder
from synac.analysis.versions import with_versions
from synac.codegen.lowering import Lowering
from synac.codegen.names import name_variables
from synac.codegen.printer import Line, Printer
from synac.codegen.structure import Structurer, TooDeep
from synac.decompiler.callgraph import CallGraph, Outline
from synac.decompiler.counting import close_loops
from synac.decompiler.dataflow import callees_of
from synac.decompiler.interfaces import (
    drop_unused_parameters,
    trim_interfaces,
    unpack_results,
)
from synac.decompiler.literals import Literals, bases_of
from synac.decompiler.messages import Messages
from synac.decompiler.naming import Mentions, Names
from synac.decompiler.purposes import Purposes
from synac.decompiler.readable import Lifted, Readable
from synac.decompiler.reshaping import (
    copy_returns,
    join_conditions,
    nest_values,
    share_steps,
    test_first,
)
from synac.decompiler.returns import pass_data, settle_returns
from synac.decompiler.rules import for_reading
from synac.decompiler.unpacking import unpack
from synac.decompiler.variables import Variables
from synac.decompiler.width import Width
from synac.ir.operations import Op
from synac.optimizer import SIMPLIFY, run_passes
from synac.optimizer.dead import drop_dead_values
from synac.optimizer.flow import join_nodes, skip_empty_nodes
from synac.optimizer.fold import fold_constants
from synac.optimizer.shortcuts import tidy
from synac.optimizer.stack import virtualize_stack
from synac.symbols import Symbols
from synac.text.quoting import comment_lines
from synac.text.rendering import render

COMMENT_WIDTH = 82
PRINTER = Printer(
    {"memory": "memory", "stack": "stack", "put": "out", "write": "out"}, "", Op.INT
)
TRIMMED = fold_constants, drop_dead_values, skip_empty_nodes, join_nodes
LATE = (
    nest_values,
    join_conditions,
    nest_values,
    share_steps,
    test_first,
    drop_dead_values,
)


@dataclass
class Shown:
    routine: Lifted
    lines: list[Line]  # not yet formatted
    mentions: Mentions
    purpose: str | None

    @property
    def source(self) -> str:
        return "".join(f"{line}\n" for _, line in self.lines)


class View:
    def __init__(
        self, start: Start, symbols: Symbols, routine: str | None = None
    ) -> None:
        """`routine` names the `wanted` instruction, which is to have a function."""
        self.start, self.symbols = start, symbols
        self.unpacked, self.wanted = unpack(start, symbols), None
        if routine is not None:
            self.wanted = code_address(routine, self.unpacked.program, symbols)
            if self.wanted not in self.unpacked.program.blocks:
                wanted = Symbols(entries=frozenset([self.wanted]))
                self.unpacked = unpack(start, symbols | wanted)
        self.width = Width(self.unpacked, start)
        self._lift_all()
        routines = self.routines
        bases = {base for each in routines.values() for base in bases_of(each)}
        self.messages = Messages(self.unpacked)
        self.names = Names(self.graph, symbols, self.messages, bases)
        self.calls = {entry: callees_of(each) for entry, each in routines.items()}
        self.literals = Literals(routines, self.names)
        trim_interfaces(routines)
        callers_first = reverse_postorder(
            routines, lambda e: (c.entry for c in self.calls[e])
        )
        for entry in reversed(callers_first):
            self._simplify(routines[entry])
        drop_unused_parameters(routines)
        self.purposes = Purposes(self.unpacked.startup.core.memory)
        self.shown = {entry: self._show(each) for entry, each in routines.items()}

    def _lift_all(self) -> None:
        """Hope for the best, and try again without what turns out not to hold."""
        flaws: dict[int, str] = {}
        unversioned: set[int] = set()
        program, startup = self.unpacked.program, self.unpacked.startup
        changing = startup.seen_to_differ(program.memory) | program.written
        while True:
            self.program = program = with_versions(self.unpacked.program, unversioned)
            self.graph = graph = CallGraph(program, self.wanted, flaws, self.width)
            versioned = {
                program.owner[s] for s, b in program.blocks.items() if b.version
            }
            if spoiled := {e for e in versioned if graph.outlines[e].flaw}:
                unversioned |= spoiled
                continue
            self.routines = {e: _lifted(graph, o) for e, o in graph.outlines.items()}
            self.variables = Variables(self.routines, program)
            if not (found := dict(settle_returns(self.variables, changing))):
                break
            flaws |= found
        for routine in self.routines.values():
            pass_data(routine, program)

    def _simplify(self, routine: Lifted) -> None:
        for transform in TRIMMED:
            transform(routine.function)
        if self.variables.localize(routine, self.names.local):
            tidy(routine.function)
        close_loops(routine, self.routines, self.width)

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
        drop_dead_values(function)
        copy_returns(function)
        join_nodes(function)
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
        entry, parameters = routine.outline.entry, [
            names[p] for p in function.entry.params
        ]
        purpose = self.purposes.describe(routine, parameters)
        head = render(
            "decompiled/routine.py.j2",
            name=self.names.routine(entry),
            parameters=parameters,
            purpose=purpose,
            comments=list(self._comments(routine)),
        )
        lines: list[Line] = [(None, line) for line in head.split("\n")[:-1]]
        lines += PRINTER.located(for_reading(body, self.names, self.width))
        return Shown(routine, lines, mentions, purpose)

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
        blocks = (self.program.blocks[start] for start in outline.blocks)
        for helper in sorted({b.last.target or 0 for b in blocks if b.walks_in} - {0}):
            yield f"It holds a copy of {self.names.routine(helper)}."
        if outline.local_pushes:
            yield "It pushes in one loop and pops in another. Those have to balance."


def _lifted(graph: CallGraph, outline: Outline) -> Lifted:
    routine = Readable(graph, outline).lift()
    stack = () if outline.flaw else (virtualize_stack,)
    run_passes(routine.function, (*stack, *SIMPLIFY, fold_constants))
    return routine

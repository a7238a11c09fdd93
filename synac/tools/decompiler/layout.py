"""Gathering what each template of the decompiled file shows."""

from collections.abc import Iterator
from dataclasses import replace
from textwrap import wrap

from synac.compiler.analysis.framework.traversal import reachable
from synac.compiler.codegen.names import routine_name
from synac.compiler.codegen.rows import segments
from synac.runtime.opcodes import MEMORY_SIZE
from synac.text.numbers import spans
from synac.text.quoting import pieces, python_literal
from synac.text.rendering import render
from synac.tools.decompiler.embedding import decompiled_runtime
from synac.tools.decompiler.readable import Lifted
from synac.tools.decompiler.view import View

MAX_CALLS = 1_000_000  # more take much memory before a runaway recursion is stopped
# What all open calls may hold. With runtime/stacks.py, that is under the machine's
# limit.
MAX_HELD = 14_000_000


class FileRenderer:
    def __init__(self, view: View, wanted: int | None) -> None:
        """With a `wanted` routine, the file holds only that and what it can call."""
        self.view, start = view, view.analysis.start
        kept = view.shown if wanted is None else view.closure(wanted)
        self.shown = {entry: view.shown[entry] for entry in sorted(kept)}
        self.routines = {entry: each.routine for entry, each in self.shown.items()}
        self.mentions = [each.mentions for each in self.shown.values()]
        if wanted is not None:
            start = replace(start, pc=wanted, stack=(), output=b"")
        self.start = start
        is_resumed = wanted is None and bool(start.origin)
        self.interprets = self._interprets(is_resumed)
        self.code = self._code()

    def parts(self) -> Iterator[str]:
        view, sources = self.view, [each.source for each in self.shown.values()]
        text = "".join(sources)
        runtime = decompiled_runtime(
            stacks=any(name in text for name in ("push(", "pop(", "Pushed(")),
            counters=any(name in text for name in ("count_from(", "up_to(")),
            plain=self.interprets
            or any(r.outline.flaw for r in self.routines.values()),
        )
        premise = wrap(view.analysis.premise, 88)
        yield render("decompiled/head.py.j2", imports=runtime.imports, premise=premise)
        yield from sources
        yield from self._dispatchers()
        for entry in self._memoized():
            count = len(self.routines[entry].parameters)
            yield render(
                "decompiled/memoized.py.j2",
                entry=entry,
                name=self._name(entry),
                count=count,
            )
        yield render("sections.py.j2", sections=runtime.sections).rstrip() + "\n"
        yield self._names()
        yield self._memory()

    def _name(self, entry: int) -> str:
        return routine_name(entry, self.view.symbols)

    def _interprets(self, is_resumed: bool) -> bool:
        """Return whether the file needs the interpreter even without a replay."""
        first, awaited = self.routines.get(self.start.pc), self.view.awaited
        if is_resumed or first is None or first.outline.summary.sees_return:
            return True
        if any(self.start.pc in span for span in awaited.spans.values()):
            return True
        return any(self.routines[entry].outline.flaw for entry in self._called())

    def _called(self) -> set[int]:
        """Return the routines that the first one can call."""

        def callees(entry: int) -> list[int]:
            return [c.entry for c in self.view.calls[entry] if c.entry in self.routines]

        return set(reachable([self.start.pc], callees))

    def _code(self) -> set[int]:
        """Return the words that the routines which can run take for granted."""
        program = self.view.program
        entries = self.routines if self.interprets else self._called()
        routines = [self.routines[entry] for entry in entries]
        blocks = {start for routine in routines for start in routine.outline.blocks}
        words = {
            w
            for i in program.instructions_in(blocks)
            for w in range(i.address, i.onward)
        }
        return words.union(*(r.relies_on for r in routines)) - program.written

    def _dispatchers(self) -> Iterator[str]:
        sites = {name: s for m in self.mentions for name, s in m.dispatches.items()}
        for name, site in sites.items():
            entries = sorted(
                {callee.entry for callee in site.callees} & {*self.routines}
            )
            arms = [(e, self._name(e), self.routines[e]) for e in entries]
            yield render("decompiled/dispatcher.py.j2", name=name, site=site, arms=arms)

    def _memoized(self) -> Iterator[int]:
        """Yield the pure routines that call themselves more than once."""
        for entry, routine in self.routines.items():
            outline, callees = routine.outline, self.view.calls[entry]
            is_pure = not (
                outline.flaw or outline.summary.effects or outline.summary.cells
            )
            if is_pure and sum(callee.entry == entry for callee in callees) > 1:
                yield entry

    def _names(self) -> str:
        callbacks = sorted(
            {entry for each in self.mentions for entry in each.callbacks}
        )
        return render(
            "decompiled/names.py.j2",
            callbacks=[(entry, self._name(entry)) for entry in callbacks],
            tables=sorted({pair for m in self.mentions for pair in m.tables.items()}),
            variables=sorted({p for m in self.mentions for p in m.variables.items()}),
        )

    def _memory(self) -> str:
        view, start = self.view, self.start
        summaries = [
            r.outline.summary for r in self.routines.values() if not r.outline.flaw
        ]
        homes = {
            word
            for summary in summaries
            if summary.skips is not None and not summary.is_certain
            for word in summary.homes
            if word is not None
        }
        late = self.code & view.analysis.unpacked_words
        awaited = [
            view.awaited.spans[first] for first in sorted(view.awaited.spans_at(late))
        ]
        unpacked = [0] * MEMORY_SIZE
        for word in self.code.intersection(word for span in awaited for word in span):
            unpacked[word] = view.program.memory[word]
        loops = {
            each.header: (entry, list(each.saved))
            for entry, each in view.resumptions.items()
            if each.saved and entry in self.routines
        }
        return render(
            "decompiled/memory.py.j2",
            is_narrow=view.analysis.is_narrow,
            code=spans(self.code),
            private=sorted(view.locals | homes),
            locals=sorted(view.locals),
            awaited=awaited,
            unpacked=segments(unpacked),
            interprets=self.interprets,
            interfaces=list(self._interfaces()),
            loops=loops,
            memory=segments(start.memory),
            start=start,
            output=[python_literal(piece) for piece in pieces(start.output)],
            first_call=None if self.interprets else self._first_call(),
            max_calls=self._max_calls(),
        )

    def _first_call(self) -> str:
        first = self.routines[self.start.pc]
        arguments = (str(self.start.registers[place]) for place in first.parameters)
        return f"{self._name(self.start.pc)}({', '.join(arguments)})"

    def _max_calls(self) -> int:
        """Return how many open calls the machine's stack is sure to hold."""
        outlines = (routine.outline for routine in self.routines.values())
        depths = [
            d
            for each in outlines
            if not each.flaw
            for d in each.summary.depths.values()
        ]
        # A call's own arguments are gone by the next block, and so is its return
        # address.
        takes = (routine.outline.summary.takes for routine in self.routines.values())
        return min(
            MAX_CALLS, MAX_HELD // (max([0, *depths]) + max(takes, default=0) + 1)
        )

    def _interfaces(self) -> Iterator[tuple[int, str, str | None]]:
        """Yield each routine's address, name and interface (None if plain)."""
        for entry, routine in self.routines.items():
            if routine.outline.flaw:
                yield entry, self._name(entry), None
            elif routine.skips is not None:
                yield entry, self._name(entry), _interface(routine)


def _interface(routine: Lifted) -> str:
    summary = routine.outline.summary
    settings = {
        "dropped": sorted(
            place for place in routine.outputs if place not in routine.results
        ),
        "pops": summary.takes + summary.sees_return,
        "leaves": summary.leaves,
        "skips": routine.skips,
    }
    named = (f"{name}={value}" for name, value in settings.items() if value)
    return ", ".join(
        [str(list(routine.parameters)), str(list(routine.results)), *named]
    )

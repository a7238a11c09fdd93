"""The page of `synac explore`: all that its template has to know."""

import re
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import NamedTuple

from markupsafe import Markup

from synac.compiler.analysis.code.blocks import address_of
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.result import Analysis, analyze
from synac.compiler.ir.exact import Mode
from synac.compiler.pipeline import Module, build
from synac.files.image import trimmed
from synac.source import Statement
from synac.symbols import Symbols
from synac.text import numbers
from synac.text.quoting import comment_lines, visible
from synac.text.rendering import render
from synac.tools.decompiler.view import View, view_of
from synac.tools.graphs.drawing import Drawing
from synac.tools.listings.strings import Found, find_texts
from synac.tools.pages.colours import PYTHON, coloured_lines
from synac.tools.pages.graphs import flow_graphs
from synac.tools.pages.heat import Thermometer
from synac.tools.pages.memory_map import Label, MemoryMap
from synac.tools.pages.places import Place, Places
from synac.tools.pages.routines import RoutinePage
from synac.tools.profiler.profile import Profile

HEADING = re.compile(r"\A(#.*\n)+")  # of a routine, which the page has its own for


class Run(NamedTuple):
    profile: Profile
    output: bytes
    fault: str = ""  # as the command line describes it


class Explored(NamedTuple):
    html: str
    shortfalls: tuple[str, ...]


def explore_page(
    title: str, analysis: Analysis, symbols: Symbols, run: Run | None
) -> Explored:
    if run and (missed := _missed(analysis.unpacked.program, run.profile)):
        symbols |= Symbols(entries=missed)
        analysis = analyze(analysis.start, symbols.entries)
    with ThreadPoolExecutor(1) as pool:  # Graphviz is a process of its own
        drawing = Drawing(analysis.unpacked, symbols)
        graphs = pool.submit(flow_graphs, drawing, drawing.program.routines)
        view = view_of(analysis, symbols)
        module = build(analysis, symbols, Mode(by_label=True), True)
        page = Page(view, module, run)
        html = render(
            "pages/explore.html.j2",
            title=visible(title),
            page=page,
            graphs=graphs.result(),
            numbers=numbers,
            visible=visible,
        )
    return Explored(html, view.shortfalls)


def _missed(program: Program, profile: Profile) -> frozenset[int]:
    """Return routines that were called, and that the view could show but does not."""
    called = {entry for entry, totals in profile.routines.items() if totals.calls}
    shown, ran = program.memory, profile.memory
    return frozenset(e for e in called - program.routines.keys() if shown[e] == ran[e])


class Page:
    def __init__(self, view: View, module: Module, run: Run | None) -> None:
        self.view, self.run, self.program = view, run, view.analysis.program
        self.start = view.analysis.start
        self.unpacked_words = view.analysis.unpacked_words
        self.profile = profile = run.profile if run else None
        self.texts = find_texts(view.analysis)
        self.places = places = Places(view, self.texts)
        changed = self.program.written.union(profile.changes if profile else ())
        self.rewritten = rewritten = set(changed & self.program.covered)
        heat = Thermometer(profile, view)
        self.routines = {
            entry: RoutinePage(view, entry, places, heat, rewritten)
            for entry in sorted(view.shown)
        }
        holders = self.program.holders
        self.callers, self.passers = defaultdict(list), defaultdict(list)
        self.holders: dict[int, RoutinePage] = {}  # by instruction
        for entry, routine in self.routines.items():
            routine.note_uses()
            for callee in routine.callees:
                self.callers[callee].append(entry)
            for callback in sorted(routine.shown.mentions.callbacks):
                self.passers[callback].append(entry)
            for address in routine.code:
                if address not in self.holders or holders[address] == entry:
                    self.holders[address] = routine
        self._compiled = defaultdict(list)
        for text, block in module.parts:
            if block is not None and block not in self.unpacked_words:
                self._compiled[block].append(HEADING.sub("", text))
        ends = len(trimmed(self.program.memory)), *(place.end for place in places)
        self.map = MemoryMap(max(*ends, max(self.program.covered, default=0) + 1))

    def compiled(self, routine: RoutinePage) -> Iterator[tuple[list[int], Markup]]:
        """Yield each function of the module, after the addresses of its first block."""
        blocks = self.program.blocks
        for start in sorted(set(map(address_of, routine.shown.routine.outline.blocks))):
            for text in self._compiled.get(start, ()):
                code = blocks[start].instructions if start in blocks else ()
                yield [i.address for i in code], coloured_lines(text, PYTHON)

    def fragment(self, address: int) -> str | None:
        """Return the fragment of the instruction or the data that holds a word."""
        instruction = self.program.instruction_at(address)
        if instruction and (routine := self.holders.get(instruction.address)):
            return f"{routine.id}/{instruction.address}"
        place = self.places.holders.get(address)
        return place.id if place else None

    def label(self, word: int) -> Label | None:
        """Return what the map of memory says of a word."""
        instruction = word in self.program.covered and self.program.instruction_at(word)
        if instruction and (routine := self.holders.get(instruction.address)):
            is_idle = self.profile and not self.profile.has_run(instruction.address)
            return Label("code idle" if is_idle else "code", routine.name, routine.id)
        if place := self.places.holders.get(word):
            kind = "text" if place.kind == "text" else "data"
            return Label(kind, place.name, place.id)
        return None

    def idle(self, routine: RoutinePage) -> int:
        """Count the instructions of a routine that never ran."""
        profile = self.profile
        return sum(not profile.has_run(a) for a in routine.code) if profile else 0

    def never_ran(self) -> int:
        """Count the instructions that never ran, counting shared ones once."""
        profile = self.profile
        return sum(not profile.has_run(a) for a in self.holders) if profile else 0

    def names_of(self, place: Place) -> str:
        """Return all names of a place, on the page or in Python, one to a line."""
        spelled = self._spellings.get(place.address, ())
        return "\n".join(dict.fromkeys([place.name, place.id, *spelled]))

    def names_in(self, routine: RoutinePage) -> str:
        words = (word for each in routine.code.values() for word in each.words)
        return "\n".join(name for w in words for name in self._spellings.get(w, ()))

    @cached_property
    def _spellings(self) -> dict[int, list[str]]:
        spellings = defaultdict(list)
        for name, address in self.view.symbols.labels.items():
            spellings[address].append(visible(name))
        for shown in self.view.shown.values():
            for address, name in shown.mentions.variables.items():
                spellings[address].append(f"data.{name}")
            for address, name in shown.mentions.tables.items():
                spellings[address].append(name)
        for address in sorted(self.view.locals):
            spellings[address].append(self.places.names.local(address))
        return spellings

    def is_unseen(self, found: Found) -> bool:
        if self.run is None:
            return False
        profile = self.run.profile
        if found.kind in ("string", "pstring"):
            first = found.address + (found.kind == "pstring")
            return not profile.printing.has_printed(first, found.text.rstrip())
        return not (
            profile.has_run(found.address) and found.text.strip() in self.run.output
        )

    def messages(self, place: Place) -> list[Found]:
        """Return what each call prints that reads the first words of a place."""
        calls = self._readers.get(place.address, [])
        by_call = self.view.analysis.messages.by_call
        return [f for f in calls if place.address + 1 in by_call[f.address].reads]

    @cached_property
    def _readers(self) -> dict[int, list[Found]]:
        readers, by_call = defaultdict(list), self.view.analysis.messages.by_call
        for found in self.texts:
            for word in by_call[found.address].reads if found.kind == "call" else ():
                if word in self.places.by_address:
                    readers[word].append(found)
        return readers

    def unseen_texts(self) -> int:
        return sum(map(self.is_unseen, self.texts))

    def busiest_first(self) -> list[RoutinePage]:
        ran = self.profile.routines if self.profile else {}
        return [self.routines[e] for e in ran | self.routines if e in self.routines]

    def unshown(self) -> int:
        """Count the instructions that ran in code which the page does not show."""
        counts = enumerate(self.profile.counts if self.profile else ())
        return sum(count for address, count in counts if address not in self.holders)

    def changes(self, words: range) -> int:
        profile = self.profile
        return sum(profile.changes.get(word, 0) for word in words) if profile else 0

    def data_lines(self, place: Place) -> list[Statement]:
        """Return the source's lines for a place that have comments."""
        source = self.view.symbols.source
        lines = dict.fromkeys(map(source.statement_at, place.words)) if source else {}
        return [s for s in lines if s and not s.is_code and (s.comment or s.remarks)]

    def comment(self, address: int) -> list[str]:
        return comment_lines(self.view.symbols.comments.get(address, ""))

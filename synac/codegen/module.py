"""Gathering what the templates show, and rendering the module a part at a time."""

from collections.abc import Iterable, Iterator
from itertools import takewhile
from textwrap import wrap

from synac.analysis.blocks import address_of
from synac.analysis.result import Analysis
from synac.analysis.routines import Routine
from synac.codegen.embed import Runtime, runtime
from synac.codegen.listing import describe_callers, listing
from synac.codegen.lowering import Lowering
from synac.codegen.names import function_name, name_variables
from synac.codegen.printer import Printer
from synac.codegen.rows import segments
from synac.codegen.structure import Structurer
from synac.codegen.tree import apply_rule
from synac.codegen.tuning import count_with_for, hoist_parts, test_for_wrap
from synac.ir.exact import Mode
from synac.ir.expressions import Var, operations
from synac.ir.function import Function
from synac.ir.operations import COUNTING, Op
from synac.ir.region import Region
from synac.optimizer.keeping import reason_to_keep
from synac.optimizer.regions import Plan
from synac.symbols import Symbols
from synac.text.numbers import counted, spans
from synac.text.quoting import comment_lines, identifier, pieces, quoted
from synac.text.rendering import render

NOTE_WIDTH = 80


class Layout:
    def __init__(
        self, analysis: Analysis, plan: Plan, symbols: Symbols, mode: Mode
    ) -> None:
        self.start, self.graph = analysis.start, analysis.call_graph
        self.program, self.routines = plan.program, plan.routines
        self.regions, self.symbols, self.mode = plan.regions, symbols, mode
        self.counts = False  # whether a function so far needs runtime/counting.py

    def head(self) -> str:
        imports = self._runtime().imports
        return render("head.py.j2", imports=imports, prebooted=bool(self.start.origin))

    def function(self, region: Region, function: Function) -> str:
        """One block's function, under its routine's heading if it is the first."""
        address = address_of(region.entry)
        routine = self.program.routines[self.program.owner[address]]
        words = self._dependencies(region)
        own = list(takewhile(words.__contains__, self.program.blocks[address].words))
        return render(
            "block.py.j2",
            heading=self._heading(routine) if address == routine.blocks[0] else None,
            address=address,
            name=self._function_name(address, "block"),
            last=own[-1],
            others=spans(words.difference(own)),
            listing=list(self._listing(address)),
            notes=[
                line for note in self._notes(region) for line in wrap(note, NOTE_WIDTH)
            ],
            body=self._body(function, name_variables(function)),
            keep=self.mode.locals and reason_to_keep(self.program, region, function),
        )

    def routine(self, region: Region, function: Function) -> str:
        """A whole routine as one function."""
        routine, names = function.routine, name_variables(function)
        assert routine
        parameters = [names[param] for param in function.entry.params]
        arguments = ", ".join(f"r{register}" for register in routine.arguments)
        results = ", ".join(f"r{register}" for register in routine.results)
        words = "".join(f", word {cell}" for cell in routine.cells)
        verb = "Memoizes" if routine.memoized else "Runs all of"
        note = f"{verb} routine {self._title(routine.entry)}, which maps "
        notes = [f"{note}({arguments}{words}) to ({results}).", *self._inlining(region)]
        pairs = zip(routine.arguments, parameters, strict=False)
        held = [f"r{register}={name}" for register, name in pairs]
        if routine.sees_return:
            held.insert(0, f"push=[{', '.join(parameters[len(held) :])}]")
            taken = counted(routine.takes, "word")
            notes.insert(
                1, f"It takes {taken} from the stack, and leaves {routine.leaves}."
            )
        return render(
            "routine.py.j2",
            routine=routine,
            name=self._function_name(routine.entry),
            parameters=parameters,
            held=held,
            notes=[line for note in notes for line in wrap(note, NOTE_WIDTH)],
            body=self._body(function, names),
        )

    def runtime(self) -> str:
        regions = self.regions.values()
        lengths = (self.program.length(region.all_blocks()) for region in regions)
        return render(
            "runtime.py.j2",
            sections=self._runtime().sections,
            start=self.start,
            mode=self.mode,
            longest=max(lengths, default=0),
            code_spans=spans(set(self.program.code)),
        )

    def data(self) -> str:
        output = [f"b{quoted(piece)}" for piece in pieces(self.start.output)]
        image = segments(self.start.memory)
        return render("data.py.j2", start=self.start, output=output, segments=image)

    def _body(self, function: Function, names: dict[Var, str]) -> list[str]:
        self.counts |= any(p.op in COUNTING for p in operations(*function.reads()))
        lowering = Lowering(function, names, self._function_name)
        body = Structurer(lowering, avoid_gotos=False).nested()
        body = count_with_for(apply_rule(count_with_for, body), not function.routine)
        body, hoisted = hoist_parts(test_for_wrap(body, function.routine is not None))
        parts = {part: part for part in hoisted}
        return list(Printer(parts, "b", lambda test: Op.SELECT(test, 1, 0)).lines(body))

    def _runtime(self) -> Runtime:
        signatures = self.routines.signatures.values() if self.routines else ()
        memo = any(each.memoized for each in signatures)
        return runtime(self.counts, bool(signatures), memo)

    def _function_name(self, entry: int, kind: str = "routine") -> str:
        return function_name(kind, entry, self.symbols)

    def _title(self, address: int) -> str:
        name = identifier(self.symbols.names.get(address, ""))
        return f"{address} ({name})" if name else str(address)

    def _titles(self, addresses: Iterable[int]) -> str:
        return ", ".join(map(self._title, sorted(set(addresses))))

    def _heading(self, routine: Routine) -> list[str]:
        heading = f"Routine {self._title(routine.entry)}"
        if callers := describe_callers(self.graph, routine.entry, self._title):
            heading += f", {callers}"
        elif routine.entry == 0:
            heading += ", where the program starts"
        else:
            heading += ", with no known caller"
        comment = comment_lines(self.symbols.comments.get(routine.entry, ""))
        return [*wrap(heading, NOTE_WIDTH), *comment]

    def _listing(self, start: int) -> Iterator[str]:
        instructions = self.program.blocks[start].instructions
        lines = list(listing(instructions))
        ends = [address for address, _ in lines[1:]] + [instructions[-1].next]
        for (address, text), end in zip(lines, ends, strict=True):
            for word in range(address, end):
                if word in self.symbols.comments and word not in self.program.routines:
                    comment = comment_lines(self.symbols.comments[word])
                    yield from (f"; {line}" for line in comment)
            yield f"{address}: {text}"

    def _notes(self, region: Region) -> Iterator[str]:
        if others := {*map(address_of, region.blocks)} - {address_of(region.entry)}:
            yield f"Carries on through inlined blocks {self._titles(others)}."
        yield from self._inlining(region)

    def _inlining(self, region: Region) -> Iterator[str]:
        if inlined := [part.entry for part in region.walk()][1:]:
            yield f"Inlines routine {self._titles(inlined)}."

    def _dependencies(self, region: Region) -> set[int]:
        starts = set(region.all_blocks())
        if self.routines:
            starts |= self.routines.blocks_behind(region.callees())
        code = self.program.instructions_in(starts)
        return set().union(*map(self.program.fixed_words, code))

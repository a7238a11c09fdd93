"""Gathering what the templates show, and rendering the module a part at a time."""

from collections.abc import Iterable, Iterator
from textwrap import wrap

from synac.compiler.analysis.basis import Basis
from synac.compiler.analysis.code.blocks import address_of
from synac.compiler.analysis.code.routines import Routine
from synac.compiler.analysis.instructions import Instruction, open_calls
from synac.compiler.analysis.result import Analysis
from synac.compiler.codegen.addressing import Labels, Numbers
from synac.compiler.codegen.embed import Runtime, runtime, runtime_id
from synac.compiler.codegen.keeping import reason_to_keep
from synac.compiler.codegen.linking import (
    memory_entries,
    patched_operands,
    table_of_lengths,
)
from synac.compiler.codegen.listing import describe_callers
from synac.compiler.codegen.lowering import Lowering
from synac.compiler.codegen.names import name_variables
from synac.compiler.codegen.neatening import NEATENING
from synac.compiler.codegen.printer import Printer
from synac.compiler.codegen.rows import segments
from synac.compiler.codegen.structure import Structurer
from synac.compiler.codegen.tree import apply_rule
from synac.compiler.codegen.tuning import count_with_for, hoist_parts
from synac.compiler.ir.exact import Mode
from synac.compiler.ir.expressions import Var, operations
from synac.compiler.ir.function import Function
from synac.compiler.ir.operations import COUNTING, WALKING, Op
from synac.compiler.ir.region import Region
from synac.compiler.plan.regions import Plan
from synac.files.image import in_memory
from synac.runtime.image import fingerprint
from synac.text.numbers import counted, spans
from synac.text.quoting import comment_lines, legible, pieces, python_literal
from synac.text.rendering import render

NOTE_WIDTH = 80
# With more, most of a short run is Python compiling the module. The run-time compiler
# is then held as text until it is needed. The program's own code is written the same.
MANY_FUNCTIONS = 200


class ModuleRenderer:
    def __init__(
        self, analysis: Analysis, plan: Plan, addressing: Numbers, mode: Mode
    ) -> None:
        self.analysis, self.start = analysis, analysis.start
        self.messages = analysis.messages_once_unpacked if mode.for_people else {}
        self.program, self.routines = plan.program, plan.routines
        self.regions, self.addressing, self.mode = plan.regions, addressing, mode
        self.labels = addressing if isinstance(addressing, Labels) else None
        self.is_large = len(plan.regions) > MANY_FUNCTIONS
        self.twins = plan.routines.twins if plan.routines else {}
        self.used: set[Op] = set()  # by the functions so far

    def head(self) -> str:
        """Render the module's head.

        That comes last, once it is known what the rest needs.
        """
        return render(
            "head.py.j2",
            imports=self._runtime().imports,
            runtime=runtime_id(),
            fingerprint=self._fingerprint(),
            prebooted=bool(self.start.origin),
            by_label=bool(self.labels),
            lengths=list(table_of_lengths(self.labels)) if self.labels else [],
            patched=patched_operands(self.labels) if self.labels else [],
        )

    def function(self, region: Region, function: Function) -> str:
        """Render a block's function, under its routine's heading if it is the first."""
        address, addressing = address_of(region.entry), self.addressing
        routine = self.program.routines[self.program.owner[address]]
        keep = self.mode.optimize and reason_to_keep(self.program, region, function)
        arguments = addressing.registration(address, self._dependencies(region))
        if keep:
            arguments.append(f'keep="{keep}"')
        heading, comments = None, []
        if self.mode.for_people:
            heading = self._heading(routine) if address == routine.blocks[0] else None
            comments = [*self._listing(address), *_wrapped(self._notes(region))]
        names = name_variables(function, by_address=not self.labels)
        return render(
            "block.py.j2",
            heading=heading,
            arguments=arguments,
            name=addressing.function_name(address, "block"),
            comments=comments,
            body=self._body(function, names),
        )

    def routine(self, region: Region, function: Function) -> str:
        """Render a whole routine as one function."""
        routine, addressing = function.routine, self.addressing
        names = name_variables(function, by_address=not self.labels)
        assert routine
        parameters = [names[param] for param in function.entry.params]
        arguments = ", ".join(f"r{register}" for register in routine.arguments)
        results = ", ".join(f"r{register}" for register in routine.results)
        words = "".join(f", word {addressing.name(cell)}" for cell in routine.cells)
        verb = "Memoizes" if routine.memoized else "Runs all of"
        note = f"{verb} routine {self.addressing.title(routine.entry)}, which maps "
        notes = [f"{note}({arguments}{words}) to ({results}).", *self._inlining(region)]
        pairs = zip(routine.arguments, parameters, strict=False)
        held = [f"r{register}={name}" for register, name in pairs]
        if routine.sees_return:
            held.insert(0, f"push=[{', '.join(parameters[len(held) :])}]")
            taken = counted(routine.takes, "word")
            notes.insert(
                1, f"It takes {taken} from the stack, and leaves {routine.leaves}."
            )
        is_twin = routine.entry in self.twins and not routine.memoized
        watched = []
        if is_twin and self.routines:
            inputs = self.routines.signatures[routine.entry].arguments
            watched = [parameters[routine.arguments.index(r)] for r in inputs]
            notes.insert(1, "It stands in for the memoized form until calls repeat.")
        return render(
            "routine.py.j2",
            routine=routine,
            name=addressing.function_name(
                routine.entry, "uncached" if is_twin else "routine"
            ),
            trial=is_twin and addressing.function_name(routine.entry, "trial"),
            watched=watched,
            entry=addressing.text(addressing.at(routine.entry)),
            parameters=parameters,
            held=held,
            notes=_wrapped(notes),
            body=self._body(function, names),
        )

    def runtime(self) -> str:
        regions = self.regions.values()
        lengths = (self.program.length(region.all_blocks()) for region in regions)
        return render(
            "runtime.py.j2",
            sections=self._runtime().sections,
            is_large=self.is_large,
            start=self.start,
            mode=self.mode,
            trials=[self.addressing.function_name(e, "trial") for e in self.twins],
            longest=max(lengths, default=0),
            code_spans=None if self.labels else spans(set(self.program.code)),
        )

    def data(self) -> str:
        output = [f"b{python_literal(piece)}" for piece in pieces(self.start.output)]
        addressing, start = self.addressing, self.start
        shows_text = self.mode.for_people
        returns = {call.next for call in open_calls(start.memory, start.stack)}
        return render(
            "data.py.j2",
            start=start,
            pc=addressing.text(addressing.at(start.pc)),
            stack=[
                addressing.text(addressing.at(w) if w in returns else w)
                for w in start.stack
            ],
            output=output,
            segments=None if self.labels else segments(start.memory, shows_text),
            entries=list(memory_entries(self.labels)) if self.labels else None,
        )

    def _fingerprint(self) -> str:
        start = self.start
        registers, stack = list(start.registers), list(start.stack)
        state = start.origin, start.pc, registers, stack, start.output
        return fingerprint(in_memory(start.memory), *(state if start.origin else ()))

    def _body(self, function: Function, names: dict[Var, str]) -> list[str]:
        self.used.update(part.op for part in operations(*function.reads()))
        is_cold = self.mode.optimize and not function.hot
        lowering = Lowering(function, names, self.addressing, is_cold, self.twins)
        structurer = Structurer(lowering, avoid_gotos=False, by_address=not self.labels)
        body = structurer.nested()
        body = count_with_for(apply_rule(count_with_for, body), not function.routine)
        for rule in NEATENING if self.mode.for_people else ():
            body = apply_rule(rule, body)
        body, hoisted = hoist_parts(body)
        parts = {part: part for part in hoisted}
        printer = Printer(
            parts, "b", lambda test: Op.SELECT(test, 1, 0), self.addressing
        )
        return list(printer.lines(body))

    def _runtime(self) -> Runtime:
        signatures = self.routines.signatures.values() if self.routines else ()
        needs = {
            "counting": self.used & COUNTING,
            "walking": self.used & WALKING,
            "calls": signatures,
            "trial": self.twins,
            "memo": any(each.memoized for each in signatures),
        }
        return runtime(
            [name for name, is_needed in needs.items() if is_needed], self.is_large
        )

    def _titles(self, addresses: Iterable[int]) -> str:
        return ", ".join(map(self.addressing.title, sorted(set(addresses))))

    def _heading(self, routine: Routine) -> list[str]:
        heading = f"Routine {self.addressing.title(routine.entry)}"
        graph, title = self.analysis.rough_call_graph, self.addressing.title
        jumps = [call.caller for call in graph.arriving(routine.entry) if call.is_jump]
        if callers := describe_callers(graph, routine.entry, title):
            heading += f", {callers}"
        elif routine.entry == 0:
            heading += ", where the program starts"
        elif jumps:
            verb = "entered" if routine.basis is Basis.PROVED else "perhaps entered"
            heading += f", {verb} from {self._titles(jumps)}"
        else:
            heading += ", which no instruction leads to directly"
        comment = comment_lines(self.addressing.symbols.comments.get(routine.entry, ""))
        return [*wrap(heading, NOTE_WIDTH), *comment]

    def _listing(self, address: int) -> Iterator[str]:
        block = self.program.blocks[address]
        yield from self.addressing.listing(block.instructions)
        if message := self.messages.get(block.last.address):
            text = legible(b" ".join(message.text.split()) or message.text)
            line = f"May print {text}"
            cut = line if len(line) <= NOTE_WIDTH else f'{line[: NOTE_WIDTH - 4]}..."'
            yield from comment_lines(cut)

    def _notes(self, region: Region) -> Iterator[str]:
        if others := {*map(address_of, region.blocks)} - {address_of(region.entry)}:
            yield f"Carries on through inlined blocks {self._titles(others)}."
        yield from self._inlining(region)

    def _inlining(self, region: Region) -> Iterator[str]:
        if inlined := [part.entry for part in region.walk()][1:]:
            yield f"Inlines routine {self._titles(inlined)}."

    def _dependencies(self, region: Region) -> Iterator[Instruction]:
        starts = set(region.all_blocks())
        if self.routines:
            starts |= self.routines.blocks_behind(region.callees())
        return self.program.instructions_in(starts)


def _wrapped(notes: Iterable[str]) -> list[str]:
    return [line for note in notes for line in wrap(note, NOTE_WIDTH)]

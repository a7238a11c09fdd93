"""Gathering what the templates show, and rendering the module a part at a time."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import takewhile
from textwrap import wrap

from synac.analysis.preboot import Start
from synac.analysis.program import Program, Routine
from synac.analysis.purity import Pure
from synac.codegen.embed import runtime
from synac.codegen.listing import listing
from synac.codegen.rows import segments
from synac.codegen.syntax import Code
from synac.ir.region import Region
from synac.symbols import Symbols
from synac.text.quoting import comment_lines, identifier, pieces, quoted
from synac.text.rendering import render

NOTE_WIDTH = 80


@dataclass
class Layout:
    program: Program
    pure: Mapping[int, Pure]
    symbols: Symbols
    start: Start

    def head(self) -> str:
        imports = runtime(bool(self.pure)).imports
        return render("head.py.j2", imports=imports, prebooted=bool(self.start.origin))

    def function(self, region: Region, body: list[Code]) -> str:
        """One block's function, under its routine's heading if it is the first."""
        address = region.entry
        routine = self.program.routines[self.program.owner[address]]
        name = identifier(self.symbols.names.get(address, ""))
        words = self._dependencies(region)
        own = list(takewhile(words.__contains__, self.program.blocks[address].words))
        return render(
            "block.py.j2",
            heading=self._heading(routine) if address == routine.blocks[0] else None,
            address=address,
            name=f"block_{address}_{name}" if name else f"block_{address}",
            last=own[-1],
            others=_spans(words.difference(own)),
            listing=list(self._listing(address)),
            notes=[
                line for note in self._notes(region) for line in wrap(note, NOTE_WIDTH)
            ],
            body=body,
        )

    def runtime(self) -> str:
        return render(
            "runtime.py.j2",
            sections=runtime(bool(self.pure)).sections,
            memoized=bool(self.pure),
            start=self.start,
        )

    def data(self) -> str:
        output = [f"b{quoted(piece)}" for piece in pieces(self.start.output)]
        image = segments(self.start.memory)
        return render("data.py.j2", start=self.start, output=output, segments=image)

    def _title(self, address: int) -> str:
        name = identifier(self.symbols.names.get(address, ""))
        return f"{address} ({name})" if name else str(address)

    def _titles(self, addresses: Iterable[int]) -> str:
        return ", ".join(map(self._title, sorted(set(addresses))))

    def _heading(self, routine: Routine) -> list[str]:
        heading = f"Routine {self._title(routine.entry)}"
        if routine.callers:
            heading += f", called by {self._titles(routine.callers)}"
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
                    yield from (
                        f"; {c}" for c in comment_lines(self.symbols.comments[word])
                    )
            yield f"{address}: {text}"

    def _notes(self, region: Region) -> Iterator[str]:
        if others := region.blocks - {region.entry}:
            yield f"Carries on through inlined blocks {self._titles(others)}."
        if inlined := [part.entry for part in region.walk()][1:]:
            yield f"Inlines routine {self._titles(inlined)}."
        for proof in self._proofs(region):
            inputs = [f"r{r}" for r in proof.inputs] + [
                f"word {c}" for c in proof.cells
            ]
            outputs = [f"r{r}" for r in sorted(proof.outputs)]
            yield (
                f"Memoizes routine {self._title(proof.entry)}, which maps "
                f"({', '.join(inputs)}) to ({', '.join(outputs)})."
            )

    def _proofs(self, region: Region) -> list[Pure]:
        held = set(region.all_blocks())
        return [self.pure[start] for start in sorted(held) if start in self.pure]

    def _dependencies(self, region: Region) -> set[int]:
        starts = set(region.all_blocks())
        starts.update(*(proof.blocks for proof in self._proofs(region)))
        return {
            word
            for start in starts
            for instruction in self.program.blocks[start].instructions
            for word in self.program.fixed_words(instruction)
        }


def _spans(words: set[int]) -> list[tuple[int, int]]:
    firsts = sorted(word for word in words if word - 1 not in words)
    lasts = sorted(word for word in words if word + 1 not in words)
    return list(zip(firsts, lasts, strict=True))

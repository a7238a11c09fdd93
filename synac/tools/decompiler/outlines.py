"""What each function of the decompiled file shows, and whether it can be ordinary.

A routine with a flaw is shown in the *plain form*: its function is given all the
registers, and uses the machine's own stack. Besides the flaws that summaries find, the
decompiler counts as one whatever it cannot show as a Python statement: code that is
rewritten, and a jump or a call that could lead anywhere.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from synac.compiler.analysis.budget import Budget
from synac.compiler.analysis.code.blocks import Block
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.framework.traversal import component_numbers, reachable
from synac.compiler.analysis.instructions import Instruction, Opcode
from synac.compiler.analysis.result import Analysis
from synac.compiler.analysis.summaries.fixed_point import summarize
from synac.compiler.analysis.summaries.summary import Assumptions, Effect, Summary
from synac.runtime.opcodes import R0
from synac.tools.decompiler.awaited import Awaited

MAX_COPIES = 2  # of the whole program, in routines that jump into each other


@dataclass(frozen=True)
class Outline:
    """What one function will show."""

    entry: int
    blocks: set[int]
    summary: Summary
    flaw: str | None  # why it has the plain form
    local_pushes: frozenset[int]  # the instructions that use a stack of their own


class Outlines:
    def __init__(
        self, analysis: Analysis, program: Program, flaws: Mapping[int, str]
    ) -> None:
        """`program` may have versions. `flaws`, by block, came to light earlier."""
        self.analysis, self.program = analysis, program
        found = {
            s: flaw for s, b in program.blocks.items() if (flaw := self._flaw_of(b))
        }
        self.assumed = Assumptions(
            callees=analysis.call_graph.targets,
            flaws=found | dict(flaws),
            local_pushes=analysis.local_pushes,
            callbacks=frozenset(program.routines) - {0},
        )
        matters = self.assumed.callees or self.assumed.flaws or analysis.local_pushes
        is_same = program is analysis.program and not matters
        self.summaries = (
            analysis.summaries if is_same else summarize(program, self.assumed)
        )
        self._component = component_numbers(program.blocks, program.successors)

    @cached_property
    def by_entry(self) -> dict[int, Outline]:
        program, outlines = self.program, {}
        budget = Budget(MAX_COPIES * len(program.instructions) + 1000)
        for entry in program.routines:
            summary, flaw = self.summaries[entry], self.flaw(entry)
            blocks = set(
                self._blocks(entry, None if flaw else summary, not budget.is_spent)
            )
            budget.spend(program.length(blocks))
            own = () if flaw else (i.address for i in program.instructions_in(blocks))
            local = self.assumed.local_pushes.intersection(own)
            outlines[entry] = Outline(entry, blocks, summary, flaw, local)
        return outlines

    @cached_property
    def awaited(self) -> Awaited:
        return Awaited(self.analysis, self.summaries)

    def flaw(self, entry: int) -> str | None:
        summary = self.summaries[entry]
        strays = Effect.STRAY in summary.effects
        return summary.flaw or ("it may go where no code was found" if strays else None)

    def lies_ahead(self, entry: int, start: int) -> bool:
        """Return whether no jump leads back, so that tail calls cannot pile up."""
        return self._component[start] != self._component[entry]

    def mixed_calls(self) -> Iterator[tuple[int, str]]:
        """Yield the blocks whose calls no one dispatcher can make, each with
        that flaw.
        """
        for start, block in self.program.blocks.items():
            if block.calls and start not in self.assumed.flaws:
                call = block.last.address
                each = [self.summaries[e] for e in self.assumed.callees.get(call, ())]
                if len({(s.takes, s.leaves) for s in each if not s.flaw}) > 1:
                    yield start, f"its call at {call} leads to different stack effects"

    def _flaw_of(self, block: Block) -> str | None:
        last, is_call = block.last, block.last.opcode is Opcode.CALL
        for instruction in block.instructions:
            written = self.program.written.intersection(instruction.words)
            if written and (words := written.difference(self._variables(instruction))):
                return f"the program writes to its word {min(words)}"
        if last.jumps and not block.indirect and not block.targets:
            return f"it goes from {last.address} to where no code was found"
        if last.falls_through and not is_call and block.follower is None:
            return f"it runs on to {last.next}, where no code was found"
        is_resolved = block.returns or (block.version and not block.calls)
        if last.address in self.analysis.call_graph.unbounded and not is_resolved:
            kind = "call" if is_call else "jump"
            return f"its {kind} at {last.address} could lead anywhere"
        return None

    def _variables(self, instruction: Instruction) -> list[int]:
        """Return an instruction's patched literals that only serve as variables."""
        program = self.program
        values = instruction.source_words[: -1 if instruction.jumps else None]
        words = [w for w in values if w in program.written and program.memory[w] < R0]
        return words if words and self.analysis.is_narrow else []

    def _blocks(self, entry: int, summary: Summary | None, copy: bool) -> Iterator[int]:
        """Yield the blocks that a function shows.

        A jump to any other is a tail call.
        """
        program = self.program

        def shown(start: int) -> bool:
            ahead = start in program.routines and self.lies_ahead(entry, start)
            if summary is None:
                return not ahead and (copy or program.owner[start] == entry)
            if start not in summary.depths:  # it follows a call that never returns
                return False
            if not ahead:
                return True
            # What it still holds on the stack does not matter if there is no return.
            holds_words = summary.depths[start] or summary.sees_return
            if holds_words and self.summaries[start].final:
                return True
            return bool(self.flaw(start)) or self.summaries[start].sees_return

        return reachable([entry], lambda s: filter(shown, program.successors(s)))

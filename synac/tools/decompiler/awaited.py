"""Code that is shown as it reads once it is unpacked, and the tests that it has been.

Such code lies in *spans* of words. A span may change freely until it is first found to
be as shown, and never after that. So one test before a block is enough for all later
blocks in the same span. A block needs a test only if control can come to it from one
that lies outside the span. The file's interpreter makes its own before it hands back.
"""

from collections import defaultdict

from synac.compiler.analysis.code.blocks import Block
from synac.compiler.analysis.result import Analysis
from synac.compiler.analysis.runs.startup import runs_of
from synac.compiler.analysis.summaries.summary import Summaries


class Awaited:
    def __init__(self, analysis: Analysis, summaries: Summaries) -> None:
        program, unpacked = summaries.program, analysis.unpacked_words
        self.spans = {span.start: span for span in runs_of(sorted(unpacked))}
        self._fixed = {
            word: first
            for first, span in self.spans.items()
            for word in span
            if word not in program.written
        }
        self._sources: dict[int, list[Block]] = defaultdict(list)
        if not self.spans:
            return
        for block in program.blocks.values():
            callees = analysis.call_graph.targets.get(block.last.address, ())
            for target in *program.onward(block.start), *callees:
                self._sources[target].append(block)
        for summary in summaries.known.values():
            for start, each in summary.calls.items():
                for callee in each:
                    self._sources[callee.entry].append(program.blocks[start])

    def spans_at(self, words: range | set[int]) -> set[int]:
        """Return the first word of each span that holds one of these words."""
        return {self._fixed[word] for word in words if word in self._fixed}

    def expected_at(self, block: Block) -> list[int]:
        """Return the spans that have to be tested before a block."""
        if not self.spans:
            return []
        return [
            first
            for first in sorted(self._touched(block))
            if block.words.start not in self.spans[first]
            or any(
                first not in self._touched(each) for each in self._sources[block.start]
            )
        ]

    def _touched(self, block: Block) -> set[int]:
        return self.spans_at(range(block.words.start, block.last.onward))

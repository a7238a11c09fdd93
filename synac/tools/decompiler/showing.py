"""From one simplified routine to the text of its function."""

from collections.abc import Iterator
from dataclasses import dataclass
from textwrap import wrap

from synac.compiler.analysis.code.program import Program
from synac.compiler.codegen.addressing import Numbers
from synac.compiler.codegen.lowering import Lowering
from synac.compiler.codegen.names import name_variables
from synac.compiler.codegen.printer import PrintedLine, Printer
from synac.compiler.codegen.structure import Structurer, TooDeep
from synac.compiler.codegen.tree import Body
from synac.compiler.ir.operations import Op
from synac.compiler.ir.origins import NO_ORIGIN
from synac.compiler.optimizer.dead import drop_dead_values
from synac.compiler.optimizer.flow import join_nodes
from synac.text.quoting import comment_lines
from synac.text.rendering import render
from synac.tools.decompiler.checks import absorb_checks
from synac.tools.decompiler.interfaces import unpack_results
from synac.tools.decompiler.literals import Literals
from synac.tools.decompiler.mentions import Mentions, mentions_in
from synac.tools.decompiler.naming import Names
from synac.tools.decompiler.outlines import Outline
from synac.tools.decompiler.readable import Lifted
from synac.tools.decompiler.reshaping import (
    copy_returns,
    join_conditions,
    nest_values,
    share_steps,
)
from synac.tools.decompiler.resuming import Resumption
from synac.tools.decompiler.rules import for_reading

COMMENT_WIDTH = 82
PRINTER = Printer(
    {"memory": "memory", "stack": "stack", "put": "out", "write": "out"}, "", Op.INT
)
BEFORE_NAMING = drop_dead_values, copy_returns, join_nodes
AFTER_NAMING = (
    nest_values,
    join_conditions,
    nest_values,
    share_steps,
    drop_dead_values,
)


@dataclass(frozen=True)
class Shown:
    routine: Lifted
    lines: list[PrintedLine]  # not yet formatted
    mentions: Mentions

    @property
    def source(self) -> str:
        return "".join(f"{line}\n" for _, line in self.lines)


def show(
    routine: Lifted, literals: Literals, program: Program, resumption: Resumption | None
) -> Shown:
    function, names = routine.function, literals.names
    for transform in BEFORE_NAMING:
        transform(function)
    unpack_results(routine)
    literals.name_all(routine)
    absorb_checks(function, names.analysis.is_narrow)
    for transform in AFTER_NAMING:
        transform(function)
    variables = name_variables(function, by_address=False, avoided=names.globals)
    lowering = Lowering(function, variables, Numbers(program, names.symbols))
    body = for_reading(_structured(lowering), names)
    head = render(
        "decompiled/routine.py.j2",
        name=names.routine(routine.outline.entry),
        parameters=[variables[param] for param in function.entry.params],
        comments=[*_comments(routine.outline, program, names), *_resuming(resumption)],
    )
    lines: list[PrintedLine] = [(NO_ORIGIN, line) for line in head.split("\n")[:-1]]
    lines += PRINTER.located(body)
    return Shown(routine, lines, mentions_in(body))


def _structured(lowering: Lowering) -> Body:
    structurer = Structurer(lowering, avoid_gotos=True)
    try:
        return structurer.nested()
    except TooDeep:
        return structurer.flat()


def _comments(outline: Outline, program: Program, names: Names) -> Iterator[str]:
    comments = names.symbols.comments
    yield from comment_lines(comments.get(outline.entry, ""))
    code = program.instructions_in(outline.blocks)
    words = {word for instruction in code for word in instruction.words}
    for word in sorted(comments.keys() & words - {outline.entry}):
        yield from comment_lines(f"At {word}: {comments[word]}")
    if outline.flaw:
        yield from wrap(f"In the plain form, because {outline.flaw}.", COMMENT_WIDTH)
    blocks = (program.blocks[start] for start in outline.blocks)
    for helper in sorted({b.last.target or 0 for b in blocks if b.walks_in} - {0}):
        yield f"It holds a copy of {names.routine(helper)}."
    if outline.local_pushes:
        yield "It pushes in one loop and pops in another."


def _resuming(resumption: Resumption | None) -> list[str]:
    if resumption is None:
        return []
    text = "The program is in the middle of this routine, and the interpreter "
    if resumption.header is None:
        return wrap(
            f"{text}finishes that call. Only later calls run here.", COMMENT_WIDTH
        )
    return wrap(f"{text}runs it up to the top of its loop.", COMMENT_WIDTH)

"""synac cfg"""

import os
from argparse import Namespace

from synac.cli.subject import subject
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.places import code_address
from synac.compiler.analysis.result import analyze
from synac.compiler.codegen.scope import Scope
from synac.errors import SynacError, warn_of_shortfalls
from synac.files.replacing import write_report
from synac.symbols import Symbols
from synac.tools.graphs.drawing import Drawing
from synac.tools.graphs.graphviz import picture

# Each format's way to add a remark. What follows the end of a PNG is passed over.
COMMENTS = {"dot": "// {}", "gv": "// {}", "svg": "<!-- {} -->", "png": "{}"}


def main(options: Namespace) -> int:
    (file, start), output = subject(options), options.output or "-"
    kind = "dot" if output == "-" else os.path.splitext(output)[1][1:].lower()
    if kind not in COMMENTS:
        problem = "its name must end in .dot, .svg or .png"
        raise SynacError(f"cannot write {output}: {problem}")
    analysis = analyze(start, file.symbols.entries)
    program, drawing = analysis.program, Drawing(analysis, file.symbols)
    warn_of_shortfalls(options.program, program.shortfalls)
    if options.routine is None:
        graph = drawing.call_graph().encode()
    else:
        graph = drawing.routine(_block(options.routine, program, file.symbols)).encode()
    data = picture(graph, kind) if kind in ("svg", "png") else graph
    write_report(output, data, COMMENTS[kind])
    return 0


def _block(text: str, program: Program, symbols: Symbols) -> int:
    address = code_address(text, program, Scope(symbols))
    holders = (
        start
        for start, block in program.blocks.items()
        if any(i.address == address for i in block.instructions)
    )
    return address if address in program.blocks else next(holders)

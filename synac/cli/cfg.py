"""synac cfg"""

import os
from argparse import Namespace

from synac.cli.subject import subject
from synac.compiler.analysis.places import code_address
from synac.compiler.analysis.result import analyze
from synac.compiler.codegen.scope import Scope
from synac.errors import SynacError, warn_of_shortfalls
from synac.files.replacing import write_report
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
        address = code_address(options.routine, program, Scope(file.symbols))
        graph = drawing.routine(program.holders[address]).encode()
    data = picture(graph, kind) if kind in ("svg", "png") else graph
    write_report(output, data, COMMENTS[kind])
    return 0

"""synac cfg"""

import os
import shutil
import subprocess
from argparse import Namespace

from synac.analysis.preboot import start_of
from synac.analysis.program import Program
from synac.errors import SynacError
from synac.files.disk import check_output
from synac.files.replacing import holds_other_than, write_output
from synac.review.drawing import Drawing
from synac.runner import inspection
from synac.runner.programs import ProgramFile
from synac.symbols import Symbols


def main(options: Namespace) -> int:
    file = ProgramFile(options.program, options.symbols)
    check_output(output := options.output or "-", file.inputs)
    kind = "dot" if output == "-" else os.path.splitext(output)[1][1:].lower()
    if kind not in ("dot", "gv", "svg", "png"):
        raise SynacError(
            f"cannot write {output}: its name must end in .dot, .svg or .png"
        )
    program = start_of(file.words, options.preboot).analyze(file.symbols)
    drawing = Drawing(program, file.symbols)
    if options.routine is None:
        graph = drawing.call_graph().encode()
    else:
        graph = drawing.routine(_block(options.routine, program, file.symbols)).encode()
    data = _picture(graph, kind) if kind in ("svg", "png") else graph
    write_output(output, data, holds_other_than("graph", output))
    return 0


def _block(text: str, program: Program, symbols: Symbols) -> int:
    listed = {
        f"{kind}_{a}": a for a in program.routines for kind in ("routine", "block")
    }
    address = inspection.address(text, lambda: listed | symbols.labels)
    for start, block in program.blocks.items():
        if start == address or (
            address not in program.blocks and address in block.words
        ):
            return start
    raise SynacError(
        f"no code was found at {address}; `entries` in --symbols can add it"
    )


def _picture(graph: bytes, kind: str) -> bytes:
    dot = shutil.which("dot")
    if dot is None:
        raise SynacError(
            f".{kind} needs Graphviz, but `dot` is not on the PATH. "
            "Install Graphviz, or write a .dot file"
        )
    done = subprocess.run(
        [dot, f"-T{kind}"], input=graph, capture_output=True, check=False
    )
    if done.returncode:
        raise SynacError(
            f"Graphviz failed: {done.stderr.decode(errors='replace').strip()}"
        )
    return done.stdout

"""synac explore"""

import os
from argparse import Namespace

from synac.cli.playing import Playing
from synac.cli.subject import subject
from synac.compiler.analysis.result import analyze
from synac.errors import warn_of_shortfalls
from synac.files.checksum import with_checksum
from synac.files.disk import check_output
from synac.files.replacing import refuse_foreign, write_output
from synac.runner.loading import Runnable
from synac.tools.pages.explore import Run, explore_page


def main(options: Namespace) -> int:
    file, start = subject(options)
    output = options.output or os.path.splitext(options.program)[0] + ".html"
    saves = [options.load] if options.load else []
    check_output(output, [*file.inputs, *saves, *options.script, *options.input])
    if not options.output:
        refuse_foreign(output)
    analysis, run = analyze(start, file.symbols.entries), None
    if options.script or options.input:
        playing = Playing(Runnable(options.program, options.symbols), options)
        profile = playing.profile(analysis)
        run = Run(profile, bytes(playing.console.output), playing.fault(profile))
    page, shortfalls = explore_page(
        os.path.basename(file.path), analysis, file.symbols, run
    )
    warn_of_shortfalls(options.program, shortfalls)
    write_output(output, with_checksum(page.encode()))
    return playing.ending_status(run.profile) if run else 0

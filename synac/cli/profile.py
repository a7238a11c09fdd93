"""synac profile"""

import json
import sys
from argparse import Namespace
from io import BufferedWriter, FileIO
from typing import Any

from synac.cli.playing import Playing
from synac.files.checksum import BLANK, with_checksum
from synac.files.disk import check_output
from synac.files.replacing import write_output, write_report
from synac.runner.loading import Runnable
from synac.runtime.endings import is_closed_pipe
from synac.runtime.stdio import Screen, piped_input
from synac.tools.console.terminal import is_terminal
from synac.tools.profiler.report import as_text, report_of


class Unheeded(FileIO):
    """Output that its reader may stop reading, while the run goes on to its report."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if not is_closed_pipe(error):
                raise
            return len(data)


def main(options: Namespace) -> int:
    runnable, output = Runnable(options.program, options.symbols), options.output or "-"
    playing = Playing(runnable, options)
    check_output(output, playing.inputs)
    if not (options.input or is_terminal(0)):  # nobody would see the prompts
        playing.data = piped_input(options.raw)
    if options.show_output:
        aside = options.json and output == "-"
        with Screen(BufferedWriter(Unheeded(2 if aside else 1, "wb", False))) as screen:
            screen.watch()
            playing.console.screen = screen
            profile = playing.profile()
            screen.write(b"\n" if screen.open_line else b"")
    else:
        profile = playing.profile()
    report = report_of(profile, runnable.symbols())
    sys.set_int_max_str_digits(0)  # a cached call may stand for any number
    if options.json:
        text = json.dumps({**report, "checksum": BLANK}, indent=2)
        write_output(output, with_checksum(f"{text}\n".encode(), at_end=True))
    else:
        text = "".join(f"{line}\n" for line in as_text(report))
        write_report(output, text.encode(), "\n{}")
    return playing.ending_status(profile)

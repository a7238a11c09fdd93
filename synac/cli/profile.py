"""synac profile"""

import json
import sys
from argparse import Namespace

from synac.cli.playing import Playing
from synac.console.terminal import is_terminal
from synac.files.disk import check_output
from synac.files.replacing import holds_other_than, write_output
from synac.profiler.report import as_text, report_of
from synac.runner.loading import Runnable
from synac.runtime.stdio import Screen, piped_input


def main(options: Namespace) -> int:
    runnable, output = Runnable(options.program, options.symbols), options.output or "-"
    playing = Playing(runnable, options)
    check_output(output, playing.inputs)
    if not (options.input or is_terminal(0)):  # nobody would see the prompts
        playing.data = piped_input(options.raw)
    if options.show_output:
        aside = options.json and output == "-"
        with Screen(open(2, "wb", closefd=False) if aside else None) as screen:
            screen.watch()
            playing.console.screen = screen
            profile = playing.profile()
            screen.write(b"\n" if screen.open_line else b"")
    else:
        profile = playing.profile()
    report = report_of(profile, runnable.symbols())
    sys.set_int_max_str_digits(0)  # a cached call may stand for any number
    text = json.dumps(report, indent=2) if options.json else "\n".join(as_text(report))
    write_output(output, f"{text}\n".encode(), holds_other_than("profile", output))
    return playing.ending_status(profile)

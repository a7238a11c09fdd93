"""synac decompile"""

from argparse import Namespace
from itertools import takewhile

from synac.cli.generated import check_stored, write_python
from synac.cli.playing import Playing
from synac.cli.subject import subject
from synac.compiler.analysis.runs.observed import NOTHING_OBSERVED
from synac.errors import SynacError, warn_of_shortfalls
from synac.files.disk import check_output
from synac.runner.loading import Runnable
from synac.runtime.endings import say
from synac.runtime.stdio import line_bytes
from synac.tools.console.commands import EDITS
from synac.tools.console.syntax import is_command
from synac.tools.decompiler.checking import run_file
from synac.tools.decompiler.module import decompiled_file

# The console's commands after which a run no longer follows from its input alone.
DEPARTURES = (*EDITS, "undo", "quit")


def main(options: Namespace) -> int:
    output = options.output or "-"
    if options.check and output == "-":
        raise SynacError("--check needs -o, to name the file that it checks")
    file, start = subject(options)
    playing, observed = None, NOTHING_OBSERVED
    if options.script or options.input:
        playing = Playing(Runnable(options.program, options.symbols), options)
        if not options.check:
            check_output(output, playing.inputs)
        if (profile := playing.profile()).ending == "interrupt":
            raise KeyboardInterrupt
        observed = profile.observed()
    source, shortfalls = decompiled_file(start, file.symbols, options.routine, observed)
    warn_of_shortfalls(options.program, shortfalls)
    if options.check:
        return check_stored(output, source, "decompile")
    write_python(output, source)
    return _compare(source, playing) if playing and options.routine is None else 0


def _compare(source: str, playing: Playing) -> int:
    """Run the file on the same input, as far as that is all that the machine got."""
    lines = list(takewhile(lambda each: not _departs(each[1]), playing.script))
    typed = (line.removeprefix("!") for _, line in lines if not is_command(line))
    is_whole = len(lines) == len(playing.script)
    data = b"".join(map(line_bytes, typed)) + (playing.input if is_whole else b"")
    printed, replay = run_file(source, data)
    expected = bytes(playing.console.output)
    extent = (
        "this run" if is_whole else f"this run up to {playing.script[len(lines)][0]}"
    )
    if not (
        printed == expected if is_whole and not replay else expected.startswith(printed)
    ):
        say(f"synac: the file and the machine differ on {extent}; please report this")
        return 1
    if replay:
        say(f"synac: the file needs replay on {extent}: it {replay}")
    else:
        say(f"synac: the file gives the machine's output on {extent}, with no replay")
    return 0


def _departs(line: str) -> bool:
    return is_command(line) and "".join(line[1:].lower().split()[:1]) in DEPARTURES

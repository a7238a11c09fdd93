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
from synac.tools.decompiler.checking import Expected, check_file
from synac.tools.decompiler.module import decompiled_file
from synac.tools.profiler.profile import Profile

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
        observed = _play(playing).observed()
    source, shortfalls = decompiled_file(start, file.symbols, options.routine, observed)
    warn_of_shortfalls(options.program, shortfalls)
    if options.check:
        return check_stored(output, source, "decompile")
    write_python(output, source)
    if playing and options.routine is None:
        return _compare(source, playing, options)
    return 0


def _play(playing: Playing) -> Profile:
    if (profile := playing.profile()).ending == "interrupt":
        raise KeyboardInterrupt
    return profile


def _compare(source: str, playing: Playing, options: Namespace) -> int:
    """Run the file on the same input, up to the first command that it cannot obey."""
    lines = list(takewhile(lambda each: not _departs(each[1]), playing.script))
    run_name = "this run"
    if rest := playing.script[len(lines) :]:
        run_name += f" up to {rest[0][0]}"
        playing = Playing(Runnable(options.program, options.symbols), options)
        playing.script, playing.input, playing.data = lines, b"", iter(())
        _play(playing)
    typed = (line.removeprefix("!") for _, line in lines if not is_command(line))
    data, console = b"".join(map(line_bytes, typed)) + playing.input, playing.console
    expected = Expected(data, bytes(console.output), console.fault)
    limit = options.time_limit + console.seconds
    passed, verdict = check_file(source, expected, limit, run_name)
    say(f"synac: {verdict}")
    return 0 if passed else 1


def _departs(line: str) -> bool:
    return is_command(line) and "".join(line[1:].lower().split()[:1]) in DEPARTURES

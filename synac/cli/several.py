"""Commands that take several programs in one call, as a git hook gives them."""

from argparse import Namespace
from collections.abc import Callable

from synac.errors import SourceError, SynacError
from synac.runtime.endings import say


def for_each_program(options: Namespace, job: Callable[[str, Namespace], int]) -> int:
    """One that fails does not stop the others. The status is the worst of them."""
    paths = [options.program, *options.others]
    if options.others and options.output:
        raise SynacError("-o names one file, so it cannot go with several programs")
    worst = 0
    for path in paths:
        try:
            worst = max(worst, job(path, options))
        except SynacError as error:
            say(f"{'' if isinstance(error, SourceError) else 'synac: '}{error}")
            worst = 2
    return worst

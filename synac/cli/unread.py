"""Standard input, for the commands that do not read it.

To read it might be to wait for ever, since scripts and CI jobs often leave a pipe open.
To pass over what it holds would be to answer another question than the user's.
"""

import os
import select
from collections.abc import Iterable

from synac.errors import SynacError

ADVICE = "for the program to read it, add --input /dev/stdin"
NOT_READ = f"synac: standard input is an open pipe, and was not waited for; {ADVICE}"


def refuse_unread_input(command: str, inputs: Iterable[str]) -> bool:
    """Never waits. Gives whether it is a pipe that is idle, and may yet bring some."""
    try:
        ours = os.fstat(0)
        present = filter(os.path.exists, inputs)
        if os.isatty(0) or any(os.path.samestat(os.stat(p), ours) for p in present):
            return False
        if not select.select([0], [], [], 0)[0]:
            return True
        has_data = os.read(0, 1)
    except OSError:  # it is closed, or this system cannot ask a pipe
        return False
    if has_data:
        raise SynacError(
            f"{command} does not read standard input, which holds data; {ADVICE}, "
            f"and to leave it out, add < {os.devnull}"
        )
    return False

"""The ways in which a run can end, as messages and exit statuses."""

from __future__ import annotations

import gc
import sys

from synac.runtime.fault import Fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def say(message: str) -> None:
    try:
        if sys.stderr:
            print(message, file=sys.stderr, flush=True)
    except OSError:  # nobody is listening, which must not change the exit status
        sys.stderr = None


def is_closed_pipe(error: OSError) -> bool:
    """Return whether an error is a closed pipe.

    Windows says EINVAL where others say EPIPE.
    """
    is_invalid = error.errno == 22 and not error.filename
    return is_invalid or isinstance(error, BrokenPipeError)


def exit_status(name: str, job: Callable[[], int]) -> int:
    """Do a job, and turn each way that a run can end into a message and a status."""
    try:
        return job()
    except Fault as error:
        say(f"{name}: {error}")
        return 1
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        if is_closed_pipe(error):  # which ends a run, unless a fault did so first
            earlier: BaseException | None = error
            while isinstance(earlier, OSError):  # each flush on the way out adds one
                earlier = earlier.__context__
            if not isinstance(earlier, Fault):
                return 0
            say(f"{name}: {earlier}")
            return 1
        say(f"{name}: {error.strerror or error}")
        return 2
    except MemoryError:
        say(f"{name}: out of memory")
        return 2
    finally:
        if hasattr(gc, "freeze"):  # the process is ending: spare it a last collection
            gc.freeze()

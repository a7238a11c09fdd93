"""Telling a terminal from what only claims to be one."""

import os
import sys

VIRTUAL_TERMINAL = 4  # the mode in which a Windows console obeys escape sequences


def is_terminal(descriptor: int) -> bool:
    """Return whether a descriptor is a real terminal.

    On Windows, NUL passes isatty(), but only a console has a mode.
    """
    return os.isatty(descriptor) and _add_console_mode(descriptor, 0)


def shows_colour(descriptor: int) -> bool:
    """Return whether a descriptor shows colour, enabling that if necessary."""
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return False
    return os.isatty(descriptor) and _add_console_mode(descriptor, VIRTUAL_TERMINAL)


def _add_console_mode(descriptor: int, flags: int) -> bool:
    if sys.platform != "win32":
        return True
    import ctypes
    import msvcrt

    kernel, mode = ctypes.windll.kernel32, ctypes.c_ulong()
    handle = ctypes.c_void_p(msvcrt.get_osfhandle(descriptor))
    if not kernel.GetConsoleMode(handle, ctypes.pointer(mode)):
        return False
    return not flags or bool(kernel.SetConsoleMode(handle, mode.value | flags))

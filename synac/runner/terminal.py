"""Reading lines at a terminal, with editing and history."""

import sys


def read_line(prompt: str = "") -> str | None:
    """None at the end of input. The prompt is shown only on a terminal."""
    try:
        import readline  # noqa: F401  (importing it is what gives input() its editing)
    except ImportError:
        pass
    sys.stdin.reconfigure(errors="surrogateescape")  # type: ignore[union-attr]
    try:
        return input(prompt if sys.stdout.isatty() else "")
    except EOFError:
        return None


def line_bytes(line: str) -> bytes:
    """A typed line as the program reads it: UTF-8, with any other bytes unchanged."""
    return line.encode(errors="surrogateescape") + b"\n"

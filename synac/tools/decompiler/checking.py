"""Holding a decompiled file against the machine, on one run."""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

NOTICE = b"finishing by replay"


class Checked(NamedTuple):
    output: bytes  # as far as it was run
    replay: str | None  # why it left its routines, if it did


def run_file(source: str, data: bytes) -> Checked:
    """It is stopped once it begins a replay, which is exact but may take long."""
    with tempfile.TemporaryDirectory() as folder:
        path, typed, printed = (Path(folder, name) for name in ("file.py", "in", "out"))
        path.write_text(source, "utf-8")
        typed.write_bytes(data)
        with typed.open("rb") as stdin, printed.open("wb") as stdout:
            command = [sys.executable, "-I", "-S", path.name]
            with subprocess.Popen(
                command, cwd=folder, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE
            ) as process:
                line = process.stderr.readline() if process.stderr else b""
                if NOTICE in line:
                    process.kill()
        reason = line.partition(b": ")[2].partition(b"; " + NOTICE)[0]
        replay = reason.decode(errors="replace") if NOTICE in line else None
        return Checked(printed.read_bytes(), replay)

import os
import select
import struct
import subprocess
import sys
import time

import pytest

from support.forking import forked

SYNAC = [sys.executable, "-m", "synac"]


needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX system")


def run(command, stdin=b"", status=0, **options):
    done = subprocess.run(
        [*map(str, command)], input=stdin, capture_output=True, check=False, **options
    )
    return checked(done, status)


def checked(done, status):
    done.out, done.err = done.stdout.decode("latin-1"), done.stderr.decode()
    assert "Traceback" not in done.err, done.err
    assert status in (None, done.returncode), done.err
    return done


def synac(*arguments, stdin=b"", status=0, **options):
    if options or not hasattr(os, "fork"):
        return run([*SYNAC, *arguments], stdin, status, **options)
    return checked(forked([*map(str, arguments)], stdin), status)


def write_binary(path, words):
    path.write_bytes(struct.pack(f"<{len(words)}H", *words))
    return path


class Terminal:
    """A command on a pseudo-terminal that it controls, so that Ctrl-C is a signal."""

    def __init__(self, *arguments, command=SYNAC):
        self.pid, self.fd = pytest.importorskip("pty").fork()
        if not self.pid:
            command = [*command, *map(str, arguments)]
            os.execvpe(command[0], command, os.environ | {"TERM": "xterm"})
        self.unread = b""

    def type(self, keys):
        os.write(self.fd, keys.encode())

    def interrupt(self):
        time.sleep(0.4)  # readline overlooks a signal that comes just before it waits
        self.type("\x03")

    def expect(self, text):
        """All that appeared up to and including the text."""
        while text.encode() not in self.unread:
            assert self._read(), f"no {text!r} in {self.unread!r}"
        before, found, self.unread = self.unread.partition(text.encode())
        return (before + found).decode()

    def status(self):
        while self._read():
            pass
        assert b"Traceback" not in self.unread
        os.close(self.fd)
        return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])

    def _read(self):
        assert select.select([self.fd], [], [], 30)[0], f"stuck at {self.unread!r}"
        try:
            data = os.read(self.fd, 65536)
        except OSError:
            return False
        self.unread += data
        return bool(data)

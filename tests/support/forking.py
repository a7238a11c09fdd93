"""Running synac in a fork of a process that has imported it already.

Most of the time of a short command goes into imports, and the tests run hundreds.
"""

import gc
import importlib
import os
import pickle
import pkgutil
import signal
import subprocess
import sys
import tempfile
import traceback
from functools import cache
from pathlib import Path

STREAMS = ("stdin", "stdout", "stderr")


@cache
def server():
    command = [sys.executable, "-P", __file__]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def forked(arguments, stdin):
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, name) for name in STREAMS]
        files[0].write_bytes(stdin)
        pickle.dump((arguments, files, os.getcwd(), dict(os.environ)), server().stdin)
        server().stdin.flush()
        child = pickle.load(server().stdout)
        try:
            status = pickle.load(server().stdout)
        except BaseException:  # the test has hung
            os.kill(child, signal.SIGKILL)
            pickle.load(server().stdout)
            raise
        output = [file.read_bytes() for file in files[1:]]
    return subprocess.CompletedProcess(arguments, status, *output)


def be_the_command(arguments, files, folder, environment):
    from synac.cli import main

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, (name, file) in enumerate(zip(STREAMS, files, strict=True)):
        flags = os.O_WRONLY | os.O_CREAT if descriptor else os.O_RDONLY
        os.dup2(os.open(file, flags), descriptor)
        mode, errors = ("w", "backslashreplace") if descriptor else ("r", "strict")
        setattr(sys, name, open(descriptor, mode, errors=errors, closefd=False))
    try:
        status = main(arguments)
    except SystemExit as exit:
        status = exit.code
    except BaseException:
        status = 1
        traceback.print_exc()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


def serve():
    import synac

    for module in pkgutil.walk_packages(synac.__path__, "synac."):
        if not module.name.endswith("__main__"):
            importlib.import_module(module.name)
    importlib.import_module("black")
    synac.transpile([])
    synac.decompile([])
    gc.freeze()  # or a collection in each child would copy all of this process
    while sys.stdin.buffer.peek():
        request = pickle.load(sys.stdin.buffer)
        if not (child := os.fork()):
            be_the_command(*request)
        os.write(1, pickle.dumps(child))
        os.write(1, pickle.dumps(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])))


if __name__ == "__main__":
    serve()

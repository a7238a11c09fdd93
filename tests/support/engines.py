import sys
import tempfile
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import synac
from synac.compiler.analysis.result import analyze
from synac.compiler.analysis.runs.preboot import start_of
from synac.compiler.ir.exact import Mode
from synac.runner.modules import compiled_for_running
from synac.symbols import Symbols

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
FIXTURES = ROOT / "tests" / "fixtures"
OPTIONS = {"O0": {"optimize": False}, "optimized": {}, "preboot": {"preboot": True}}
# `eager` is what `synac run` compiles, with low thresholds for the run-time compiler,
# and little room for calls and results. `bare` has those settings, and no blocks.
ENGINES = ["interpreter", *OPTIONS, "eager", "bare"]
EAGER = {
    **dict.fromkeys(["SLICE", "WARM_UP", "MAX_JUMPS"], 7),
    **dict.fromkeys(["COMPILING_COST", "RECORDING_COST"], 0.01),
    **{"MAX_THRESHOLD": 40, "MAX_RECORDING": 30, "FREE_DISPATCHES": 0},
    "DISPATCH_COST": 20,
}
WIDE_WORD = 40000
UNCOMPILED = ("interpreter", "bare")


@contextmanager
def file_of(source):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "test.asm")
        path.write_text(source, "utf-8")
        yield path


def assemble(source):
    with file_of(source) as path:
        return synac.read_program(path)


@lru_cache(4)
def labelled(source, **options):
    """The module that names its places by label."""
    with file_of(source) as path:
        return synac.transpile(synac.read_program(path), symbols=path, **options)


def load(source):
    namespace = {"__name__": "program"}
    exec(source, namespace)
    return namespace


@lru_cache(16)
def _module(words, engine):
    module = load(_code(words, engine))
    if engine not in OPTIONS:
        module.update(EAGER, MAX_ROOM=7, MAX_RESULTS=400)
        module["Machine"]._jit.threshold = 0
    if engine == "bare":
        module["BLOCKS"].clear()
        module["KEPT"].clear()
        module["CODE"].clear()
    return module


@lru_cache(16)
def _code(words, engine):
    if engine == "eager":
        return compiled_for_running(start_of(words, preboot=False), Symbols(), Mode())
    if engine == "bare":
        return _code(words, "optimized")
    source = synac.transpile(words, format=False, **OPTIONS[engine])
    return compile(source, "program", "exec")


def start(program, engine="optimized"):
    """A new machine for a list of words, or for assembly source."""
    words = assemble(program) if isinstance(program, str) else program
    if engine == "interpreter":
        return synac.Interpreter(words)
    return _module(tuple(words), engine)["Machine"]()


def outcome(machine, data=b""):
    """All that has to be equal across engines after a run."""
    try:
        output = machine.run(data)
    except machine.Fault as fault:
        return {"output": fault.output, "fault": (fault.address, fault.cause)}
    return {
        "output": output,
        "halted": machine.halted,
        "pc": machine.pc,
        "registers": repr(machine.registers),  # so that True is not taken for 1
        "stack": repr(machine.stack),
        "memory": machine._core.memory[:],  # `memory` would turn on the check for edits
    }


def agree(program, data=b"", engine="optimized"):
    """Check optimized code against the interpreter, and give its machine and output."""
    machine = start(program, engine)
    result = outcome(machine, data)
    assert result == outcome(start(program, "interpreter"), data)
    return machine, result["output"]


def lines_run(machine, data=b"", limit=None):
    """A measure of work that does not depend on the clock."""
    lines, usual = 0, sys.gettrace()

    def trace(*_):
        nonlocal lines
        lines += 1
        if lines == limit:
            raise TimeoutError
        return trace

    sys.settrace(trace)
    try:
        machine.run(data)
    finally:
        sys.settrace(usual)
    return lines


def module_of(machine):
    return machine.run.__globals__


def body_of(source, address):
    """The code of one block's function, without its comments."""
    text = source.split(f"def block_{address}(m):\n")[1].split("\n\n")[0]
    return "\n".join(
        line for line in text.splitlines() if not line.strip().startswith("#")
    )


def analysis_of(program, entries=()):
    """Of words, or of assembly."""
    words = assemble(program) if isinstance(program, str) else program
    return analyze(start_of(words, preboot=False), entries)

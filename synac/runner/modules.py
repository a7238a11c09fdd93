"""Generated modules: recognizing, loading, and making them on the fly."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from types import CodeType

from synac.errors import SynacError, warn
from synac.files.image import to_bytes
from synac.runner.cache import cached_code
from synac.runner.header import FIRST_WITH_CHECKSUM, read_generated
from synac.runner.internals import live_memory
from synac.runner.programs import ProgramFile
from synac.runtime.image import EDITED, is_as_compiled

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from synac.compiler.analysis.runs.preboot import Start
    from synac.compiler.ir.exact import Mode
    from synac.runtime.machine import BaseMachine
    from synac.symbols import Symbols

    MachineClass = Callable[[], BaseMachine]


def is_module(path: str) -> bool:
    return path.lower().endswith(".py")


def module_globals(code: CodeType) -> dict[str, Any]:
    namespace: dict[str, Any] = {"__name__": "synacor_program"}
    exec(code, namespace)
    return namespace


def machine_class(code: CodeType) -> MachineClass:
    machine: MachineClass = module_globals(code)["Machine"]
    return machine


def compile_source(source: str | bytes) -> CodeType:
    return compile(source, "<synacor program>", "exec", dont_inherit=True, optimize=0)


def load_module(path: str) -> BaseMachine:
    return _loaded(path)[1]


def module_code(path: str) -> CodeType:
    return _loaded(path)[0]


def _loaded(path: str) -> tuple[CodeType, BaseMachine]:
    """Load a module, and return its code and a machine.

    The tools use a machine's insides, so it has to have today's runtime.

    A module with that runs as it is, edits and all. Any other is compiled anew.
    """
    source, version = read_generated(path)

    def make() -> CodeType:
        from synac.compiler.codegen.embed import runtime_id
        from synac.compiler.ir.exact import Mode
        from synac.files.checksum import has_conflict
        from synac.runner.stored import read_module

        if f" Runtime {runtime_id()}.".encode() in source[:512]:
            if not has_conflict(source):
                return compile_source(source)
        start, symbols = read_module(path)
        return compiled_for_running(start, symbols, Mode())

    try:
        machine = machine_class(code := cached_code(source, make))()
    except SynacError:
        raise
    except Exception as error:
        if isinstance(error, ImportError) and error.name is None:  # it has refused
            raise SynacError(f"{path}: {error}") from None
        cause = f"{type(error).__name__}: {error}"
        raise SynacError(f"{path} is damaged ({cause}); compile it again") from None
    if version >= FIRST_WITH_CHECKSUM and not is_as_compiled(source):
        warn(path, EDITED)
    return code, machine


def compiled_as_it_is(machine: BaseMachine, symbols: Symbols, debug: bool) -> CodeType:
    """Compile a machine's current memory into a module that can restore() it.

    It tests the guards on every write, so that any word can be watched.
    """
    from synac.compiler.analysis.runs.preboot import start_at
    from synac.runner.saves import program_digest

    memory, origin = live_memory(machine), program_digest(machine)
    start = start_at(memory, machine.pc, machine.stack, origin)

    def make() -> CodeType:
        from synac.compiler.ir.exact import Mode

        return compiled_for_running(start, symbols, Mode(debug=debug, watches=True))

    return cached_code(repr((debug, start, sorted(symbols.entries))).encode(), make)


def load_compiled(program: ProgramFile, optimize: bool, preboot: bool) -> BaseMachine:
    """Return a fully compiled machine, from the cache if its code is there.

    The fault of a source is shown with its open calls, which needs all its stack.
    """
    is_source = program.is_source

    def make() -> CodeType:
        from synac.compiler.analysis.runs.preboot import start_of
        from synac.compiler.ir.exact import Mode

        start = start_of(program.words, preboot)
        return compiled_for_running(
            start, program.symbols, Mode(optimize, exact_faults=is_source)
        )

    options = repr((optimize, preboot, is_source, sorted(program.entries))).encode()
    return machine_class(cached_code(options + to_bytes(program.words), make))()


def compiled_for_running(
    start: Start, symbols: Symbols, mode: Mode, hints: Sequence[int] = ()
) -> CodeType:
    # The compiler is slow to import, and is not needed for a module that is cached.
    from dataclasses import replace

    from synac.compiler.analysis.result import analyze
    from synac.compiler.pipeline import build

    analysis = analyze(start, symbols.entries, hints=hints)
    mode = replace(mode, for_people=False)
    return compile_source(
        build(analysis, symbols, mode, format=False, show_progress=True).source
    )

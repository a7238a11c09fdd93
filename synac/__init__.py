"""An ahead-of-time transpiler from Synacor bytecode to Python.

The names in `__all__` are the whole public interface.
"""

__version__ = "0.6.0.dev0"

__all__ = [
    "Fault",
    "Interpreter",
    "SynacError",
    "decompile",
    "read_program",
    "read_symbols",
    "restore_machine",
    "save_machine",
    "transpile",
]

# Each is imported on first use, so that `synac run` does not pay for the compiler.
_HOMES = {
    "Fault": "runtime.fault",
    "Interpreter": "runner.interpreted",
    "SynacError": "errors",
    "decompile": "tools.decompiler.module",
    "read_program": "runner.programs",
    "read_symbols": "compiler.asm.symbols",
    "restore_machine": "runner.saves",
    "save_machine": "runner.saves",
    "transpile": "compiler.pipeline",
}

TYPE_CHECKING = False
if TYPE_CHECKING:
    from synac.compiler.asm.symbols import read_symbols
    from synac.compiler.pipeline import transpile
    from synac.errors import SynacError
    from synac.runner.interpreted import Interpreter
    from synac.runner.programs import read_program
    from synac.runner.saves import restore_machine, save_machine
    from synac.runtime.fault import Fault
    from synac.tools.decompiler.module import decompile
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'synac' has no attribute {name!r}")
        return getattr(__import__(f"synac.{_HOMES[name]}", fromlist=[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

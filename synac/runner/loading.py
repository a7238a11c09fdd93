"""From the name of a program or of a module to a machine that is ready to run."""

from __future__ import annotations

from synac.errors import SynacError
from synac.runner.modules import is_module, load_compiled, load_module
from synac.runner.programs import ProgramFile

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence

    from synac.runtime.fault import Fault
    from synac.runtime.machine import BaseMachine
    from synac.symbols import Symbols

COMPILED_ALREADY = "a module is compiled already; give its source these options"


class Runnable:
    """A program or a generated module, with its symbols."""

    def __init__(self, path: str, symbol_files: Sequence[str] = ()) -> None:
        self.path = path
        self.symbol_files = symbol_files
        self.program = None if is_module(path) else ProgramFile(path, symbol_files)
        self.inputs = self.program.inputs if self.program else [path, *symbol_files]
        self._scope: Mapping[str, int] | None = None

    def symbols(self) -> Symbols:
        if self.program:
            return self.program.symbols
        from synac.compiler.asm.symbols import read_symbol_files

        return read_symbol_files(self.symbol_files)

    def labels(self) -> Mapping[str, int]:
        from synac.compiler.codegen.scope import Scope

        self._scope = Scope(self.symbols()) if self._scope is None else self._scope
        return self._scope

    def describe(self, fault: Fault, machine: BaseMachine) -> str:
        """Describe a fault, with its source line and open calls if known."""
        from synac.runner.faults import described

        return described(fault, machine, self.symbols() if self.program else None)

    def compiled(self, optimize: bool = True, preboot: bool = False) -> BaseMachine:
        if self.program:
            return load_compiled(self.program.runnable(), optimize, preboot)
        if preboot or not optimize:
            raise SynacError(COMPILED_ALREADY)
        return load_module(self.path)

    def interpreted(self) -> BaseMachine:
        return self.interpreter()()

    def interpreter(self) -> Callable[[], BaseMachine]:
        """Return a function that makes interpreters, with no more reading of files."""
        from synac.runner.interpreted import Interpreter

        if self.program:
            words = self.program.words
            return lambda: Interpreter(words)
        from synac.runner.internals import set_in_transit
        from synac.runner.stored import read_module

        start = read_module(self.path).start
        machine = Interpreter(start.memory)
        machine.registers, machine.stack = list(start.registers), list(start.stack)
        machine.pc, machine.origin = start.pc, start.origin
        set_in_transit(machine, b"", start.output)
        return machine.copy

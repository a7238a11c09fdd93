"""The program that a command looks at, and in which state."""

from argparse import Namespace

from synac.compiler.analysis.runs.preboot import Start, start_of
from synac.files.disk import check_output
from synac.files.image import digest
from synac.runner.interpreted import Interpreter
from synac.runner.programs import ProgramFile
from synac.runner.saves import restore_machine


def subject(options: Namespace) -> tuple[ProgramFile, Start]:
    """Return the program, in the state that `--preboot` or `--load` asks for."""
    file = ProgramFile(options.program, options.symbols)
    if not getattr(options, "check", False):
        saves = [options.load] if options.load else []
        check_output(options.output or "-", file.inputs + saves)
    if options.load is None:
        return file, start_of(file.words, options.preboot)
    restore_machine(game := Interpreter(file.words), options.load)
    origin = digest(file.words)
    return file, Start(game.memory, game.pc, game.registers, game.stack, b"", origin)

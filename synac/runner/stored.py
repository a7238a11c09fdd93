"""Reading the state that a generated module starts in, without running any of it.

Every format holds that state in the same few assignments. So this serves the tools that
look at a module, and is also the one migration: an old module's state is compiled anew.
"""

import ast
import operator
from itertools import chain
from typing import Any, NamedTuple

from synac.compiler.analysis.runs.preboot import Start
from synac.errors import SynacError
from synac.files.checksum import has_conflict
from synac.runner.header import FIRST_WITH_CHECKSUM, read_generated
from synac.runtime.image import is_as_compiled, unpack_image
from synac.runtime.opcodes import MEMORY_SIZE, OUT
from synac.source import Linked, SourceMap, Statement
from synac.symbols import Symbols

OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
WANTED = "at_", "MEMORY", "BOOT_"


class Contents(NamedTuple):
    start: Start
    symbols: Symbols  # its labels, if it has any


def read_module(path: str) -> Contents:
    """Read the starting state of a generated module.

    An edited module is refused, since its memory no longer says what it does.
    """
    source, version = read_generated(path)
    if has_conflict(source):
        raise SynacError(f"{path} holds a merge conflict; compile its source again")
    if version >= FIRST_WITH_CHECKSUM and not is_as_compiled(source):
        raise SynacError(
            f"{path} was edited or merged after synac wrote it, so its memory does not "
            "say what it does; give its source, or compile that again"
        )
    try:
        return _Reader(ast.parse(source)).contents()
    except (SyntaxError, ValueError, TypeError, LookupError, RecursionError):
        raise SynacError(f"{path} is damaged, so its memory cannot be read") from None


class _Reader:
    """Evaluates just the expressions that the templates write."""

    def __init__(self, tree: ast.Module) -> None:
        self.values: dict[str, Any] = {}
        self.pieces: set[str] = set()
        self.end = 0  # of the last piece
        for statement in tree.body:
            match statement:
                case ast.Assign([ast.Name(name)], value) if name.startswith(WANTED):
                    self.values[name] = self._value(value)
                    if name.startswith("at_") and isinstance(value, ast.Call):
                        self.values[name] = Linked(self.values[name], ((name[3:], 1),))
                        self.pieces.add(name)

    def contents(self) -> Contents:
        values, pieces = self.values, self.values["MEMORY"]
        labels = {name[3:]: int(a) for name, a in values.items() if name in self.pieces}
        symbols = Symbols()
        if not labels:
            words = unpack_image(pieces).tolist()
        else:
            words, statements = [0] * MEMORY_SIZE, []
            for start, rows in sorted(pieces.items()):
                own = list(chain(*rows))
                words[start : start + len(own)] = own
                places = range(start, start + len(own))
                statements.append(Statement(places, "", 0, "", "", (), is_code=True))
            symbols = Symbols(
                labels, source=SourceMap(words, statements, labels, {}, frozenset())
            )
        if len(words) != MEMORY_SIZE or not all(0 <= word < 65536 for word in words):
            raise ValueError
        start = Start(list(map(int, words)))
        if "BOOT_PC" in values:
            start = Start(
                start.memory,
                int(values["BOOT_PC"]),
                values["BOOT_REGISTERS"],
                list(map(int, values["BOOT_STACK"])),
                values["BOOT_OUTPUT"],
                values["BOOT_ORIGIN"],
            )
        return Contents(start, symbols)

    def _value(self, node: ast.expr | None) -> Any:
        match node:
            case ast.Constant(value):
                return value
            case ast.Name(name):
                return self.values[name]
            case ast.UnaryOp(ast.USub(), operand):
                return -self._value(operand)
            case ast.BinOp(left, op, right):
                a, b = self._value(left), self._value(right)
                if not isinstance(b, int) or (
                    not isinstance(a, int) and len(a) * b > MEMORY_SIZE
                ):
                    raise ValueError
                return OPERATORS[type(op)](a, b)
            case ast.List(items) | ast.Tuple(items):
                return list(map(self._value, items))
            case ast.Dict(keys, items):
                return dict(
                    zip(map(self._value, keys), map(self._value, items), strict=True)
                )
            case ast.Call(ast.Name("outs"), [text]):
                return [word for byte in self._value(text) for word in (OUT, byte)]
            case ast.Call(ast.Name("piece"), [length], keywords):
                start = self._value(keywords[0].value) if keywords else self.end
                self.end = start + self._value(length)
                return start
        raise ValueError

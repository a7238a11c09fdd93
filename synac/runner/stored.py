"""Reading the memory of a generated module, without running any of it."""

import ast
import operator
from itertools import chain
from typing import Any

from synac.analysis.preboot import Start
from synac.errors import SynacError
from synac.files.disk import read_bytes
from synac.runner.contract import FORMAT
from synac.runner.modules import module_format
from synac.runtime.machine import unpack_image
from synac.runtime.opcodes import MEMORY_SIZE, OUT
from synac.source import Linked, SourceMap, Statement
from synac.symbols import Symbols

OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
WANTED = "at_", "MEMORY", "BOOT_"


def read_module(path: str) -> tuple[Start, Symbols]:
    """The state that it starts in, and its labels if it has any."""
    if (version := module_format(path)) is None:
        raise SynacError(f"{path} is not a module that `synac compile` generated")
    if version > FORMAT:
        raise SynacError(f"{path} comes from a newer synac; upgrade to read it")
    try:
        return _Reader(ast.parse(read_bytes(path))).contents()
    except (SyntaxError, ValueError, TypeError, LookupError, RecursionError) as error:
        if isinstance(error, SynacError):
            raise
        raise SynacError(f"{path} is damaged, so its memory cannot be read") from None


class _Reader:
    """It knows just the expressions that the templates write."""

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

    def contents(self) -> tuple[Start, Symbols]:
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
            state = (
                int(values["BOOT_PC"]),
                values["BOOT_REGISTERS"],
                values["BOOT_STACK"],
            )
            start = Start(start.memory, *state, origin=values["BOOT_ORIGIN"])
        return start, symbols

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

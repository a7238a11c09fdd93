"""A function as text, which is the same for any two that differ only in identity.

Nodes are numbered in reverse postorder. A variable has its own name, with a number if
an earlier one has that name too.
"""

from collections import Counter
from collections.abc import Iterable

from synac.compiler.ir.expressions import Expr, Var
from synac.compiler.ir.function import (
    Branch,
    Effect,
    Exit,
    Function,
    Guard,
    Jump,
    Let,
    Step,
    Text,
)
from synac.compiler.ir.operations import Apply


def as_text(function: Function) -> str:
    return "\n".join(_Writer(function).lines())


class _Writer:
    def __init__(self, function: Function) -> None:
        self.labels = {node: f"n{n}" for n, node in enumerate(function.nodes())}
        self.names: dict[Var, str] = {}
        self.uses = Counter[str]()

    def lines(self) -> Iterable[str]:
        for node, label in self.labels.items():
            yield f"{label}({self._list(node.params)}):"
            yield from (f"  {self._step(step)}" for step in node.steps())

    def _step(self, step: Step) -> str:
        match step:
            case Let(var, value):
                return f"{self._value(var)} = {self._value(value)}"
            case Effect(op, args):
                return self._value(op(*args))
            case Text(data):
                return f"text {bytes(data)!r}"
            case Guard(condition, way_out):
                return f"if {self._value(condition)}: {self._step(way_out)}"
            case Jump(node, args):
                return f"{self.labels[node]}({self._list(args)})"
            case Branch(condition, yes, no):
                ways = f"{self._step(yes)} else {self._step(no)}"
                return f"if {self._value(condition)}: {ways}"
            case Exit(via, target, _, registers, pushes):
                state = [f"r{r}={self._value(value)}" for r, value in registers.items()]
                state += [f"push={self._value(value)}" for value in pushes]
                return " ".join(["exit", via.name.lower(), self._value(target), *state])

    def _list(self, values: Iterable[Expr]) -> str:
        return ", ".join(map(self._value, values))

    def _value(self, expr: Expr) -> str:
        if isinstance(expr, Apply):
            return f"{expr.op.name.lower()}({self._list(expr.args)})"
        if isinstance(expr, int):
            return str(int(expr))
        if expr not in self.names:
            self.uses[expr.name] += 1
            count = self.uses[expr.name]
            self.names[expr] = expr.name if count == 1 else f"{expr.name}.{count}"
        return self.names[expr]

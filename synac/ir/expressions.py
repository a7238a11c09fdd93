"""Values: numbers, variables that are assigned once, and operations on them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

MASK = 32767  # the largest narrow word
WIDE = 65535  # the largest word


@dataclass(eq=False, slots=True)
class Var:
    name: str  # what to call it if that name is free
    address: int  # of the instruction that made it

    def __repr__(self) -> str:
        return f"{self.name}@{self.address}"


class Op(NamedTuple):
    name: str
    args: tuple[Expr, ...] = ()

    def __repr__(self) -> str:
        return f"{self.name}({', '.join(map(repr, self.args))})"


Expr = int | Var | Op

# Operations that depend on their arguments alone.
ARITHMETIC: dict[str, Callable[..., int]] = {
    "add": lambda a, b: (a + b) & MASK,
    "sub": lambda a, b: (a - b) & MASK,
    "mult": lambda a, b: (a * b) & MASK,
    "not": lambda a: ~a & MASK,
    "plus": lambda a, b: a + b,  # these four do not wrap
    "minus": lambda a, b: a - b,
    "times": lambda a, b: a * b,
    "invert": lambda a: ~a,
    "mod": lambda a, b: a % b,
    "and": lambda a, b: a & b,
    "or": lambda a, b: a | b,
    "xor": lambda a, b: a ^ b,
    "eq": lambda a, b: int(a == b),
    "ne": lambda a, b: int(a != b),
    "gt": lambda a, b: int(a > b),
    "le": lambda a, b: int(a <= b),
    "least": lambda *values: min(values),
    "either": lambda a, b: int(bool(a or b)),
    "both": lambda a, b: int(bool(a and b)),
    "select": lambda condition, a, b: a if condition else b,
}
OPPOSITE = {"eq": "ne", "ne": "eq", "gt": "le", "le": "gt"}

# Also pure:
#   register(n)          rn as the machine holds it
#   tuple(...), item(x, n, size), found(x) several results; one; whether x is not None
#   unless_same(new, old)                  a carried result, or the register as it was
#   row(routine, *key)                     the cached results that share this key
#   guarded(address, value)    whether storing that would change compiled code
#   load(address), stack_empty(), input_empty(), overflow(), late(), has(row, index)
# And these do something, so they are never moved or dropped:
#   pop(address)         faults at that instruction if the stack is empty; pop() cannot
#   read()               the next byte of input
#   operand(address, word, r0, ..., r7)    the register that a patched operand names
#   call(routine, room, *arguments), ask(routine, row, index, *arguments), result()
#                        a routine's function, behind the cache or not; see calling.py
#   room(routine), recall(debug, routine, row, index, *arguments)     from a block
#   steps()              the instructions that this call has counted
#   invoke(site, target, *arguments), unpile()      for decompiled code; see lifting.py
EFFECTS = frozenset(
    "pop read operand call ask result room recall steps invoke unpile".split()
)


def op(name: str, *args: Expr) -> Op:
    return Op(name, args)


def args_of(expr: Expr, name: str) -> tuple[Expr, ...]:
    """The arguments of an operation with this name, or () for anything else."""
    return expr.args if isinstance(expr, Op) and expr.name == name else ()


def variables(expr: Expr) -> Iterator[Var]:
    if isinstance(expr, Var):
        yield expr
    elif isinstance(expr, Op):
        for arg in expr.args:
            yield from variables(arg)


def operations(expr: Expr) -> Iterator[Op]:
    if isinstance(expr, Op):
        yield expr
        for arg in expr.args:
            yield from operations(arg)


def has_effect(expr: Expr) -> bool:
    return any(operation.name in EFFECTS for operation in operations(expr))


def reads_memory(expr: Expr) -> bool:
    return any(operation.name == "load" for operation in operations(expr))


def substitute(expr: Expr, values: Mapping[Var, Expr]) -> Expr:
    """Replace variables, and the variables in their replacements."""
    while isinstance(expr, Var) and expr in values:
        expr = values[expr]
    if isinstance(expr, Op) and expr.args:
        return Op(expr.name, tuple([substitute(arg, values) for arg in expr.args]))
    return expr

"""Python names for variables: a register's own name, wherever that is free."""

from collections import defaultdict
from collections.abc import Container, Iterator
from itertools import count

from synac.compiler.ir.expressions import Var, variables
from synac.compiler.ir.function import Function, Let
from synac.compiler.ir.liveness import read_after
from synac.symbols import Symbols
from synac.text.names import identifier


def name_variables(
    function: Function, by_address: bool = True, avoided: Container[str] = ()
) -> dict[Var, str]:
    """Name each variable.

    Where a name is taken, its address is added, or else a number.
    """
    nodes = function.nodes()
    lets = [s.var for node in nodes for s in node.body if isinstance(s, Let)]
    if not (lets or function.entry.params) and len(nodes) == 1:
        return {}
    conflicts = _conflicts(function)
    # A parameter shares a name with its arguments if it can, so edges need no copies.
    # Going backwards serves back edges before the edges that only enter a loop.
    groups: dict[Var, list[Var]] = {}
    for var in (*(param for node in nodes for param in node.params), *lets):
        groups[var] = [var]
    edges = (edge for node in reversed(nodes) for edge in node.edges)
    copies = [(p, arg) for e in edges for p, arg in e.moves() if isinstance(arg, Var)]
    # Copies within one register go first, so that registers keep their own names.
    for param, arg in sorted(copies, key=lambda copy: copy[0].name != copy[1].name):
        mine, other = groups[param], groups[arg]
        if mine is not other and all(conflicts[var].isdisjoint(other) for var in mine):
            mine += other
            groups.update(dict.fromkeys(other, mine))

    read = set(variables(*function.reads()))
    names = {var: "_" for var in lets if var not in read}
    for var, group in groups.items():
        if var not in names:
            taken = {names.get(other) for each in group for other in conflicts[each]}
            name = next(
                n
                for n in _candidates(var, by_address)
                if n not in taken and n not in avoided
            )
            names.update(dict.fromkeys(group, name))
    return names


def _candidates(var: Var, by_address: bool) -> Iterator[str]:
    yield var.name
    stem = f"{var.name}_{var.address}" if by_address else var.name
    yield stem
    yield from (f"{stem}_{number}" for number in count(2))


def _conflicts(function: Function) -> dict[Var, set[Var]]:
    """Return the interference graph: which variables are live at the same time."""
    conflicts: dict[Var, set[Var]] = defaultdict(set)

    def assign(assigned: list[Var], live: set[Var]) -> None:
        live.update(assigned)
        for var in assigned:
            for other in live - {var}:
                conflicts[var].add(other)
                conflicts[other].add(var)
        live.difference_update(assigned)

    for node, after in read_after(function).items():
        live = set(after)
        for step in reversed(node.steps()):
            if isinstance(step, Let):
                assign([step.var], live)
            live.update(variables(*step.reads()))
        assign(node.params, live)
    return conflicts


def routine_name(entry: int, symbols: Symbols, kind: str = "routine") -> str:
    name = identifier(symbols.names.get(entry, ""))
    return f"{kind}_{entry}_{name}" if name else f"{kind}_{entry}"

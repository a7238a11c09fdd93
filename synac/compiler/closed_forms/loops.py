"""From a loop of the IR to the paths round it, and to each path's recurrence."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TypeVar

from synac.compiler.closed_forms.algebra import Unsolvable
from synac.compiler.closed_forms.recurrences import Recurrence
from synac.compiler.closed_forms.symbolic import Path, Values, explore
from synac.compiler.ir.expressions import Expr, args_of, op_of, parts
from synac.compiler.ir.function import Function, Node
from synac.compiler.ir.operations import Op

P = TypeVar("P", bound=Path)


def trips_of(function: Function, header: Node, body: set[Node]) -> list[Path]:
    paths = explore(partial(Path, function), lambda path: path.follow(header, {}, body))
    return usual_first(paths)


def usual_first(paths: Iterable[P]) -> list[P]:
    """Sort paths so that those for special values come last."""
    return sorted(paths, key=lambda p: [*map(op_of, p.conditions)].count(Op.EQ))


def step_of(header: Node, path: Path) -> Values:
    """Return the next value of each variable, and of each word that is stored."""
    step = dict[Expr, Expr](zip(header.params, path.values, strict=True))
    return step | {Op.LOAD(address): value for address, value in path.stored.items()}


def recurrence_of(
    header: Node,
    path: Path,
    also_wanted: Iterable[Expr] = (),
    kind: Callable[[Mapping[Expr, Expr], list[Expr]], Recurrence] = Recurrence,
) -> Recurrence:
    step = step_of(header, path)
    changes = [new for old, new in step.items() if new != old]
    tested = [test.args[0] for test in path.code_tests]
    addresses = [*path.stored, *path.loaded, *tested]
    recurrence = kind(
        step, [*path.conditions, *changes, *addresses, *path.narrow, *also_wanted]
    )
    for unknown in recurrence.followed:  # a copy of a wide word would be wide
        path.computed_with(unknown)
        path.computed_with(step[unknown])
    # Other words than these are only read, and are not taken to be narrow.
    fixed = [address for word in path.narrow for address in args_of(word, Op.LOAD)]
    fixed += addresses if path.stored else tested
    if any(step.get(part, part) != part for part in parts(*fixed)):
        raise Unsolvable
    return recurrence

"""Loop acceleration: make at once all the iterations that are sure to take the same
path.

                                  while True:
    while True:                       if n <= 32767 and x <= 32767 and n:
        if not n: break     ->            x, n = x + 3 * n, 0
        x += 3; n -= 1                if not n: break
                                      x += 3; n -= 1

The loop itself stays. It makes the last iteration, and every iteration that is unusual:
with a wide word, across a wrap, or with a write to code. One that never ends still
never does.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from synac.compiler.closed_forms.algebra import Unsolvable
from synac.compiler.closed_forms.loops import recurrence_of, trips_of
from synac.compiler.closed_forms.symbolic import Path, can_follow
from synac.compiler.closed_forms.trips import sure_trips
from synac.compiler.ir.copying import fresh
from synac.compiler.ir.expressions import op_of, parts
from synac.compiler.ir.function import Function, Jump, Node
from synac.compiler.ir.operations import Op
from synac.compiler.optimizer.shortcuts import Shortcut, Writer, assumptions, put_before
from synac.compiler.optimizer.tidying import tidy

MAX_SHORTCUTS = 3  # for one loop: each is tested on every iteration
MIN_TRIPS = 4  # fewer do not repay a costly operation
COSTLY = Op.POWER, Op.GEOMETRIC_SUM, Op.BINOMIAL


def accelerate_loops(function: Function) -> None:
    loops = function.loops()
    shortcuts: dict[Node, list[Node]] = {}  # by the loop's header
    for header, body in loops.items():
        inner = (body & loops.keys()) - {header}
        if inner <= shortcuts.keys() and can_follow(body):
            if added := _accelerate(function, header, {h: shortcuts[h] for h in inner}):
                shortcuts[header] = added
    if shortcuts:
        tidy(function)


def _accelerate(
    function: Function, header: Node, inner: dict[Node, list[Node]]
) -> list[Node]:
    """Give a loop shortcuts, if a path that takes those of its inner loops has one."""

    def is_usual(path: Path) -> bool:
        return all(path.nodes & {*inner[each]} for each in path.nodes & inner.keys())

    added: list[Node] = []
    # With two paths, a stretch of one and an iteration of the other may repeat in turn.
    for _ in range(2):
        body = function.loops()[header]
        paths = trips_of(function, header, body)
        found = list(_shortcuts(header, paths))
        if not any(is_usual(path) for path, _ in found):
            break
        found.sort(key=lambda pair: not is_usual(pair[0]))
        for _, shortcut in reversed(found[:MAX_SHORTCUTS]):
            entries = [
                e
                for n in {*function.nodes()} - body
                for e in n.edges
                if e.node is header
            ]
            is_once = shortcut.worth is not None and len(paths) == len(entries) == 1
            if is_once and Op.EQ not in map(op_of, shortcut.conditions):
                added.append(put_before(shortcut, entries[0]))
            else:
                added.append(_put_inside(shortcut, function, header))
        if len(paths) == 1 or inner:
            break
    return added


def _shortcuts(header: Node, paths: list[Path]) -> Iterator[tuple[Path, Shortcut]]:
    for path in paths:
        if not any(each.printed for each in paths):
            with suppress(Unsolvable):
                yield path, _shortcut(header, path)


def _shortcut(header: Node, path: Path) -> Shortcut:
    recurrence = recurrence_of(header, path)
    further, needs = sure_trips(recurrence, path.conditions)
    if isinstance(further, int) and further < MIN_TRIPS:
        raise Unsolvable
    last = partial(recurrence.after, further)
    conditions = [
        *assumptions(path),
        *path.conditions,
        *recurrence.preconditions,
        *needs,
    ]
    shortcut = Shortcut(conditions, [*map(last, path.values)])
    shortcut.effects = [Op.STORE(a, last(value)) for a, value in path.stored.items()]
    if any(op_of(p) in COSTLY for p in parts(*shortcut.values, *shortcut.effects)):
        shortcut.worth = Op.PAYS(further, MIN_TRIPS)
    shortcut.names = {further: "trips"}
    shortcut.names |= {
        v: p.name for p, v in zip(header.params, shortcut.values, strict=True)
    }
    if 0 in conditions:
        raise Unsolvable
    return shortcut


def _put_inside(shortcut: Shortcut, function: Function, header: Node) -> Node:
    """Put a shortcut at the top of a loop. The header's code moves to a new node."""
    address, params = header.address, fresh(header.params)
    header.has_shortcut = True
    rest = Node(address, params, header.body, header.end)
    header.body, header.end = [], Jump(rest, [])
    function.substitute(dict(zip(header.params, params, strict=True)))
    writer = Writer(shortcut, {}, address)
    taken = writer.node(Jump(rest, writer.values, address))
    header.end = Jump(writer.test(taken, Jump(rest, [*header.params], address)), [])
    return taken

"""Loop acceleration: make at once all the trips that are sure to take the same path.

                                  while True:
    while True:                       if n <= 32767 and x <= 32767 and n:
        if not n: break     ->            x, n = x + 3 * n, 0
        x += 3; n -= 1                if not n: break
                                      x += 3; n -= 1

The loop itself stays. It makes the last trip, and every trip that is unusual: with a
wide word, across a wrap, or with a write to code. One that never ends still never does.
A loop that prints memory word by word prints a slice of it instead.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from synac.closed_forms.algebra import Unsolvable, canonical, combine
from synac.closed_forms.recurrences import Recurrence
from synac.closed_forms.symbolic import ATTEMPT_COST, Path, explore
from synac.closed_forms.trips import sure_trips
from synac.ir.expressions import Expr, Var, args_of, op_of, operations, parts
from synac.ir.function import Effect, Function, Jump, Node, Text
from synac.ir.intervals import MASK
from synac.ir.operations import Apply, Op
from synac.optimizer.shortcuts import Shortcut, Writer, assumptions, tidy

MAX_SHORTCUTS = 3  # for one loop: each is tested on every trip
MIN_TRIPS = 4  # fewer do not repay a slice of memory, or a costly operation
COSTLY = Op.PUT_RUN, Op.POWER, Op.GEOMETRIC_SUM, Op.BINOMIAL
FOLLOWED = (
    Op.STORE,
    Op.PUT,
    Op.CALL,
    Op.RESULT,
    Op.SHORTCUT,
)  # of the operations that act


def accelerate_loops(function: Function) -> None:
    loops = function.loops()
    shortcuts: dict[Node, list[Node]] = {}  # by the loop's header
    for header, body in loops.items():
        inner = (body & loops.keys()) - {header}
        if inner <= shortcuts.keys() and all(map(_can_be_followed, body)):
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
    # With two paths, a stretch of one and a trip of the other may repeat in turn.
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
                added.append(_put_before(shortcut, entries[0]))
            else:
                added.append(_put_inside(shortcut, function, header))
        if len(paths) == 1 or inner:
            break
    return added


def trips_of(function: Function, header: Node, body: set[Node]) -> list[Path]:
    """The paths round a loop. Those for special values come last."""
    paths = explore(partial(Path, function), lambda path: path.follow(header, {}, body))
    return sorted(paths, key=lambda p: [*map(op_of, p.conditions)].count(Op.EQ))


def _can_be_followed(node: Node) -> bool:
    for step in node.steps():
        ops = [step.op] if isinstance(step, Effect) else []
        ops += [part.op for part in operations(*step.reads())]
        if isinstance(step, Text) or any(op.acts and op not in FOLLOWED for op in ops):
            return False
    return True


def _shortcuts(header: Node, paths: list[Path]) -> Iterator[tuple[Path, Shortcut]]:
    for path in paths:
        path.effort.spend(ATTEMPT_COST)
        if path.effort.is_spent:
            return
        if not (paths[1:] and any(each.printed for each in paths)):
            with suppress(Unsolvable):
                yield path, _shortcut(header, path)


def recurrence_of(header: Node, path: Path) -> Recurrence:
    step = dict[Expr, Expr](zip(header.params, path.values, strict=True))
    step |= {Op.LOAD(address): value for address, value in path.stored.items()}
    changes = [new for old, new in step.items() if new != old]
    tested = [test.args[0] for test in path.code_tests]
    addresses = [*path.stored, *path.loaded, *tested]
    recurrence = Recurrence(
        step, [*path.conditions, *changes, *addresses, *path.narrow]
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


def _shortcut(header: Node, path: Path) -> Shortcut:
    recurrence = recurrence_of(header, path)
    source = _source_of_text(path, recurrence)
    limits = [] if source is None else [combine(Op.SUB, MASK, source)]
    further, needs = sure_trips(recurrence, path.conditions, *limits)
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
    if source is not None:
        shortcut.effects.append(Op.PUT_RUN(source, Op.PLUS(further, 1)))
    if any(op_of(p) in COSTLY for p in parts(*shortcut.values, *shortcut.effects)):
        shortcut.worth = Op.PAYS(further, MIN_TRIPS)
    shortcut.names = {further: "trips"}
    shortcut.names |= {
        v: p.name for p, v in zip(header.params, shortcut.values, strict=True)
    }
    if 0 in conditions:
        raise Unsolvable
    return shortcut


def _source_of_text(path: Path, recurrence: Recurrence) -> Expr | None:
    """The address that a trip prints from, if it prints memory word by word."""
    match path.printed:
        case []:
            return None
        case [Apply(Op.LOAD, (address,))] if recurrence.stride(address) == 1:
            return canonical(address, recurrence.settled)
    raise Unsolvable


def _put_before(shortcut: Shortcut, entry: Jump) -> Node:
    """It is tried once, so a loop that is too short for it is not slowed down."""
    header, address = entry.node, entry.node.address
    writer = Writer(shortcut, dict(entry.moves()), address)
    taken = writer.node(Jump(header, writer.values, address))
    entry.node, entry.args = writer.test(taken, Jump(header, entry.args, address)), []
    return taken


def _put_inside(shortcut: Shortcut, function: Function, header: Node) -> Node:
    """The header's code moves to a new node, which the shortcut leads to as well."""
    address = header.address
    params = [Var(param.name, param.address) for param in header.params]
    rest = Node(address, params, header.body, header.end)
    header.body, header.end = [], Jump(rest, [])
    function.substitute(dict(zip(header.params, params, strict=True)))
    writer = Writer(shortcut, {}, address)
    taken = writer.node(Jump(rest, writer.values, address))
    header.end = Jump(writer.test(taken, Jump(rest, [*header.params], address)), [])
    return taken

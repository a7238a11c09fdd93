"""Loop idioms: a loop that fills, copies, scans, sums or prints memory gets a shortcut.

                                    if r0 < 8975 and ...:
    while True:                         trips = 8999 - r0
        memory[r0] = r6                 memory[r0 : r0 + trips] = [r6] * trips
        r0 += 1             ->          r0 += trips
        if r0 == 9000: break        while True: ...

`closed_forms/walks.py` says why that is the same. A shortcut costs as much as a good
many iterations, and a short loop should not pay for one. So it starts with a cheap
guess at the iterations that are left. Nothing says how long a scan will be, so there a
copy of the loop makes the first few iterations. Its test for having made them shows
that the pointer cannot wrap, and so takes the place of another.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import reduce

from synac.compiler.closed_forms.algebra import (
    MODULUS,
    SIGN,
    Unsolvable,
    polynomial,
    signed,
)
from synac.compiler.closed_forms.streams import WalkingPath, walking_paths
from synac.compiler.closed_forms.symbolic import can_follow
from synac.compiler.closed_forms.trips import Limit
from synac.compiler.closed_forms.walks import Walk
from synac.compiler.ir.copying import copy_nodes, single_entry
from synac.compiler.ir.expressions import (
    SMALL_NEGATIVE,
    Expr,
    Var,
    args_of,
    negated,
    operations,
    parts,
    substitute,
)
from synac.compiler.ir.function import (
    Branch,
    Effect,
    Function,
    Jump,
    Let,
    Node,
    ShortcutKind,
)
from synac.compiler.ir.operations import Apply, Op
from synac.compiler.optimizer.shortcuts import Shortcut, assumptions, put_before
from synac.compiler.optimizer.tidying import tidy_and_reuse

MIN_TRIPS = 24  # that repay a shortcut
MIN_PRINTED = 6  # the same, where each iteration calls `put`
FIRST_TRIPS = 16  # of a scan, before its shortcut is tried


def recognize_idioms(function: Function) -> None:
    loops, is_changed = function.loops(), False
    for header, body in loops.items():
        inner = (body & loops.keys()) - {header}
        is_plain = not header.has_shortcut and all(h.has_shortcut for h in inner)
        if is_plain and _has_pointer(body):
            # Each shortcut adds nodes, to the loops around it too.
            body = function.loops()[header] if is_changed else body
            with suppress(Unsolvable):
                _add_shortcut(function, header, body)
                is_changed = True
    if is_changed:
        tidy_and_reuse(function)


def _has_pointer(body: set[Node]) -> bool:
    steps = [step for node in body for step in node.steps()]
    accesses = [Apply(s.op, s.args) for s in steps if isinstance(s, Effect)]
    accesses += operations(*(expr for step in steps for expr in step.reads()))
    return any(
        op in (Op.LOAD, Op.STORE) and not isinstance(args[0], int)
        for op, args in accesses
    )


def _prints(body: set[Node]) -> bool:
    steps = (step for node in body for step in node.body)
    return any(isinstance(step, Effect) and step.op is Op.PUT for step in steps)


def _add_shortcut(function: Function, header: Node, body: set[Node]) -> None:
    if not can_follow(body):
        raise Unsolvable
    # A loop that calls a callback is copied for each one. To copy each of those again
    # for a scan is too much, so it gets a shortcut only for printing.
    is_iterator = header.address in function.iterators
    if is_iterator and not _prints(body):
        raise Unsolvable
    walk = Walk(header, _usual(walking_paths(function, header, body)))
    if is_iterator and walk.scans:
        raise Unsolvable
    shortcut = _shortcut(header, walk)
    pointer = _pointer(walk) if walk.scans else None
    before = single_entry(function, header, body)
    [entry] = before.edges
    if pointer:
        entry = _start_small(function, before, body, *pointer)
    put_before(shortcut, entry)


def _usual(paths: list[WalkingPath]) -> WalkingPath:
    """Return the path that a loop usually takes.

    If a loop goes round on either result of a scan, each stretch may be short.
    """
    for path in paths[:1]:
        if not any(negated(s) in other.scans for s in path.scans for other in paths):
            return path
    raise Unsolvable


def _shortcut(header: Node, walk: Walk) -> Shortcut:
    path, count = walk.path, walk.count()

    def counted(expr: Expr) -> Expr:
        return substitute(expr, {walk.trips: count})

    values = [counted(walk.final(value)) for value in path.values]
    effects = [op(*map(counted, args)) for op, args in walk.effects()]
    enough = MIN_PRINTED if path.printed else MIN_TRIPS
    conditions = [
        *(test for limit in walk.limits for test in _seems_long(limit, enough)),
        *assumptions(path),
        *path.conditions,
        *walk.preconditions(),
        Op.NE(count, 0),
        *map(counted, walk.checks()),
    ]
    if 0 in conditions or (isinstance(count, int) and count < enough):
        raise Unsolvable
    names = {
        counted(span.bounds(walk.trips)[1]): "stop" for span in walk.spans.values()
    }
    names |= {v: p.name for p, v in zip(header.params, values, strict=True)}
    return Shortcut(
        conditions, values, effects, None, names | {count: "trips"}, ShortcutKind.WALK
    )


def _seems_long(limit: Limit, trips: int) -> Iterator[Expr]:
    """Yield a cheap test that many iterations are left.

    It may be wrong, at a cost in speed.
    """
    terms = polynomial(limit.room)
    constant = terms.pop((), 0)
    is_simple = all(len(m) == 1 and signed(c) in (1, -1) for m, c in terms.items())
    if not (terms and is_simple):
        return
    above = [term for (term,), sign in terms.items() if sign == 1]
    below = [term for (term,), sign in terms.items() if sign != 1]
    # A word has no sign, so the constant's is guessed from the other terms.
    if above and constant > (SIGN if below else MODULUS - SMALL_NEGATIVE):
        constant -= MODULUS
    if isinstance(limit.speed, int):
        constant -= trips * limit.speed
    else:
        below.append(Op.TIMES(limit.speed, trips))
    if constant:
        (above if constant > 0 else below).append(max(constant, -constant))
    yield Op.GT(reduce(Op.PLUS, above or [0]), reduce(Op.PLUS, below or [0]))


def _pointer(walk: Walk) -> tuple[Expr, int]:
    """Return the variable or the fixed word that leads a scan along, and its stride."""
    for part in parts(walk.scans[0].args[0]):
        is_fixed_word = any(isinstance(a, int) for a in args_of(part, Op.LOAD))
        if part in walk.recurrence.step and (isinstance(part, Var) or is_fixed_word):
            if isinstance(stride := walk.recurrence.stride(part), int):
                return part, signed(stride)
    raise Unsolvable


def _start_small(
    function: Function, before: Node, body: set[Node], pointer: Expr, stride: int
) -> Jump:
    """Put a copy of the loop first. This gives the edge that goes on from there."""
    [entry] = before.edges
    header, address = entry.node, entry.node.address
    copies = copy_nodes(function, [node for node in function.nodes() if node in body])
    top = entry.node = copies[header]

    def position(node: Node) -> Let:
        values = dict(zip(header.params, node.params, strict=True))
        return Let(Var("word", address), substitute(pointer, values))

    first, now, far = position(before), position(top), Var("far", address)
    ahead = Op.ADD(first.var, FIRST_TRIPS * stride % MODULUS)
    before.body += first, Let(far, ahead)
    is_near = Op.GT(far, now.var) if stride > 0 else Op.GT(now.var, far)
    trip = Jump(Node(address, [], top.body, top.end), [], address)
    onward = Jump(header, [*top.params], address)
    top.body, top.end = [now], Branch(is_near, trip, onward, address)
    return onward

"""The worklist solver, which every iterative analysis uses.

An analysis has a *state* for each node of a graph. The states form a *lattice*: any
two have a *join*, which is true of whatever either of them is true of. The analysis
says what flows out of a node, given what holds at its start. The solver joins what
arrives at each node, and visits the node again whenever that has changed.

It ends if no state can grow for ever. The result is then a *fixed point*: each node's
state covers every path that leads there, however often that goes round a loop.
"""

import heapq
from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import count
from typing import TypeVar

N = TypeVar("N", bound=Hashable)
S = TypeVar("S")


def solve(
    initial: Mapping[N, S],
    flow: Callable[[N, S], Iterable[tuple[N, S]]],
    join: Callable[[S, S], S],
    rank: Callable[[N], int] = lambda _: 0,
) -> dict[N, S]:
    """Return the state of each node that the initial ones lead to.

    `flow` gives the nodes that follow one, each with the state that arrives there. Its
    last call for a node has that node's final state. Of the nodes that wait, the one
    of the lowest `rank` goes first, and of those the one that has waited longest.
    """
    states, turn = dict(initial), count()
    work = sorted((rank(node), next(turn), node) for node in states)
    waiting = set(states)
    while work:
        _, _, node = heapq.heappop(work)
        waiting.remove(node)
        for target, arriving in flow(node, states[node]):
            if target in states:
                arriving = join(states[target], arriving)
                if arriving == states[target]:
                    continue
            states[target] = arriving
            if target not in waiting:
                waiting.add(target)
                heapq.heappush(work, (rank(target), next(turn), target))
    return states

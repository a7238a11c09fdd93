"""Graph algorithms, written without recursion so that no program is too deep.

A node *dominates* another if every path from the root to that one passes through it.
A *strongly connected component* is a largest set of nodes that all lead to each other.
The *loop forest* nests each loop inside the smallest one that holds it.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

N = TypeVar("N", bound=Hashable)
Successors = Callable[[N], Iterable[N]]


def depth_first(
    roots: Iterable[N], successors: Successors[N]
) -> Iterator[tuple[N, bool]]:
    """Yield each reachable node with True on entry, and with False on leaving."""
    seen: set[N] = set()
    for root in roots:
        if root in seen:
            continue
        seen.add(root)
        yield root, True
        path = [(root, iter(successors(root)))]
        while path:
            for child in path[-1][1]:
                if child not in seen:
                    seen.add(child)
                    yield child, True
                    path.append((child, iter(successors(child))))
                    break
            else:
                yield path.pop()[0], False


def reachable(roots: Iterable[N], successors: Successors[N]) -> Iterator[N]:
    return (node for node, entering in depth_first(roots, successors) if entering)


def reverse_postorder(roots: Iterable[N], successors: Successors[N]) -> list[N]:
    """Return an order in which only the edges that close a cycle go backwards."""
    seen: set[N] = set()
    order: list[N] = []
    path: list[N] = []  # written out, since the compiler spends much of its time here
    waiting = [iter(roots)]
    while waiting:
        for node in waiting[-1]:
            if node not in seen:
                seen.add(node)
                path.append(node)
                waiting.append(iter(successors(node)))
                break
        else:
            waiting.pop()
            if path:
                order.append(path.pop())
    return order[::-1]


def predecessors(nodes: Iterable[N], successors: Successors[N]) -> dict[N, list[N]]:
    sources: dict[N, list[N]] = {node: [] for node in nodes}
    for node in sources:
        for target in successors(node):
            sources[target].append(node)
    return sources


def components(nodes: Iterable[N], successors: Successors[N]) -> list[list[N]]:
    """Return the strongly connected components, each before those that it leads to."""
    order = reverse_postorder(nodes, successors)
    groups: list[list[N]] = []
    depth = 0
    sources = predecessors(order, successors)
    for node, entering in depth_first(order, sources.__getitem__):
        if entering:
            if not depth:
                groups.append([])
            groups[-1].append(node)
        depth += 1 if entering else -1
    return groups


def component_numbers(nodes: Iterable[N], successors: Successors[N]) -> dict[N, int]:
    """Number the nodes, so that two have the same number if each leads to the other."""
    groups = components(nodes, successors)
    return {node: number for number, group in enumerate(groups) for node in group}


def roots_of(nodes: Iterable[N], successors: Successors[N]) -> list[N]:
    """Return a smallest set of nodes from which all the others can be reached."""
    roots: list[N] = []
    depth = 0
    for node, entering in depth_first(reverse_postorder(nodes, successors), successors):
        if entering and not depth:
            roots.append(node)
        depth += 1 if entering else -1
    return roots


def dominators(order: list[N], successors: Successors[N]) -> dict[N, N]:
    """Return each node's immediate dominator, given a reverse postorder."""
    rank = {node: index for index, node in enumerate(order)}
    parent, sources = {order[0]: order[0]}, predecessors(order, successors)
    changed = True
    while changed:
        changed = False
        for node in order[1:]:
            common, *others = (source for source in sources[node] if source in parent)
            below: set[N] = set()  # nodes that `common` is known to dominate
            for other in others:
                while common != other and other not in below:
                    if rank[common] > rank[other]:
                        common = parent[common]
                    else:
                        below.add(other)
                        other = parent[other]
            changed |= parent.get(node) != common
            parent[node] = common
    return parent


def dominated_by(parents: dict[N, N]) -> dict[N, range]:
    """Return, for each node, the numbers of all that it dominates.

    The first is its own.
    """
    children: dict[N, list[N]] = {node: [] for node in parents}
    root, *others = parents
    for node in others:
        children[parents[node]].append(node)
    entered: dict[N, int] = {}
    numbers: dict[N, range] = {}
    for node, entering in depth_first([root], children.__getitem__):
        if entering:
            entered[node] = len(entered)
        else:
            numbers[node] = range(entered[node], len(entered))
    return numbers


def loop_forest(roots: Iterable[N], successors: Successors[N]) -> dict[N, list[N]]:
    """Return each loop's header and members, inner loops first.

    An inner loop appears among the members as its header alone. Where a loop has
    several entries, its header is the one that the search met first.
    """
    entered: dict[N, int] = {}
    left: dict[N, int] = {}
    for time, (node, entering) in enumerate(depth_first(roots, successors)):
        (entered if entering else left)[node] = time
    sources = predecessors(entered, successors)
    outer: dict[N, N] = {}

    def outermost(node: N) -> N:
        path = []
        while node in outer:
            path.append(node)
            node = outer[node]
        outer.update(dict.fromkeys(path, node))
        return node

    loops: dict[N, list[N]] = {}
    for header in reversed(entered):
        below = range(entered[header], left[header])
        work = [source for source in sources[header] if entered[source] in below]
        if work:
            loops[header] = [header]
        while work:
            node = outermost(work.pop())
            if node != header:
                outer[node] = header
                loops[header].append(node)
                work += (source for source in sources[node] if entered[source] in below)
    return loops


def loop_body(loops: dict[N, list[N]], header: N) -> Iterator[N]:
    """Return every node of a loop in a forest, those of its inner loops included."""
    return reachable([header], lambda node: loops.get(node, ()))


def loop_heights(loops: dict[N, list[N]]) -> dict[N, int]:
    """Return how many levels of loops each loop holds, counting itself."""
    heights: dict[N, int] = {}
    for header, members in loops.items():
        heights[header] = 1 + max(heights.get(member, 0) for member in members)
    return heights

"""Jump threading: an edge that decides the next branch goes straight past it.

    if a: flag = 0                      if a: B
    else: flag = 1              ->      else: A
    if flag: A else: B

The edge gets its own copy of the node that it leads to, and folding then decides the
branch there. A copy does what the original would. No loop's header is copied, so each
loop still has one way in.
"""

from synac.ir.copying import copy_nodes
from synac.ir.function import Branch, Function, Jump, Let, Node
from synac.optimizer.fold import Folder
from synac.optimizer.fuse import fuse_comparisons
from synac.optimizer.tidying import tidy

MAX_COPIED = 4  # statements before the branch
MAX_ROUNDS = 3  # a threaded edge may decide the branch after that too
MAX_EDGES = 12  # in one round


def thread_jumps(function: Function) -> None:
    if function.routine and function.routine.memoized:  # the cache sets its speed
        return
    for _ in range(MAX_ROUNDS):
        if not (edges := _deciding_edges(function)[:MAX_EDGES]):
            return
        for edge in edges:
            if any(edge in node.edges for node in function.nodes()):
                edge.node = copy_nodes(function, [edge.node])[edge.node]
        tidy(function)
        fuse_comparisons(function)


def _deciding_edges(function: Function) -> list[Jump]:
    """Only where code repeats, since each copy costs lines."""
    forest = function.loop_forest()
    if not (forest or function.routine):
        return []
    looping = set[Node]().union(*forest.values())
    return [
        edge
        for node, edges in function.incoming().items()
        if (function.routine or node in looping) and node not in forest
        if len(edges) > 1 and len(node.body) <= MAX_COPIED
        for edge in edges
        if _decides(edge)
    ]


def _decides(edge: Jump) -> bool:
    node, folder = edge.node, Folder()
    if not isinstance(node.end, Branch):
        return False
    folder.definitions.update(edge.moves())
    for step in node.body:
        if isinstance(step, Let):
            folder.definitions[step.var] = folder.fold(step.value)
    return isinstance(folder.fold(node.end.condition), int)

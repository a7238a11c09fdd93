"""Carrying facts about variables forward through the graph."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from synac.compiler.ir.function import Jump

K = TypeVar("K")
V = TypeVar("V")


def common_facts(edges: Sequence[Jump], facts: Mapping[Jump, dict[K, V]]) -> dict[K, V]:
    """Return what holds on all the edges seen so far, when going in reverse postorder.

    Back edges are not seen, and need not be: no variable from before a loop changes in
    it. Facts about memory are another matter.
    """
    first, *others = [facts[edge] for edge in edges if edge in facts] or [{}]
    return {k: v for k, v in first.items() if all(each.get(k) == v for each in others)}

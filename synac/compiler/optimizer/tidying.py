"""Clearing up after a pass that has added nodes, which uncovers more to fold."""

from synac.compiler.ir.function import Function
from synac.compiler.optimizer.dead import drop_dead_values
from synac.compiler.optimizer.flow import (
    drop_constant_parameters,
    join_nodes,
    skip_empty_nodes,
)
from synac.compiler.optimizer.fold import fold_constants
from synac.compiler.optimizer.ranges import narrow_ranges
from synac.compiler.optimizer.reuse import reuse_values

TIDYING = (
    drop_constant_parameters,
    fold_constants,
    narrow_ranges,
    fold_constants,
    join_nodes,
    drop_constant_parameters,  # of nodes that have lost an edge
    fold_constants,
    join_nodes,
    drop_dead_values,
    skip_empty_nodes,
)


def tidy(function: Function) -> None:
    for transform in TIDYING:
        transform(function)


def tidy_and_reuse(function: Function) -> None:
    """Tidy up after a pass that may have added loads of what is known already."""
    tidy(function)
    reuse_values(function)
    tidy(function)

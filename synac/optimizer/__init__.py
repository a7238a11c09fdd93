"""The passes, in order. Each keeps the function's behaviour, and can be left out."""

from collections.abc import Callable

from synac.ir.function import Function
from synac.optimizer.dead import drop_dead_values
from synac.optimizer.flow import drop_constant_parameters, join_nodes, skip_empty_nodes
from synac.optimizer.fold import fold_constants
from synac.optimizer.fuse import fuse_comparisons
from synac.optimizer.masks import merge_masks
from synac.optimizer.ranges import narrow_ranges
from synac.optimizer.restore import group_restores
from synac.optimizer.reuse import reuse_values
from synac.optimizer.sink import sink_values
from synac.optimizer.stack import hold_pushes
from synac.optimizer.writeback import write_back_early

Pass = Callable[[Function], None]

PASSES: tuple[Pass, ...] = (
    hold_pushes,
    join_nodes,
    fold_constants,
    fuse_comparisons,  # while merging nodes still take every register as a parameter
    drop_constant_parameters,
    fold_constants,  # decides the tests of inlined return addresses
    join_nodes,
    reuse_values,
    fold_constants,
    fuse_comparisons,
    drop_constant_parameters,
    narrow_ranges,
    fold_constants,
    join_nodes,
    drop_constant_parameters,
    drop_dead_values,
    skip_empty_nodes,
    # The passes above take each argument to be a number or a variable, or a pure
    # operation on those. The ones below build larger expressions, so they come last.
    sink_values,
    merge_masks,
    write_back_early,
    group_restores,
)

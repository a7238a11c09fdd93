"""The passes, in order. Each keeps the function's behaviour, and can be left out.

A *pass* rewrites one function of the IR in place. Some run more than once, since each
uncovers work for the others.
"""

from collections.abc import Callable, Iterable

from synac.compiler.ir.function import Function
from synac.compiler.optimizer.acceleration import accelerate_loops
from synac.compiler.optimizer.dead import drop_dead_values
from synac.compiler.optimizer.flow import (
    drop_constant_parameters,
    join_nodes,
    skip_empty_nodes,
)
from synac.compiler.optimizer.fold import fold_constants
from synac.compiler.optimizer.fuse import fuse_comparisons
from synac.compiler.optimizer.idioms import recognize_idioms
from synac.compiler.optimizer.masks import merge_masks
from synac.compiler.optimizer.promotion import promote_words
from synac.compiler.optimizer.ranges import narrow_ranges
from synac.compiler.optimizer.recursion import solve_recursion
from synac.compiler.optimizer.reducible import make_reducible
from synac.compiler.optimizer.restore import group_restores
from synac.compiler.optimizer.reuse import reuse_values
from synac.compiler.optimizer.stack import virtualize_stack
from synac.compiler.optimizer.substitution import substitute_for_speed
from synac.compiler.optimizer.widths import expect_narrow_registers
from synac.compiler.optimizer.writeback import write_back_early

Pass = Callable[[Function], None]

# These take each argument to be a number or a variable, or a pure operation on those.
SIMPLIFY: tuple[Pass, ...] = (
    fold_constants,
    fuse_comparisons,  # while merging nodes still take every register as a parameter
    drop_constant_parameters,
    drop_dead_values,  # which leaves the rest much less to do
    fold_constants,  # decides the tests of inlined return addresses
    join_nodes,
    reuse_values,
    fuse_comparisons,
    drop_constant_parameters,
    narrow_ranges,
    fold_constants,
    join_nodes,
)
EARLY = virtualize_stack, *SIMPLIFY, drop_dead_values, skip_empty_nodes
PASSES: tuple[Pass, ...] = (
    *EARLY,
    accelerate_loops,
    solve_recursion,
    recognize_idioms,
    promote_words,
    expect_narrow_registers,
    substitute_for_speed,
    merge_masks,
    write_back_early,
    group_restores,
)
# For a block that seldom runs, all that counts is that it is short and soon compiled.
COLD: tuple[Pass, ...] = (
    virtualize_stack,
    fold_constants,
    drop_dead_values,
    narrow_ranges,
    fold_constants,
    join_nodes,
    drop_dead_values,
    substitute_for_speed,
    merge_masks,
    write_back_early,
    group_restores,
)


def run_passes(function: Function, passes: Iterable[Pass]) -> None:
    make_reducible(function)
    for transform in passes:
        transform(function)

"""Simplifying the lifted routines, now that it is known what their callers need."""

from synac.compiler.analysis.framework.traversal import reverse_postorder
from synac.compiler.optimizer.dead import drop_dead_values
from synac.compiler.optimizer.flow import join_nodes, skip_empty_nodes
from synac.compiler.optimizer.fold import fold_constants
from synac.compiler.optimizer.tidying import tidy
from synac.tools.decompiler.counting import close_loops
from synac.tools.decompiler.dataflow import callees_of
from synac.tools.decompiler.interfaces import drop_unused_parameters, trim_interfaces
from synac.tools.decompiler.lifting import LiftedProgram
from synac.tools.decompiler.naming import WordNames

AFTER_TRIMMING = fold_constants, drop_dead_values, skip_empty_nodes, join_nodes


def simplify(lifted: LiftedProgram, names: WordNames) -> frozenset[int]:
    """Simplify all routines, and return the words that have become locals."""
    routines, is_narrow = lifted.routines, lifted.outlines.analysis.is_narrow
    trim_interfaces(routines)
    callees = {e: [c.entry for c in callees_of(each)] for e, each in routines.items()}
    localized: set[int] = set()
    for entry in reversed(reverse_postorder(routines, callees.__getitem__)):
        routine = routines[entry]
        for transform in AFTER_TRIMMING:
            transform(routine.function)
        if words := lifted.variables.localize(routine, names.local):
            localized |= words
            tidy(routine.function)
        if is_narrow:
            close_loops(routine, routines)
    drop_unused_parameters(routines)
    return frozenset(localized)

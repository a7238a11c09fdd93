"""The call graph: which routines each routine may call, or jump to.

A call with a literal target is proved. Those through a register are assumed, and come
from `targets.py`.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from synac.compiler.analysis.basis import Basis
from synac.compiler.analysis.calls.routine_boundaries import Leads
from synac.compiler.analysis.calls.targets import TargetSearch
from synac.compiler.analysis.code.program import Program


class Call(NamedTuple):
    caller: int  # the routine that owns the instruction
    callee: int
    basis: Basis
    is_jump: bool  # it jumps or falls into the callee's code, and does not call it


@dataclass(frozen=True)
class CallGraph:
    calls: tuple[Call, ...]  # sorted, with one for each pair of routines and each way
    targets: Mapping[int, frozenset[int]]  # of each indirect call, by its address
    unbounded: frozenset[int] = frozenset()  # indirect calls and jumps to anywhere

    def callers(self, entry: int, basis: Basis | None = None) -> list[int]:
        """Return a routine's callers, optionally only those of one basis."""
        calls = (call for call in self.arriving(entry) if not call.is_jump)
        return [call.caller for call in calls if basis in (None, call.basis)]

    def arriving(self, entry: int) -> list[Call]:
        return self._by_callee.get(entry, [])

    def leaving(self, entry: int) -> list[Call]:
        return self._by_caller.get(entry, [])

    @cached_property
    def _by_callee(self) -> dict[int, list[Call]]:
        groups = defaultdict(list)
        for call in self.calls:
            groups[call.callee].append(call)
        return groups

    @cached_property
    def _by_caller(self) -> dict[int, list[Call]]:
        groups = defaultdict(list)
        for call in self.calls:
            groups[call.caller].append(call)
        return groups


def call_graph(
    program: Program, leads: Leads, local_pushes: Callable[[], frozenset[int]]
) -> CallGraph:
    """Build the call graph.

    The local pushes are asked for only if there is an indirect call.
    """
    search = TargetSearch(program, leads)
    if search.targets:
        search.follow_callbacks(local_pushes())
    targets = {call: frozenset(each) for call, each in search.targets.items()}
    return replace(graph_of(program, targets), unbounded=frozenset(search.unbounded))


def graph_of(program: Program, targets: Mapping[int, frozenset[int]] = {}) -> CallGraph:
    """Build a call graph from known targets.

    An indirect call has these `targets`, or else its block's own guesses.
    """
    proved: dict[tuple[int, int, bool], bool] = defaultdict(bool)
    for start, block in program.blocks.items():
        caller = program.owner[start]
        for callee in targets.get(block.last.address, block.callees):
            proved[caller, callee, False] |= not block.indirect
        for successor in block.successors:
            if (other := program.owner[successor]) != caller:
                proved[caller, other, True] |= successor in block.certain_edges
    calls = tuple(
        Call(caller, callee, Basis.of(is_proved), is_jump)
        for (caller, callee, is_jump), is_proved in sorted(proved.items())
    )
    return CallGraph(calls, targets)

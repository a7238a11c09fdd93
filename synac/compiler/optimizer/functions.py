"""From a plan to optimized functions: lifting each region, and running the passes."""

from collections.abc import Iterator, Sequence
from functools import partial

from synac.compiler.analysis.code.blocks import address_of
from synac.compiler.analysis.framework.traversal import reverse_postorder
from synac.compiler.ir.exact import Exact, Mode
from synac.compiler.ir.function import Function
from synac.compiler.ir.linker import Linker
from synac.compiler.ir.region import Region
from synac.compiler.ir.signature import Signature
from synac.compiler.optimizer import COLD, EARLY, PASSES, Pass, run_passes
from synac.compiler.optimizer.acceleration import accelerate_loops
from synac.compiler.optimizer.limit import check_stack_limit
from synac.compiler.optimizer.stack import uses_real_stack
from synac.compiler.plan.regions import Plan
from synac.compiler.plan.routines import Routines


class Functions:
    def __init__(
        self,
        plan: Plan,
        mode: Mode,
        passes: Sequence[Pass] = PASSES,
        linker: Linker | None = None,
    ) -> None:
        self.plan, self.mode, self.passes = plan, mode, passes
        signatures = plan.routines.signatures if plan.routines else {}
        self._policy = partial(Exact, plan.program, signatures, mode, linker)
        self._callees: dict[int, Function] = {}
        self._cold_passes = [each for each in COLD if each in passes]
        blocks = plan.program.blocks
        self._iterators = {
            address_of(header)
            for header, members in plan.program.loops.items()
            if any(blocks[each].indirect and blocks[each].calls for each in members)
        }

    def of_routines(self) -> Iterator[tuple[Region, Function | None]]:
        """Yield each routine's function, or None if it needs the real stack.

        Callees come before their callers.
        """
        if (routines := self.plan.routines) is None:
            return
        regions = routines.regions
        callers_first = reverse_postorder(regions, lambda e: regions[e].callees())
        for entry in reversed(callers_first):
            policy = self._policy(regions[entry], routines.signatures[entry])
            function = self._lift(policy)
            function.bare = self._bare(routines, entry)
            run_passes(function, self.passes)
            if not uses_real_stack(function):
                self._callees[entry] = function
            yield regions[entry], self._callees.get(entry)

    def of_twin(self, region: Region, twin: Signature) -> Function | None:
        function = self._lift(self._policy(region, twin))
        function.callees = {}  # its calls are not those of the memoized function
        run_passes(function, self.passes)
        return None if uses_real_stack(function) else function

    def of_block(self, region: Region) -> Function:
        """Return a block's function.

        Lift the routines first, so that loops can use them.
        """
        function = self._lift(self._policy(region))
        if self.mode.optimize and region.is_optimized:
            is_cold = not (region.hot or region.enters or function.loop_forest())
            run_passes(function, self._cold_passes if is_cold else self.passes)
            if not self.mode.debug:
                check_stack_limit(function)
        return function

    def _bare(self, routines: Routines, entry: int) -> Function | None:
        """Return the form of a recursion that the solver works on."""
        if (bare := routines.bare(entry)) is None:
            return None
        region, signature = bare
        tail_calls = not signature.sees_return  # which pass no stack words
        function = self._lift(self._policy(region, signature, tail_calls))
        run_passes(function, (*EARLY, accelerate_loops))
        return function

    def _lift(self, policy: Exact) -> Function:
        function = policy.lift()
        function.callees = self._callees
        function.iterators = self._iterators
        return function

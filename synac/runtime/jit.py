"""The run-time compiler's policy: when to interpret, to record and to compile.

It goes by counts and never by the clock, so a run can be repeated exactly. Every cost
is in one unit, the time that it takes to interpret one instruction. There are 3 rules.

1. *Heat* is time that a new unit of traces might have saved. When enough has built up,
   a stretch of the run is recorded. Its code is compiled if the heat is as large as
   the cost of that.
2. Recording and compiling are paid for from *credit*, which is a share of all the work
   that the program has done. So a short run cannot become much slower by them.
3. *Loss* is what entering and leaving compiled code has lately cost, beyond what that
   code saved. While it is high, the interpreter keeps control for long stretches.
"""

from __future__ import annotations

from synac.runtime.codemap import matches
from synac.runtime.core import WARM_UP
from synac.runtime.interpreter import RUNNING, interpret

TYPE_CHECKING = False
if TYPE_CHECKING:
    from synac.runtime.codemap import Block, Pieces
    from synac.runtime.core import Core
    from synac.runtime.traces import Edges, Forms

DISPATCH_COST = 1  # of going from one compiled function to the next
FUNCTION_GAIN = 4  # what a small compiled function saves, at least
EXIT_COST = 25  # of leaving compiled code for the interpreter, and coming back
TRACED_COST = 0.2  # of an instruction that runs in a trace
START_COST = 60_000  # of Python compiling the run-time compiler, if it is held as text
FIRST_THRESHOLD, MAX_THRESHOLD = 1000, 2_000_000  # the heat that starts a recording
FIRST_CREDIT, CREDIT_SHARE = 50_000, 0.15
FREE_DISPATCHES = 20_000  # a run with fewer is too short to gain by joining functions
MAX_LOSS = 400
SLICE, LONG_SLICE = 1000, 8000  # instructions that are interpreted at a time


class Jit:
    """The policy for compiling at run time, which all machines of a module share.

    It does not replace the module's `kept` functions.
    """

    def __init__(self, kept: dict[int, object]) -> None:
        self.kept = kept
        self.heat = self.loss = 0.0
        self.credit: float = FIRST_CREDIT
        self.threshold: float = FIRST_THRESHOLD
        self.recordings = self.dispatches = self.interpreted = 0
        self.traced = 0  # instructions that traces have run, as an estimate
        # The time spent outside the module's functions, and when `synac run` steps in.
        self.outside, self.outside_limit = 0.0, float("inf")
        self.surprises: dict[int, set[int]] = {}  # kept loop -> where it has left for
        self.trust: dict[int, int] = {}  # kept loop -> long stays less short ones
        self.cases: list[int | None] = []  # by label, for the unit that is running
        self.checked: list[int] = []  # the labels that have a case there
        self.forget()

    def forget(self) -> None:
        self.versions: dict[int, list[tuple[Pieces, Block]]] = {}  # by label
        self.edges: Edges = {}
        self.forms: Forms = {}
        self.units: dict[str, tuple[int, int]] = {}  # text -> first address, and size

    def find(self, m: Core, pc: int) -> Block | None:
        """Return the best function that may run at an address, if there is any."""
        code = m.code
        block = code.validate(pc, m.memory) if pc in self.kept else None
        if not block and pc in self.versions:
            for pieces, function in self.versions[pc]:
                if matches(m.memory, pieces):
                    block = function
                    break
        if block := block or code.validate(pc, m.memory):
            code.ready[pc] = block
            code.entries.add(pc)
        else:
            code.entries.discard(pc)
        return block

    def go_on(self, m: Core, functions: int, has_left: bool, ran_kept: bool) -> str:
        """Account for a burst of compiled code, and do what has to come after it."""
        traced, overhead, before = m.traced, m.overhead, m.executed
        m.traced = m.overhead = 0
        if has_left and functions:
            overhead += EXIT_COST
        gain = traced + FUNCTION_GAIN * functions
        # A kept function may have looped for long, so nothing is known to be lost.
        self.loss = 0 if ran_kept else max(self.loss + overhead - gain, 0)
        status = RUNNING
        if self.loss > MAX_LOSS:
            self.loss = MAX_LOSS / 2
            status = interpret(m, min(SLICE * (self.recordings + 1), LONG_SLICE), False)
        elif has_left:
            steps = SLICE if before > WARM_UP else WARM_UP
            status = interpret(m, steps, bool(m.code.entries))
        interpreted = m.executed - before
        self.interpreted += interpreted
        self.traced += traced
        self.outside += interpreted + overhead + TRACED_COST * traced
        self.credit += CREDIT_SHARE * (interpreted + gain)
        # Leaving a unit for a kept function is slow, so joining pays only far from any.
        self.dispatches = 0 if ran_kept else self.dispatches + functions
        self.heat += interpreted + (overhead if status == RUNNING else 0)
        if self.dispatches > FREE_DISPATCHES:
            self.heat += DISPATCH_COST * functions
        if self.heat > self.threshold and status == RUNNING and self.credit > 0:
            status = self.compile_hot_code(m)
        return status

    def pay(self, cost: float) -> None:
        self.credit -= cost
        self.outside += cost

    def compile_hot_code(self, m: Core) -> str:
        from synac.runtime.recording import Recorder

        return Recorder(self, m).compile_hot_code()

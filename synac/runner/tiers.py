"""`synac run` in three tiers: the interpreter, traces, and the full compiler.

A run starts at once on the first two, unless the cache has code for the program. It
counts the time that it spends in them, in the unit of `runtime/jit.py`. When that is as
much as a compile would cost, it compiles the machine as it stands and goes on. So no
more time is lost than one compile takes. The count carries over to the next run.

A compiled function runs only while memory holds the words that it was compiled from. So
code from any moment of any run is right for all others, and may be cached for them.
"""

from __future__ import annotations

from synac.files.image import in_memory, to_bytes
from synac.runner.cache import CacheEntry
from synac.runner.modules import compiled_for_running, module_globals
from synac.runtime.codemap import CodeMap
from synac.runtime.dispatch import dispatch
from synac.runtime.interpreter import RUNNING
from synac.runtime.jit import Jit
from synac.runtime.machine import BaseMachine
from synac.runtime.opcodes import CALL, JF, JMP, JT, REGISTERS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType
    from typing import Any

    from synac.runner.programs import ProgramFile
    from synac.runtime.core import Core

# A compile imports the compiler, and then takes time for each instruction. Before
# analysis, the words that name a register are the best measure of how many there are.
COMPILER_COST, COST_PER_REGISTER_WORD = 1_500_000, 2500
# A run may become this much slower than interpreting. That is why it waits several
# times as long for a compile, if traces have saved too little to pay for one.
MAX_SLOWDOWN = 0.25
BACKOFF = 4  # times as long to wait, after each compile that did not help
MIN_COUNT = 5000  # a run with less is not worth a write to the cache
STACK_SEARCHED = 4096  # words, for the addresses to which open calls return


class Tiers:
    """What a machine and its copies share: the code so far, and the count."""

    def __init__(self, program: ProgramFile) -> None:
        self.program = program
        options = repr(("tiers", program.is_source, sorted(program.entries))).encode()
        self.entry = CacheEntry(options + to_bytes(program.words))
        self.module: dict[str, Any] = {}
        self.jit = Jit({})
        self.earlier = self.entry.read_count()  # by other runs, since the last compile
        self.patience = 1  # how many compiles' worth of time to wait
        self.retired: list[Jit] = []  # one for each compile in this run
        if code := self.entry.read_code():
            self._load(code)
        self.jit.outside_limit = COMPILER_COST - self.earlier

    def reconsider(self, core: Core) -> None:
        """Compile if the time has come, or else set the count at which to ask again."""
        jit = self.jit
        cost = COMPILER_COST
        cost += COST_PER_REGISTER_WORD * sum(map(core.memory.count, REGISTERS))
        wanted = cost * self.patience - self.earlier
        instructions = jit.traced + jit.interpreted
        is_paid_for = jit.outside + cost <= (1 + MAX_SLOWDOWN) * instructions
        if jit.outside < wanted:
            jit.outside_limit = wanted
        elif not (is_paid_for or self.earlier or jit.outside * MAX_SLOWDOWN >= cost):
            jit.outside_limit = jit.outside + cost * MAX_SLOWDOWN
        else:
            self._compile_if_useful(core)

    def save_count(self) -> None:
        if self.jit.outside >= MIN_COUNT:
            self.entry.write_count(self.earlier + int(self.jit.outside))

    def _compile_if_useful(self, core: Core) -> None:
        entries, code = self._entries(core.memory), core.code
        missing = [a for a in entries if not code.validate(a, core.memory)]
        # Slow code that was all compiled before is code that does not hold still.
        is_new = not self.module or any(not code.suspect[a] for a in missing)
        if is_new or (missing and self.patience > 1):
            self.compile(core)
        self.patience = 1 if is_new else self.patience * BACKOFF
        self.earlier, self.jit.outside, self.jit.outside_limit = 0, 0, COMPILER_COST
        self.entry.write_count(0)

    def compile(self, core: Core) -> None:
        from dataclasses import replace

        from synac.compiler.analysis.runs.preboot import Start
        from synac.compiler.ir.exact import Mode

        stack = core.stack[-STACK_SEARCHED:]
        start = Start(core.memory[:], core.pc, stack=sorted(set(stack)), origin="live")
        entries, symbols = self._entries(core.memory), self.program.symbols
        called = {address for address, is_called in entries.items() if is_called}
        symbols = replace(symbols, entries=symbols.entries | called | {0})
        mode = Mode(exact_faults=self.program.is_source)
        code = compiled_for_running(start, symbols, mode, hints=sorted(entries))
        self.entry.write_code(code)
        self.retired.append(self.jit)
        self._load(code)

    def _entries(self, memory: list[int]) -> dict[int, bool]:
        """Return where recorded jumps have led, and for each whether it was called."""
        entries: dict[int, bool] = {}
        for site, targets in self.jit.edges.items():
            if 0 <= site < len(memory) and memory[site] in (JMP, JT, JF, CALL):
                for target in targets:
                    if 0 <= target < len(memory):
                        entries[target] = entries.get(target) or memory[site] == CALL
        return entries

    def _load(self, code: CodeType) -> None:
        self.module = module_globals(code)
        self.jit = Jit(self.module["KEPT"])


class TieredMachine(BaseMachine):
    def __init__(self, program: ProgramFile) -> None:
        self.tiers = Tiers(program)
        super().__init__(in_memory(program.words))

    def _dispatch(self, core: Core) -> str:
        tiers = self.tiers
        while True:
            module = tiers.module
            if module and core.code.functions is not module["BLOCKS"]:
                core.code = CodeMap(module["BLOCKS"], module["CODE"], module["IMAGE"])
                core.code.revalidate(core.memory)
                core.guarded = core.code.guarded
                core.backoffs.clear()
            self._jit = tiers.jit
            if (status := dispatch(core, tiers.jit, self._interpreted_from)) != RUNNING:
                return status
            tiers.reconsider(core)

"""Recording a stretch of the run, and choosing the code for a new unit from it."""

from __future__ import annotations

from synac.runtime.codemap import FALLBACK, CodeMap
from synac.runtime.core import Core
from synac.runtime.fault import Fault
from synac.runtime.interpreter import RUNNING, interpret
from synac.runtime.jit import CREDIT_SHARE, MAX_THRESHOLD
from synac.runtime.opcodes import MEMORY_SIZE, flaw, instruction_at
from synac.runtime.traces import Unit
from synac.runtime.units import CompiledUnit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from synac.runtime.codemap import Block
    from synac.runtime.jit import Jit
    from synac.runtime.traces import Code

# These are in the unit of jit.py, for each instruction that is recorded or compiled.
RECORDING_COST, COMPILING_COST = 6, 220
PROMPT_COST = 5000  # a unit that costs no more is compiled without waiting for heat
MIN_RECORDING, MAX_RECORDING = 500, 20_000  # instructions
REPEATS = 10  # a recording may end once its instructions have run so often on average
MAX_UNIT = 4000  # instructions: a larger unit is left less often, and is slower to make
# These bound the memory that changing code takes, at the price of compiling it again.
MAX_COMPILED = 30_000  # instructions in all units
MAX_VERSIONS = 64  # of the code at one address
MAX_FORMS = 8  # of one instruction
SHORT_STAY = 200  # instructions: a loop that runs fewer gains less than leaving costs
TRUSTED = 4  # long stays in a loop of the module, after which it is tested no more
OUTSIDE = -1  # in a recording, where a compiled function ran


class Recorder(set[int]):
    """Records a run by replacing `CodeMap.entries`, which each step reads."""

    def __init__(self, jit: Jit, m: Core) -> None:
        self.jit, self.m = jit, m
        self.memory = m.memory[:]  # the code is compiled as it was when recording began
        self.path: list[int] = []
        self.words: dict[int, list[int]] = {}  # that were last seen from each address

    def __contains__(self, pc: int) -> bool:  # type: ignore[override]
        self.path.append(pc)
        if (words := self.m.memory[pc : pc + 4]) != self.words.get(pc):
            self.words[pc] = words
            self._observe(pc)
        return pc in self.jit.kept

    def compile_hot_code(self) -> str:
        """Record the next stretch of the run, and compile it if the policy allows."""
        jit, m = self.jit, self.m
        jit.recordings += 1
        entries, m.code.entries = m.code.entries, self
        try:
            status = self._record()
        finally:
            m.code.entries = entries
        jit.pay(RECORDING_COST * len(self.path))
        for pc, following in zip(self.path, self.path[1:]):
            edges = jit.edges.setdefault(pc, {})
            edges[following] = edges.get(following, 0) + 1
        # Old words may be back, or another machine may have made a unit for this code.
        ready = m.code.ready
        better = {pc for pc in self.words if ready.get(pc) is not jit.find(m, pc)}
        code = self._code()
        cost = COMPILING_COST * len(code)
        wait = max(cost - PROMPT_COST - jit.heat, (cost - jit.credit) / CREDIT_SHARE)
        if code and wait <= 0 and self._install(code):
            # The first few units are prompt, and later ones wait for more heat.
            jit.heat, jit.threshold = 0, cost * min(jit.recordings, 8) / 4
        elif better & jit.versions.keys():
            jit.heat = 0
        else:  # an attempt that gains nothing is repeated ever less often
            jit.threshold = jit.heat + min(max(wait, jit.heat), MAX_THRESHOLD)
        return status

    def _record(self) -> str:
        """Interpret all but the kept functions, until little is new any more."""
        m, jit, path = self.m, self.jit, self.path
        affordable = min(jit.heat, jit.credit / 6) / RECORDING_COST
        most = min(max(affordable, MIN_RECORDING), MAX_RECORDING)
        must_interpret = False
        self.__contains__(m.pc)
        while len(path) < min(REPEATS * len(self.words) + affordable / 4, most):
            if len(m.stack) > m.max_stack:
                break
            is_kept = m.pc in jit.kept and not must_interpret
            if is_kept and (block := m.code.validate(m.pc, m.memory)):
                must_interpret = self._run(block)
                path.append(OUTSIDE)
                self.__contains__(m.pc)
            elif (status := interpret(m, min(MAX_RECORDING, 100))) != RUNNING:
                return status
            else:
                must_interpret = False
        return RUNNING

    def _run(self, block: Block) -> bool:
        """Run a kept function, and return whether it took a side exit.

        A loop that soon leaves for code that it did not foresee is kept no longer.
        """
        m, jit, start = self.m, self.jit, self.m.pc
        if start in jit.surprises and 0 <= jit.trust.get(start, 0) < TRUSTED:
            vote = -1 if _soon_reaches(m, jit.surprises[start]) else 1
            jit.trust[start] = jit.trust.get(start, 0) + vote
            if jit.trust[start] < 0:
                jit.kept.pop(start, None)
        if (end := block(m)) != FALLBACK:
            m.pc = end
        reason = jit.kept.get(start)
        is_unforeseen = end == FALLBACK or not m.code.validate(end, m.memory)
        if reason == "guess" or (reason == "loop" and is_unforeseen):
            jit.surprises.setdefault(start, set()).add(m.pc)
        return end == FALLBACK

    def _observe(self, pc: int) -> None:
        """Note the present form of an instruction."""
        if not flaw(self.m.memory, pc):
            words = instruction_at(self.m.memory, pc)
            forms = self.jit.forms.setdefault(pc, [])
            if words not in forms:
                forms[:] = words, *forms[: MAX_FORMS - 1]

    def _code(self) -> Code:
        """Choose what was just recorded, and the recorded code that it leads to."""
        jit, m, memory = self.jit, self.m, self.memory
        code: Code = {}
        queue, queued = list(self.words), {OUTSIDE, *self.words}
        for pc in queue:
            if pc in jit.kept and m.code.validate(pc, m.memory):
                onward = jit.edges.get(OUTSIDE, {})
            elif pc in jit.edges and len(code) < MAX_UNIT and not flaw(memory, pc):
                words = instruction_at(memory, pc)
                has_run = any(form[0] == words[0] for form in jit.forms.get(pc, ()))
                if not has_run or pc + len(words) >= MEMORY_SIZE:
                    continue
                code[pc], onward = words, jit.edges[pc]
            else:
                continue
            queue += (new := onward.keys() - queued)
            queued |= new
        return code

    def _install(self, code: Code) -> bool:
        """Compile a unit, and return whether it is a new one."""
        jit, m = self.jit, self.m
        unit = Unit(code, jit.forms, jit.edges)
        unit.add(unit.headers.union(jit.edges.get(OUTSIDE, ())))
        for pc in sorted(code, key=lambda pc: (-unit.counts[pc], pc)):
            if pc not in unit.covered:
                unit.add([pc])
        jit.pay(COMPILING_COST * len(code))
        key = repr((sorted(unit.forms.items()), sorted(unit.traces)))
        if key in jit.units:
            return False
        if sum(size for _, size in jit.units.values()) > MAX_COMPILED:
            jit.forget()
            m.code.ready.clear()
        jit.units[key] = min(unit.traces), unit.size
        compiled = CompiledUnit(unit, jit)
        for label, function in compiled.functions().items():
            older = jit.versions.get(label, [])[: MAX_VERSIONS - 1]
            jit.versions[label] = [(compiled.pieces[label], function), *older]
            jit.find(m, label)
        return True


def _soon_reaches(m: Core, addresses: set[int]) -> bool:
    """Find out by interpreting a copy of the machine."""
    twin = Core(m.memory[:], CodeMap({}, (), m.code.image), m.max_stack)
    twin.pc, twin.put, twin.code.entries = m.pc, bool, addresses
    twin.stack, twin.input = m.stack[-SHORT_STAY:], m.input[-SHORT_STAY:]
    twin.set_registers(m.get_registers())
    try:
        interpret(twin, SHORT_STAY)
    except Fault:
        return False
    return twin.pc in addresses

"""The run-time compiler's policy: when to compile, and what.

It goes by counts alone, so the same program and input always take the same path.
"""

from __future__ import annotations

from synac.runtime.codemap import FALLBACK, CodeMap, matches
from synac.runtime.core import Core
from synac.runtime.fault import Fault
from synac.runtime.interpreter import RUNNING, interpret
from synac.runtime.opcodes import HALT, JMP, JUMPS, R0, RET, flaw, instruction_at
from synac.runtime.traces import NEXT_LAP, Unit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from synac.runtime.codemap import Block
    from synac.runtime.jit import Jit
    from synac.runtime.traces import Code

# Heat is time lost, and it and these costs are counted in interpreted instructions.
RECORDING_COST, COMPILING_COST, CHECK_COST = 25, 150, 3
MAX_THRESHOLD = 2_000_000  # the longest wait, after many attempts that gained nothing
MAX_UNIT = 1500  # instructions: a larger unit is left less often, and is slower to make
# These bound the memory that changing code takes, at the price of compiling it again.
MAX_COMPILED = 30_000  # instructions in all units
MAX_VERSIONS = 64  # of the code at one address
MAX_FORMS = 8  # of one instruction
SHORT_STAY = 200  # instructions: a loop that runs fewer gains less than leaving costs
TRUSTED = 4  # long stays in a loop of the module, after which it is tested no more


class Recording:
    def __init__(self) -> None:
        self.ran: set[int] = set()  # instructions, and all words of functions that ran
        self.arrivals: dict[int, bool] = {}  # where control went -> must it be a label?
        self.steps = self.new_steps = 0


class Recorder:
    def __init__(self, jit: Jit) -> None:
        self.jit = jit

    def compile_hot_code(self, m: Core) -> str:
        """Record the next stretch of the run, and compile it if that should pay."""
        self.jit.total_heat += self.jit.heat
        self.jit.heat, self.jit.recordings = 0, self.jit.recordings + 1
        status = self._record(m, recording := Recording())
        repeats = recording.steps > recording.new_steps
        # Code that has not come round again may yet, once it has been slow for long.
        pays = repeats or self.jit.total_heat > COMPILING_COST * recording.steps
        size = self._install(m, self._unit(m, recording)) if pays else 0
        cost = RECORDING_COST * recording.steps + COMPILING_COST * size
        # The first few are prompt. Later ones must not take more than a small share.
        wait = (
            cost * min(self.jit.recordings, 16) // 2 if size else 2 * self.jit.threshold
        )
        self.jit.threshold = min(wait, MAX_THRESHOLD)
        return status

    def _record(self, m: Core, recording: Recording) -> str:
        """Go a function or an instruction at a time, until little is new any more."""
        ran, arrivals = recording.ran, recording.arrivals
        most = min(300 + self.jit.total_heat // 100, MAX_UNIT)
        following, block, must_interpret = m.pc, None, False
        while recording.steps < min(3 * recording.new_steps + 100, most):
            if len(m.stack) > m.max_stack:
                break
            pc, was_compiled = m.pc, block is not None
            block = None if must_interpret else self.jit.find(m, pc)
            recording.steps += 1
            if pc not in ran and pc not in arrivals:
                recording.new_steps += 1
            if block or was_compiled or pc != following:
                arrivals[pc] = arrivals.get(pc) or (was_compiled and not block)
            must_interpret = False
            if block:
                must_interpret = self._run(m, block)
                self._absorb(m, pc, block, recording)
                continue
            if not flaw(m.memory, pc):
                following = pc + len(self._observe(m.memory, pc))
                ran.add(pc)
            if (status := interpret(m, 1, False)) != RUNNING:
                return status
        return RUNNING

    def _run(self, m: Core, block: Block) -> bool:
        """Say whether it took a side exit. A loop that soon leaves is not kept."""
        start = m.pc
        if start in self.jit.surprises and 0 <= self.jit.trust.get(start, 0) < TRUSTED:
            vote = -1 if _soon_reaches(m, self.jit.surprises[start]) else 1
            self.jit.trust[start] = self.jit.trust.get(start, 0) + vote
            if self.jit.trust[start] < 0:
                self.jit.kept.pop(start, None)
        if (end := block(m)) == FALLBACK:
            return True
        m.pc, reason = end, self.jit.kept.get(start)
        is_unforeseen = reason == "loop" and not m.code.validate(end, m.memory)
        if is_unforeseen or reason == "guess":
            self.jit.surprises.setdefault(start, set()).add(end)
        return False

    def _absorb(self, m: Core, pc: int, block: Block, recording: Recording) -> None:
        """Take the code of a function that ran into the next unit."""
        for _, function, unit in self.jit.versions.get(pc, ()):
            if function is block:
                if len(recording.ran) < len(recording.ran | unit.covered) < MAX_UNIT:
                    recording.ran |= unit.covered
                    for label, trace in unit.traces.items():
                        if matches(m.memory, unit.checks[trace.first_check]):
                            recording.arrivals[label] = True
                return
        if pc not in self.jit.kept:
            for first, last in m.code.functions[pc][1]:
                recording.ran.update(range(first, last + 1))

    def _observe(self, memory: list[int], pc: int) -> list[int]:
        words, forms = instruction_at(memory, pc), self.jit.forms.setdefault(pc, [])
        if words not in forms:
            forms[:] = words, *forms[: MAX_FORMS - 1]
        return words

    def _code(self, m: Core, recording: Recording) -> Code:
        """The instructions that ran, as they are now."""
        code: Code = {}
        work, memory = list(recording.arrivals), m.memory
        while work and len(code) < MAX_UNIT:
            pc = work.pop()
            if pc not in recording.ran or pc in code or flaw(memory, pc):
                continue
            if pc in self.jit.kept and m.code.validate(pc, memory):
                continue
            words = code[pc] = self._observe(memory, pc)
            if words[0] not in (HALT, JMP, RET):
                work.append(pc + len(words))
            if words[0] in JUMPS:
                work.append(words[-1])
        return code

    def _unit(self, m: Core, recording: Recording) -> Unit:
        code, arrivals = self._code(m, recording), recording.arrivals
        unit = Unit(code, self.jit.forms)
        # Without an indirect jump, calls and returns ask for the labels that they need.
        inner = {pc + 2 for pc in unit.calls}.union(unit.calls.values())
        if any(words[0] in JUMPS and words[-1] >= R0 for words in code.values()):
            inner.clear()
            unit.add(sorted(m.code.functions.keys() & code))
        unit.add(sorted(pc for pc in arrivals if arrivals[pc] or pc not in inner))
        for pc in arrivals:
            if pc not in unit.covered:
                unit.add([pc])
        return unit

    def _install(self, m: Core, unit: Unit) -> int:
        """Say how many instructions were compiled."""
        source = unit.source()
        text = f"{source}{unit.checks}"
        if not unit.traces or text in self.jit.units:
            return 0
        if sum(size for _, size in self.jit.units.values()) > MAX_COMPILED:
            self.jit.forget()
            m.code.ready.clear()
        self.jit.units[text] = min(unit.traces), unit.size

        def is_stale(check: int, memory: list[int], checked: set[int]) -> bool:
            self.jit.heat += CHECK_COST
            for place, words in unit.checks[check]:
                if memory[place] != words:
                    return True
            checked.add(check)
            return False

        names: dict[str, Any] = {"is_stale": is_stale, "checks_of": unit.checks_of}
        names.update(lines=source.splitlines(), NEXT_LAP=NEXT_LAP)
        exec(source, names)
        for label, trace in unit.traces.items():
            version = unit.checks[trace.first_check], names["starting_at"](label), unit
            older = self.jit.versions.get(label, [])
            self.jit.versions[label] = [version, *older[: MAX_VERSIONS - 1]]
            self.jit.find(m, label)
        return unit.size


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

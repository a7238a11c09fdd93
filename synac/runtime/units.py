"""Running a unit of traces, and keeping it true to memory.

Each time that a unit is entered, it compares a trace's words with memory before it
first runs that trace. It does so again after it has written to one of them. So a unit
is right for every machine, whatever has been done to that machine's memory.
"""

from __future__ import annotations

from itertools import repeat

from synac.runtime.codemap import FALLBACK, matches
from synac.runtime.core import LITERALS
from synac.runtime.opcodes import MEMORY_SIZE, R0, operand_text
from synac.runtime.traces import STEPS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from synac.runtime.codemap import Block, Pieces
    from synac.runtime.core import Core
    from synac.runtime.jit import Jit
    from synac.runtime.traces import Unit

ENTRY_COST, CHECK_COST = 12, 8  # in the unit of jit.py
MAX_JUMPS = 20_000  # before a unit returns, so that the policy gets its turn
# `cases` maps a label to the number of its trace, or to None until that is checked.
UNIT = """\
def starting_at(start):
 def unit(m, {tables}):
  {load}; memory = m.memory; stack = m.stack; guarded = m.guarded
  cases, jumps = enter(m); pc = start; case = None; pop = stack.pop
  try:
   for _ in jumps:
    if case is None and (case := check(m, pc)) is None: break
    {switch}
   else: m.pc = pc; pc = FALLBACK
  except (IndexError, ZeroDivisionError) as error:
   {store}; return side_exit(m, error.__traceback__.tb_lineno, locals())
  {store}; return leave(m, pc)
 return unit"""
FIRST_LINE = UNIT[: UNIT.index("{switch}")].count("\n") + 1
SUMS: dict[int, list[int]] = {}


class CompiledUnit:
    def __init__(self, unit: Unit, jit: Jit) -> None:
        self.jit, jit.cases = jit, jit.cases or [None] * MEMORY_SIZE
        labels = sorted(unit.traces, key=lambda label: -unit.counts[label])
        self.numbers = {label: number for number, label in enumerate(labels, 1)}
        self.pieces = {label: _pieces(unit.traces[label].words) for label in labels}
        self.holders: dict[int, list[int]] = {}  # word -> the traces that rely on it
        for label in labels:
            for word in unit.traces[label].words:
                self.holders.setdefault(word, []).append(label)
        entered = sum(unit.counts[label] for label in labels)
        ran = sum(unit.counts[label] * unit.traces[label].length for label in labels)
        self.trace_length = ran // (entered or 1)
        self.lines = unit.switch(labels)
        used = {w for forms in unit.forms.values() for form in forms for w in form}
        names = [operand_text(word) for word in sorted(used) if word >= R0]
        switch = "\n    ".join(text for text, _ in self.lines)
        self.tables = {t: _sums(int(step)) for step, t in STEPS.items() if t in switch}
        self.source = UNIT.format(
            tables=", ".join(f"{name}={name}" for name in self.tables),  # as locals
            load="; ".join(f"{name} = m.{name}" for name in names) or "pass",
            switch=switch,
            store="; ".join(f"m.{name} = {name}" for name in names) or "pass",
        )

    def functions(self) -> dict[int, Block]:
        """Compile the source, and return a function for each label."""
        names: dict[str, Any] = {"holders": self.holders, "FALLBACK": FALLBACK}
        names.update(self.tables)
        for name in "enter", "check", "before_store", "side_exit", "leave":
            names[name] = getattr(self, name)
        exec(self.source, names)
        return {label: names["starting_at"](label) for label in self.numbers}

    def enter(self, m: Core) -> tuple[list[int | None], repeat[None]]:
        cases, checked = self.jit.cases, self.jit.checked
        while checked:
            cases[checked.pop()] = None
        # Near the stack limit there are fewer, since only the dispatcher looks at that.
        self.allowed = min(max(m.max_stack - len(m.stack), 256) // 16, MAX_JUMPS)
        self.jumps = repeat(None, self.allowed)
        return cases, self.jumps

    def check(self, m: Core, label: int) -> int | None:
        """Return the number of the trace for an address, if there is a valid one."""
        if label not in self.pieces:
            return None
        m.overhead += CHECK_COST
        if not matches(m.memory, self.pieces[label]):
            m.code.ready.pop(label, None)  # so that another version is looked for
            return None
        self.jit.checked.append(label)
        number = self.jit.cases[label] = self.numbers[label]
        return number

    def before_store(self, m: Core, address: int, value: int, label: int) -> None:
        """Prepare for a write to code, by the trace of this label."""
        if m.memory[address] != value:
            holders = self.holders.get(address, ())
            if m.guarded[address] or label in holders:
                raise IndexError
            for each in holders:
                self.jit.cases[each] = None

    def side_exit(self, m: Core, line: int, variables: dict[str, int]) -> int:
        """Give the machine what a trace held back at this line of the source."""
        state = self.lines[line - FIRST_LINE][1]
        assert state
        pc, pushes, constants, must_interpret = state
        for value in pushes:
            m.stack.append(value if isinstance(value, int) else variables[value])
        m.fallback(pc, (), **constants)
        m.overhead += ENTRY_COST
        return self.leave(m, FALLBACK if must_interpret else pc)

    def leave(self, m: Core, pc: int) -> int:
        m.traced += (self.allowed - self.jumps.__length_hint__()) * self.trace_length
        m.overhead += ENTRY_COST
        return pc


def _sums(step: int) -> list[int]:
    """Return the table of each 16-bit word plus a step, as the machine adds them."""
    if step not in SUMS:
        numbers = LITERALS or list(range(MEMORY_SIZE))
        SUMS[step] = (numbers[step:] + numbers[:step]) * 2
    return SUMS[step]


def _pieces(words: dict[int, int]) -> Pieces:
    """Group words into stretches of memory, each of which one comparison checks."""
    runs: list[tuple[int, list[int]]] = []
    for address in sorted(words):
        if address - 1 not in words:
            runs.append((address, []))
        runs[-1][1].append(words[address])
    return [(slice(first, first + len(run)), run) for first, run in runs]

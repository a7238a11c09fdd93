"""The whole machine at a glance: registers, code, stack and open calls."""

import shutil
from itertools import islice

from synac.compiler.analysis.instructions import decode
from synac.runner.internals import live_memory
from synac.runtime.machine import BaseMachine
from synac.symbols import Symbols
from synac.tools.debugger import views

CHANGED, CURRENT, RULE = "1;31", "1;32", "34"
SPARE_ROWS = 3  # for the reason of the stop, and the prompt
MAX_CODE, MAX_CALLS = 11, 5  # rows
LOOK_BACK = 24  # words


class Context:
    def __init__(self, machine: BaseMachine, symbols: Symbols) -> None:
        self.machine, self.symbols = machine, symbols
        self.is_on = self.has_colour = False
        self.remember()

    def remember(self) -> None:
        """Note the state that the next stop is compared with."""
        stack = self.machine.stack
        self._registers = list(self.machine.registers)
        self._stack = {i: stack[i] for i in range(len(stack))[-100:]}

    def text(self) -> str:
        columns, rows = shutil.get_terminal_size()
        registers = self._register_rows(columns)
        room = rows - SPARE_ROWS - len(registers) - 1
        ruled = room >= 9
        room -= 4 if ruled else 0
        calls = self._calls(min(MAX_CALLS, room // 3))
        sections = {
            "registers": registers,
            "code": self._code(max(min(room - len(calls), MAX_CODE), 1)),
            "stack": [self._stack_row(columns)],
            "calls": calls,
        }
        lines = []
        for title, section in sections.items():
            if ruled:
                lines.append(self._paint(f"-- {title} ".ljust(columns - 1, "-"), RULE))
            lines += section
        return "\n".join(lines)

    def _paint(self, text: str, colour: str, wanted: bool = True) -> str:
        return f"\x1b[{colour}m{text}\x1b[m" if wanted and self.has_colour else text

    def _register_rows(self, columns: int) -> list[str]:
        pairs = enumerate(zip(self._registers, self.machine.registers, strict=True))
        cells = [
            self._paint(f"r{r}={new:<5}", CHANGED, old != new)
            for r, (old, new) in pairs
        ]
        width = next(n for n in (8, 4, 2, 1) if 9 * n <= columns or n == 1)
        return [" ".join(cells[r : r + width]).rstrip() for r in range(0, 8, width)]

    def _code(self, rows: int) -> list[str]:
        memory, pc = live_memory(self.machine), self.machine.pc
        source, earlier = self.symbols.source, _leading_to(memory, pc)
        if source:  # one row holds all of a text
            lines_at = ((a, source.code_at(a, memory)) for a in earlier)
            starts = (line.words.start if line else a for a, line in lines_at)
            earlier = list(dict.fromkeys(starts))
        earlier = earlier[: rows // 3]
        lines = views.instructions(memory, min([*earlier, pc]), pc, self.symbols)
        shown = [*map(_fitted, islice(lines, rows))] or [f"=> {pc}: outside memory"]
        return [self._paint(line, CURRENT, line.startswith("=>")) for line in shown]

    def _stack_row(self, columns: int) -> str:
        stack = self.machine.stack
        places = range(len(stack))[::-1][: max((columns - 26) // 6, 1)]
        words = [
            self._paint(str(stack[i]), CHANGED, self._stack.get(i) != stack[i])
            for i in places
        ]
        if len(words) < len(stack):
            words.append(f"and {len(stack) - len(words)} more")
        return " ".join(["top:", *words]) if stack else "empty"

    def _calls(self, rows: int) -> list[str]:
        machine = self.machine
        top = machine.stack[-4096:]
        lines = views.backtrace(live_memory(machine), top, machine.pc, self.symbols)
        return [_fitted(line) for line in lines.splitlines()[1 : rows + 1] or ["none"]]


def _fitted(line: str) -> str:
    width = shutil.get_terminal_size().columns - 1
    return line if len(line) <= width else line[: max(width - 3, 0)] + "..."


def _leading_to(memory: list[int], pc: int) -> list[int]:
    """Return the longest run of instructions that ends at an address, nearest first."""
    for address in range(max(pc - LOOK_BACK, 0), pc):
        run = []
        while address < pc and (instruction := decode(memory, address)):
            run.append(address)
            address = instruction.next
        if address == pc:
            return run[::-1]
    return []

"""Deciding when to translate code at run time, and which."""

from __future__ import annotations

from time import perf_counter

from synac.runtime.codemap import FALLBACK, matches
from synac.runtime.interpreter import RUNNING, interpret
from synac.runtime.opcodes import R0, flaw, instruction_at
from synac.runtime.translation import Translation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from synac.runtime.codemap import Block, Pieces
    from synac.runtime.core import Core

# Heat and costs are counted in interpreted instructions.
FIRST_HEAT = 1000
MAX_HEAT = 2_000_000
STUDY_COST, TRANSLATION_COST = 25, 150  # for each instruction
CHECK_COST = 3
MAX_UNIT = 1500  # instructions in one translation
MAX_TRANSLATED = 30_000  # in all, after which we start afresh
MAX_VERSIONS = 64  # of the code at one address
MAX_FORMS = 8  # of one instruction


class Translator:
    """All machines of a module share one. It does not take over `kept` functions."""

    def __init__(self, kept: dict[int, object]) -> None:
        self.kept = kept
        self.heat = self.total_heat = self.studies = 0
        self.due = FIRST_HEAT
        self.crossing = 2e-6  # seconds, to enter the interpreter and leave it again
        self.leaks: dict[int, int] = {}
        self._forget()

    def _forget(self) -> None:
        self.versions: dict[int, list[tuple[Pieces, Block, Translation]]] = {}
        self.forms: dict[int, list[list[int]]] = {}  # of each instruction, as seen
        self.made: dict[str, tuple[int, int]] = {}  # text -> first address, and size

    def find(self, m: Core, pc: int) -> Block | None:
        """The best function that may run at an address."""
        code, block = m.code, None
        if pc in self.kept:
            block = code.admit(pc, m.memory)
        if not block and pc in self.versions:
            for check, function, _ in self.versions[pc]:
                if matches(m.memory, check):
                    block = function
                    break
        if block := block or code.admit(pc, m.memory):
            code.ready[pc] = block
            code.entries.add(pc)
        else:
            code.entries.discard(pc)
        return block

    def study(self, m: Core) -> str:
        """Run a little further, a step at a time, and translate what comes round."""
        self.total_heat += self.heat
        self.heat, self.studies = 0, self.studies + 1
        self.crossing = min(_time_crossing(m) for _ in range(4))
        ran: set[int] = set()  # instructions, and all words of the functions that ran
        arrivals: dict[int, bool] = {}  # where control landed -> must it be a label?
        status, steps, news = RUNNING, 0, 0
        following = pc = m.pc
        block: Block | None = None
        most = min(300 + self.total_heat // 100, MAX_UNIT)
        while steps < min(3 * news + 100, most) and len(m.stack) <= m.max_stack:
            compiled, steps = block is not None, steps + 1
            block = None if pc == FALLBACK else self.find(m, pc)
            pc = m.pc
            news += pc not in ran and pc not in arrivals
            if block or compiled or pc != following:
                arrivals[pc] = arrivals.get(pc) or (compiled and not block)
            if block:
                began, start, pc = perf_counter(), pc, block(m)
                if self.kept.get(start) in ("loop", "guess") and pc != FALLBACK:
                    self._judge(m, start, pc, perf_counter() - began < self.crossing)
                self._take_over(m, start, block, ran, arrivals)
                m.pc = m.pc if pc == FALLBACK else pc
                continue
            if not flaw(m.memory, pc):
                following = pc + len(self._observe(m.memory, pc))
                ran.add(pc)
            if (status := interpret(m, 1, False)) != RUNNING:
                break
            pc = m.pc
        # Code that has not come round again may yet, once it has been slow for long.
        worthwhile = steps > news or self.total_heat > TRANSLATION_COST * steps
        size = self._translate(m, ran, arrivals) if worthwhile else 0
        cost = STUDY_COST * steps + TRANSLATION_COST * size
        # The first few are prompt. Later ones must not take more than a small share.
        due = cost * min(self.studies, 16) // 2 if size else 2 * self.due
        self.due = min(due, MAX_HEAT)
        return status

    def _judge(self, m: Core, start: int, end: int, quick: bool) -> None:
        """A loop is not worth keeping if it leaves at once for unforeseen code."""
        if not quick:
            self.leaks[start] = max(self.leaks.get(start, 0) - 1, -8)
        elif self.kept[start] == "guess" or not m.code.admit(end, m.memory):
            self.leaks[start] = self.leaks.get(start, 0) + 1
            if self.leaks[start] > 0:
                del self.kept[start]

    def _take_over(
        self, m: Core, pc: int, block: Block, ran: set[int], arrivals: dict[int, bool]
    ) -> None:
        for _, function, earlier in self.versions.get(pc, ()):
            if function is block:
                if not earlier.covered <= ran and len(ran | earlier.covered) < MAX_UNIT:
                    ran |= earlier.covered
                    for label, check in earlier.first_check.items():
                        if matches(m.memory, check):
                            arrivals[label] = True
                return
        if pc not in self.kept:
            for first, last in m.code.functions[pc][1]:
                ran.update(range(first, last + 1))

    def _observe(self, memory: list[int], pc: int) -> list[int]:
        words, forms = instruction_at(memory, pc), self.forms.setdefault(pc, [])
        if words not in forms:
            forms[:] = words, *forms[: MAX_FORMS - 1]
        return words

    def _translate(self, m: Core, ran: set[int], arrivals: dict[int, bool]) -> int:
        """Say how many instructions were compiled."""
        code: dict[int, list[int]] = {}
        work, memory = list(arrivals), m.memory
        while work and len(code) < MAX_UNIT:
            pc = work.pop()
            if pc in ran and pc not in code and not flaw(memory, pc):
                if not (pc in self.kept and m.code.admit(pc, memory)):
                    words = code[pc] = self._observe(memory, pc)
                    work += [pc + len(words)] * (words[0] not in (0, 6, 18))
                    work += words[-1:] * (words[0] in (6, 7, 8, 17))
        translation = Translation(code, self.forms)
        # Without an indirect jump, calls and returns ask for the labels that they need.
        calls = {pc: words[1] for pc, words in code.items() if words[0] == 17}
        inner = {pc + 2 for pc in calls}.union(calls.values())
        if any(
            words[0] in (6, 7, 8, 17) and words[-1] >= R0 for words in code.values()
        ):
            inner.clear()
            translation.add(sorted(m.code.functions.keys() & code))
        translation.add(
            sorted(pc for pc in arrivals if arrivals[pc] or pc not in inner)
        )
        for pc in arrivals:
            translation.add([pc] * (pc not in translation.covered))
        source = translation.source()
        text = f"{source}{translation.checks}"
        if not translation.paths or text in self.made:
            return 0
        if sum(size for _, size in self.made.values()) > MAX_TRANSLATED:
            self._forget()
            m.code.ready.clear()
        self.made[text] = min(translation.paths), translation.size

        def is_stale(check: int, memory: list[int], sure: set[int]) -> bool:
            self.heat += CHECK_COST
            for place, words in translation.checks[check]:
                if memory[place] != words:
                    return True
            sure.add(check)
            return False

        names: dict[str, Any] = {"is_stale": is_stale}
        names["relying"] = translation.relying
        names["lines"] = source.splitlines()
        exec(source, names)
        for label, check in translation.first_check.items():
            version = check, names["starting_at"](label), translation
            self.versions[label] = [version, *self.versions.get(label, ())][
                :MAX_VERSIONS
            ]
            self.find(m, label)
        return translation.size


def _time_crossing(m: Core) -> float:
    began = perf_counter()
    interpret(m, 0)
    return perf_counter() - began

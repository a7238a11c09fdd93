"""The commands that set and manage traps."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import count

from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.result import analyze
from synac.compiler.analysis.runs.preboot import start_at
from synac.compiler.asm.spellings import absent_instruction
from synac.compiler.codegen.scope import Scope
from synac.errors import SynacError, suggestion
from synac.runner.internals import live_memory
from synac.runtime.opcodes import OPCODES
from synac.text import numbers
from synac.text.numbers import counted, parse_register
from synac.text.places import place
from synac.text.quoting import visible
from synac.tools.console.commands import Commands
from synac.tools.console.conditions import parse_condition
from synac.tools.console.syntax import expect
from synac.tools.debugger.session import Session
from synac.tools.debugger.traps import Trap, TrapKind

MAX_TIMES = 1 << 62
MAKERS = "break", "tbreak", "catch", "watch", "rwatch", "awatch"
ACCESSES = {"read": "r", "write": "w"}
OF_REGISTER = {"r": "reads of", "w": "writes of", "rw": "reads and writes of"}
OF_WORDS = {"r": "reads of", "w": "changes to", "rw": "reads and writes of"}


class TrapCommands(Commands):
    def __init__(self, session: Session) -> None:
        super().__init__(session.console)
        self.session, self.symbols = session, session.symbols
        self.machine, self.engine = session.machine, session.engine
        self._numbers = count(1)
        self._program: Program | None = None

    def run(self, name: str, text: str) -> str:
        known, pc = len(self.engine.traps), str(self.machine.pc)
        reply = super().run(name, text)
        if name in MAKERS:
            is_here = name.endswith("break") and not _split_condition(text)[0]
            self.engine.traps[known].command = name, f"{pc} {text}" if is_here else text
        return reply

    def adopt_traps(self, old: TrapCommands) -> Iterator[str]:
        """Set them again by their names and lines, and say which that fails for."""
        for trap in old.engine.traps:
            self._numbers = count(trap.number)
            try:
                self.run(*trap.command)
            except SynacError as error:
                yield f"{trap.title} is gone: {error}"
            else:
                new = self.engine.traps[-1]
                new.is_enabled, new.ignore = trap.is_enabled, trap.ignore
        self._numbers = old._numbers

    def do_break(self, text: str, is_temporary: bool = False) -> str:
        head, condition = _split_condition(text)
        usage = f"{'t' if is_temporary else ''}break ADDRESS [if CONDITION]"
        word = head if re.fullmatch(r".+:\d+", head) else None  # a path may hold spaces
        word = word or expect(head or str(self.machine.pc), 1, 1, usage)[0]
        address, *others = addresses = self.addresses(word)
        trap = Trap(0, TrapKind.ADDRESS, addresses, is_temporary=is_temporary)
        source, where = self.symbols.source, place(address, self.symbols)
        if statement := source and source.statement_at(address):
            where += f" {visible(statement.short_place)}"
        where += f" and in {counted(len(others), 'other place')}" if others else ""
        reply = self._add(trap, f"at {where}", condition)
        if holder := self.holder(address):
            reply += f"\nNote: {holder}. It stops only if a jump lands there."
        return reply

    def do_tbreak(self, text: str) -> str:
        return self.do_break(text, is_temporary=True)

    def do_catch(self, text: str) -> str:
        head, condition = _split_condition(text)
        [word] = expect(head.lower(), 1, 1, "catch OPCODE [if CONDITION]")
        names = [name for name, _ in OPCODES]
        opcode = names.index(word) if word in names else numbers.parse_number(word)
        if opcode is None or opcode >= len(names):
            hint = "" if absent_instruction(word) else suggestion(word, names)
            hint = hint or f"; they are {', '.join(names)}"
            raise SynacError(f"{word!r} is not an opcode{hint}")
        trap = Trap(0, TrapKind.OPCODE, _just(opcode))
        return self._add(trap, f"at each {names[opcode]}", condition)

    def do_watch(self, text: str, access: str = "") -> str:
        head, condition = _split_condition(text)
        target, *rest = re.sub(r"\s*\.\.\s*", "..", head).split() or [""]
        if not target or (rest and " ".join(rest).lower() not in ACCESSES):
            usage = "watch ADDRESS|FIRST..LAST|REGISTER [read|write] [if CONDITION]"
            raise SynacError(f"usage: {usage}")
        access = ACCESSES[rest[0].lower()] if rest else access
        if (register := parse_register(target)) is not None:
            trap = Trap(0, TrapKind.REGISTER, _just(register), access or "rw")
            return self._add(trap, f"{OF_REGISTER[trap.access]} r{register}", condition)
        watched = numbers.inclusive_range(target, self.address)
        first, last = watched[0], watched[-1]
        trap = Trap(0, TrapKind.WORDS, watched, access or "w")
        ends = place(first, self.symbols), place(last, self.symbols)
        words = f"word {ends[0]}" if first == last else "words {} to {}".format(*ends)
        return self._add(trap, f"{OF_WORDS[trap.access]} {words}", condition)

    def do_rwatch(self, text: str) -> str:
        return self.do_watch(text, "r")

    def do_awatch(self, text: str) -> str:
        return self.do_watch(text, "rw")

    def do_delete(self, text: str) -> str:
        chosen = self._chosen(text)
        self.engine.traps = [trap for trap in self.engine.traps if trap not in chosen]
        return f"Deleted {_listed(chosen)}."

    def do_enable(self, text: str) -> str:
        for trap in (chosen := self._chosen(text)):
            trap.is_enabled = True
        return f"Enabled {_listed(chosen)}."

    def do_disable(self, text: str) -> str:
        for trap in (chosen := self._chosen(text)):
            trap.is_enabled = False
        return f"Disabled {_listed(chosen)}."

    def do_ignore(self, text: str) -> str:
        number, times = expect(text, 2, 2, "ignore NUMBER COUNT")
        [trap] = self._chosen(str(numbers.number(number)))
        trap.ignore = numbers.number(times, maximum=MAX_TIMES)
        return f"{trap.title} will let {counted(trap.ignore, 'hit')} pass."

    def listing(self) -> str:
        lines = []
        for trap in self.engine.traps:
            notes = [trap.description, f"hit {counted(trap.hits, 'time')}"]
            if trap.ignore:
                notes.append(f"lets {trap.ignore:,} more pass")
            if not trap.is_enabled:
                notes.append("disabled")
            lines.append(", ".join(notes))
        return "\n".join(lines) or "No breakpoints or watchpoints."

    def address(self, text: str) -> int:
        return numbers.address(text.lstrip("*").strip("[]"), self.labels)

    def addresses(self, text: str) -> tuple[int, ...]:
        """Return the addresses that a text names.

        A line has one for each time it is included.
        """
        return tuple(Scope(self.symbols).line(text)) or (self.address(text),)

    def holder(self, address: int) -> str:
        """Say which instruction an address is in the middle of, if any."""
        machine, memory = self.machine, live_memory(self.machine)
        if self._program is None or self._program.memory != memory:
            start = start_at(memory, machine.pc, machine.stack, "a session")
            self._program = analyze(start, self.symbols.entries).program
        holder = self._program.instruction_at(address)
        if holder is None or address in (holder.address, machine.pc):
            return ""
        where = place(holder.address, self.symbols)
        return f"{address} is inside the instruction at {where}: {holder}"

    def _add(self, trap: Trap, what: str, condition: str | None) -> str:
        if condition is not None:
            trap.condition = parse_condition(condition, self.labels)
            what += f" if {condition}"
        trap.number = next(self._numbers)
        trap.description = f"{trap.title}: {what}"
        self.engine.traps.append(trap)
        return trap.description

    def _chosen(self, text: str) -> list[Trap]:
        """Return the traps with these numbers, or all of them."""
        traps = {trap.number: trap for trap in self.engine.traps}
        chosen = chosen_numbers(text, set(traps), "breakpoint or watchpoint")
        return [traps[number] for number in chosen]


def chosen_numbers(text: str, known: set[int], noun: str) -> list[int]:
    """Parse numbers, and ranges such as 2-4. An empty text stands for all."""
    chosen: set[int] = set()
    for word in text.split():
        first, dash, last = word.partition("-")
        ends = numbers.number(first), numbers.number(last if dash else first)
        within = {number for number in known if ends[0] <= number <= ends[1]}
        if not within:
            raise SynacError(f"no {noun} has the number {word}")
        chosen |= within
    return sorted(chosen or known)


def _split_condition(text: str) -> tuple[str, str | None]:
    head, *condition = re.split(r"(?i)\s*\bif\b\s*", text, maxsplit=1)
    return head.lstrip("* "), condition[0] if condition else None


def _just(number: int) -> range:
    return range(number, number + 1)


def _listed(traps: list[Trap]) -> str:
    return ", ".join(str(trap.number) for trap in traps) or "nothing"

"""The debugger's commands, each a `do_` method that returns its reply."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from itertools import count, islice

from synac.console.commands import EDITS, Commands, expect
from synac.console.conditions import parse_condition, parse_term
from synac.console.memory import place
from synac.debugger import views
from synac.debugger.engine import Trap
from synac.debugger.session import Session
from synac.debugger.vocabulary import HELP, REPEATED, resolve
from synac.errors import SynacError
from synac.text import numbers
from synac.text.numbers import counted, parse_register


class DebuggerCommands(Commands):
    def __init__(self, session: Session) -> None:
        super().__init__(session.console)
        self.session, self.symbols = session, session.symbols
        self.machine, self.engine = session.machine, session.engine
        self.rewinder = session.rewinder
        self._numbers = count(1)
        self._repeat = ""

    def obey(self, line: str) -> str:
        """The reply to a line."""
        line = line.strip() or self._repeat
        self._repeat = ""
        if not line or line.startswith("#"):
            return ""
        word, text, *_ = *line.removeprefix("!").split(maxsplit=1), "", ""
        if match := re.fullmatch(r"x/(\d*)([a-z]?)", word):  # as gdb spells them
            word = {"i": "disassemble", "s": "text"}.get(match[2], "x")
            text = f"{text} {match[1]}".strip()
        name = resolve(word.lower(), self.names())
        self._repeat = line if name.removeprefix("reverse-") in REPEATED else ""
        if name not in EDITS:
            return self.run(name, text)
        reply = self.session.edit(lambda: self.run(name, text))
        return f"{reply}\n{self.session.where()}" if name == "load" else reply

    def _value(self, text: str) -> int:
        self.session.synchronize()
        return int(parse_term(text, self.labels)(self.engine.core))

    def _with_address(self, text: str) -> str:
        """The first argument may be a register that holds an address."""
        first, *rest = text.split() or [""]
        return " ".join([str(self._value(first)), *rest]) if first else ""

    def _trap(self, text: str, watch: str | None) -> str:
        head, *condition = re.split(r"(?i)\s*\bif\b\s*", text, maxsplit=1)
        words = head.lstrip("*").split() or ([] if watch else [str(self.machine.pc)])
        access = {"read": "r", "write": "w"}.get(" ".join(words[1:]).lower())
        usage = "watch ADDRESS_OR_REGISTER [read|write]" if watch else "break ADDRESS"
        most = 2 if access and watch else 1
        expect(" ".join(words), 1, most, f"{usage} [if CONDITION]")
        test = parse_condition(condition[0], self.labels) if condition else None
        register = parse_register(words[0]) if watch else None
        access = access or watch or ""
        if register is not None:
            kind, target = "register", register
            verbs = {"r": "reads", "w": "writes", "rw": "reads and writes"}[access]
            what = f"{verbs} of r{register}"
        elif access == "r":
            raise SynacError("only a register can be watched for reads")
        else:
            kind = "word" if watch else "break"
            target = numbers.address(words[0].strip("[]"), self.labels)
            what = (
                f"{'changes to word' if watch else 'at'} {place(target, self.symbols)}"
            )
        number = next(self._numbers)
        title = f"{'Watchpoint' if watch else 'Breakpoint'} {number}: {what}"
        title += f" if {condition[0]}" if condition else ""
        self.engine.traps.append(Trap(number, kind, target, access, test, title))
        return title

    def do_break(self, text: str) -> str:
        return self._trap(text, None)

    def do_watch(self, text: str) -> str:
        return self._trap(text, "rw")

    def do_rwatch(self, text: str) -> str:
        return self._trap(text, "r")

    def do_info(self, text: str) -> str:
        if text and "registers".startswith(text.lower()):
            return self.do_regs("")
        topics = "breakpoints", "watchpoints"
        if not any(topic.startswith(text.lower()) for topic in topics):
            raise SynacError("usage: info [breakpoints|registers]")
        traps = self.engine.traps
        lines = [f"{t.description}, hit {counted(t.hits, 'time')}" for t in traps]
        return "\n".join(lines) or "No breakpoints or watchpoints."

    def do_delete(self, text: str) -> str:
        known = {trap.number for trap in self.engine.traps}
        chosen = {numbers.number(word) for word in text.split()} or known
        if missing := chosen - known:
            first = min(missing)
            raise SynacError(f"no breakpoint or watchpoint has the number {first}")
        self.engine.traps = [t for t in self.engine.traps if t.number not in chosen]
        return f"Deleted {', '.join(map(str, sorted(chosen))) or 'nothing'}."

    def _advance(self, text: str, move: Callable[[], object]) -> str:
        times = _times(text)

        def job() -> None:
            for remaining in reversed(range(times)):
                move()
                if remaining:
                    self.engine.check()

        return self.session.execute(job)

    def do_step(self, text: str) -> str:
        return self._advance(text, self.engine.step)

    def do_next(self, text: str) -> str:
        return self._advance(text, self.engine.step_over)

    def do_finish(self, text: str) -> str:
        expect(text, 0, 0, "finish")
        return self.session.execute(self.engine.finish)

    def do_continue(self, text: str) -> str:
        expect(text, 0, 0, "continue")
        return self.session.execute(self.engine.resume)

    def do_reverse_step(self, text: str) -> str:
        return self.session.execute(partial(self.rewinder.step, _times(text)))

    def do_reverse_next(self, text: str) -> str:
        return self.session.execute(partial(self.rewinder.step_over, _times(text)))

    def do_reverse_finish(self, text: str) -> str:
        expect(text, 0, 0, "reverse-finish")
        return self.session.execute(self.rewinder.finish)

    def do_reverse_continue(self, text: str) -> str:
        expect(text, 0, 0, "reverse-continue")
        return self.session.execute(self.rewinder.resume)

    def do_context(self, text: str) -> str:
        if text.lower() not in ("", "on", "off"):
            raise SynacError("usage: context [on|off]")
        context = self.session.context
        context.is_on = text.lower() == "on" if text else context.is_on
        return "" if text.lower() == "off" else context.text()

    def do_input(self, text: str) -> str:
        self.session.script.append(("input", f"!{text}" if text[:1] == "!" else text))
        return ""

    def do_backtrace(self, text: str) -> str:
        expect(text, 0, 0, "backtrace")
        machine = self.machine
        return views.backtrace(machine.memory, machine.stack, machine.pc, self.symbols)

    def do_print(self, text: str) -> str:
        return f"{text} = {self._value(text)}"

    def do_x(self, text: str) -> str:
        return self.peek(self._with_address(text), 8)

    def _extent(self, text: str, usage: str) -> tuple[int, int | None]:
        words = expect(self._with_address(text), 1, 2, usage)
        length = numbers.number(words[1]) if words[1:] else None
        return numbers.address(words[0], self.labels), length

    def do_text(self, text: str) -> str:
        start, length = self._extent(text, "text ADDRESS [COUNT]")
        return views.text_at(self.machine.memory, start, length)

    def do_disassemble(self, text: str) -> str:
        start, length = self._extent(text or "pc", "disassemble [ADDRESS [COUNT]]")
        memory, pc = self.machine.memory, self.machine.pc
        lines = views.instructions(memory, start, pc, self.symbols)
        return "\n".join(islice(lines, length or 10))

    def do_set(self, text: str) -> str:
        words = text.replace("=", " ").split()
        if words and not re.fullmatch(r"(?i)\$?(pc|r\d+|reg\d+),?|\$\d,?", words[0]):
            return self.do_poke(" ".join([words[0].strip("[]*"), *words[1:]]))
        return super().do_set(text)

    def do_count(self, text: str) -> str:
        expect(text, 0, 0, "count")
        executed = self.engine.core.executed
        return f"{executed} instruction{'' if executed == 1 else 's'} run."

    def do_trace(self, text: str) -> str:
        if text.lower() == "off":
            return self.session.trace(None)
        return self.session.trace(self.output_file("trace", text, "FILE|off"))

    def do_help(self, text: str) -> str:
        return HELP


def _times(text: str) -> int:
    return numbers.number(text, maximum=1 << 62) if text else 1

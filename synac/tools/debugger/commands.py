"""The debugger's commands, each a `do_` method that returns its reply."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial
from itertools import count, islice

from synac.errors import SynacError
from synac.text import numbers
from synac.tools.console.commands import EDITS
from synac.tools.console.conditions import parse_term
from synac.tools.console.syntax import expect, file_name
from synac.tools.debugger import views
from synac.tools.debugger.engine import Stopped
from synac.tools.debugger.session import Session
from synac.tools.debugger.trapping import MAX_TIMES, TrapCommands, chosen_numbers
from synac.tools.debugger.vocabulary import HELP, REPEATED, help_on, resolve


class DebuggerCommands(TrapCommands):
    def __init__(self, session: Session, reopen: Callable[[], Session]) -> None:
        """`reopen` reads the program again, and gives a new session of it."""
        super().__init__(session)
        self.reopen = reopen
        self.successor = self  # which takes the next command
        self.rewinder = session.rewinder
        self._displays: dict[int, str] = {}  # commands that are run at each stop
        self._display_numbers = count(1)
        self._repeat = ""

    def obey(self, line: str) -> str:
        """Obey a line, and return the reply."""
        line = line.strip() or self._repeat
        self._repeat = ""
        if not line or line.startswith("#"):
            return ""
        name, text = self._parse(line)
        self._repeat = line if name.removeprefix("reverse-") in REPEATED else ""
        if name not in EDITS:
            return self.run(name, text)
        reply = self.session.edit(lambda: self.run(name, text))
        return f"{reply}\n{self.session.where()}" if name == "load" else reply

    def _parse(self, line: str) -> tuple[str, str]:
        """Split a line into a command's name and its arguments."""
        word, text, *_ = *line.removeprefix("!").split(maxsplit=1), "", ""
        if match := re.fullmatch(r"x/(\d*)([a-z]?)", word):  # as gdb spells them
            word = {"i": "disassemble", "s": "text"}.get(match[2], "x")
            text = f"{text} {match[1]}".strip()
        elif match := re.fullmatch(r"(disp\w*|p|pr\w*)(/\w+)", word):
            word, text = match[1], f"{match[2]} {text}"
        return resolve(word.lower(), self.names()), text

    def _value(self, text: str) -> int:
        self.session.synchronize()
        return int(parse_term(text, self.labels)(self.engine.core))

    def _with_address(self, text: str) -> str:
        """Evaluate the first argument, which may be a register with an address."""
        first, *rest = text.split() or [""]
        return " ".join([str(self._value(first)), *rest]) if first else ""

    def do_info(self, text: str) -> str:
        if text and "registers".startswith(text.lower()):
            return self.do_regs("")
        if text and "displays".startswith(text.lower()):
            return self.do_display("")
        topics = "breakpoints", "watchpoints", "catchpoints"
        if not any(topic.startswith(text.lower()) for topic in topics):
            raise SynacError("usage: info [breakpoints|display|registers]")
        return self.listing()

    def do_display(self, text: str) -> str:
        if not text:
            return "\n".join(self._displayed()) or "Nothing is displayed."
        command = f"print {text}"
        if re.match(r"/(\d+[a-z]?|[is]) ", text):  # as in gdb, these look at memory
            command = f"x/1{text[1:]}" if text.startswith("/i") else f"x{text}"
        shown = self.run(*self._parse(command))
        self._displays[number := next(self._display_numbers)] = command
        return f"{number}: {shown}"

    def do_undisplay(self, text: str) -> str:
        chosen = chosen_numbers(text, set(self._displays), "display")
        for number in chosen:
            del self._displays[number]
        return f"No longer displaying {', '.join(map(str, chosen)) or 'anything'}."

    def _displayed(self) -> Iterator[str]:
        for number, command in self._displays.items():
            try:
                yield f"{number}: {self.run(*self._parse(command))}"
            except SynacError as error:
                yield f"{number}: {command}: {error}"

    def _move(self, job: Callable[[], None]) -> str:
        return "\n".join([self.session.execute(job), *self._displayed()])

    def _advance(self, text: str, move: Callable[[], object]) -> str:
        times = _times(text)

        def job() -> None:
            for remaining in reversed(range(times)):
                move()
                if remaining:
                    self.engine.check()

        return self._move(job)

    def _resume(self, text: str, resume: Callable[[], None]) -> str:
        """Resume N times.

        As in gdb, N counts the hits of the trap that stopped the program.
        """
        engine, times = self.engine, _times(text)
        if not times:
            raise SynacError("the count must be 1 or more")
        if text and engine.stopped_by:  # even by one that has since been deleted
            for trap in engine.stopped_by:
                trap.ignore = times - 1
            times = 1

        def job() -> None:
            for _ in range(times - 1):
                try:
                    resume()
                except Stopped:
                    if not engine.stopped_by:
                        raise
                engine.stopped_by = []
            resume()

        return self._move(job)

    def _goal(self, text: str) -> int:
        addresses = self.addresses(text)  # of a line's copies, the next one is meant
        address = next((a for a in addresses if a > self.machine.pc), addresses[0])
        if holder := self.holder(address):
            raise SynacError(holder)
        return address

    def do_step(self, text: str) -> str:
        return self._advance(text, self.engine.step)

    def do_line(self, text: str) -> str:
        if not self.symbols.source:
            raise SynacError("only an assembly source has lines; use step")
        return self._advance(text, self.engine.step_line)

    def do_restart(self, text: str) -> str:
        expect(text, 0, 0, "restart")
        old, new = self.session, DebuggerCommands(self.reopen(), self.reopen)
        notes = list(new.adopt_traps(self))
        new._displays, new._display_numbers = self._displays, self._display_numbers
        new.engine.trace = old.engine.trace
        new.session.context.is_on = old.context.is_on
        self.successor = new
        return "\n".join(["Restarted.", *notes, new._move(lambda: None)])

    def do_next(self, text: str) -> str:
        return self._advance(text, self.engine.step_over)

    def do_finish(self, text: str) -> str:
        expect(text, 0, 0, "finish")
        return self._move(self.engine.finish)

    def do_until(self, text: str) -> str:
        expect(re.sub(r".+(:\d+)$", r"\1", text), 0, 1, "until [ADDRESS]")
        return self._move(
            partial(self.engine.until, self._goal(text) if text else None)
        )

    def do_continue(self, text: str) -> str:
        expect(text, 0, 1, "continue [N]")
        return self._resume(text, self.engine.resume)

    def do_reverse_step(self, text: str) -> str:
        return self._move(partial(self.rewinder.step, _times(text)))

    def do_reverse_next(self, text: str) -> str:
        return self._move(partial(self.rewinder.step_over, _times(text)))

    def do_reverse_finish(self, text: str) -> str:
        expect(text, 0, 0, "reverse-finish")
        return self._move(self.rewinder.finish)

    def do_reverse_until(self, text: str) -> str:
        expect(text, 1, 1, "reverse-until ADDRESS")
        return self._move(partial(self.rewinder.until, self._goal(text)))

    def do_reverse_continue(self, text: str) -> str:
        expect(text, 0, 1, "reverse-continue [N]")
        return self._resume(text, self.rewinder.resume)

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
        letter = "d"
        if match := re.fullmatch(r"/(\w+)\s*(.*)", text):
            letter, text = match.groups()
        return f"{text} = {views.in_format(self._value(text), letter)}"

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
        digits = Decimal(executed)  # str() refuses very long numbers
        return f"{digits} instruction{'' if executed == 1 else 's'} run."

    def do_trace(self, text: str) -> str:
        if text.lower() == "off":
            return self.session.trace(None)
        return self.session.trace(file_name(text, "trace FILE|off"))

    def do_help(self, text: str) -> str:
        return help_on(resolve(text.lower(), self.names())) if text else HELP


def _times(text: str) -> int:
    return numbers.number(text, maximum=MAX_TIMES) if text else 1

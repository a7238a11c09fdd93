"""What surrounds a run under the debugger: input, output, Ctrl-C and the trace file."""

import signal
from collections import deque
from collections.abc import Callable

from synac.errors import SourceError, SynacError
from synac.runner import internals
from synac.runtime.endings import say
from synac.runtime.keyboard import Keyboard
from synac.runtime.stdio import line_bytes
from synac.symbols import Symbols
from synac.tools.console.console import Console
from synac.tools.console.syntax import command_loop, is_command
from synac.tools.debugger import views
from synac.tools.debugger.context import Context
from synac.tools.debugger.engine import Engine, Stopped
from synac.tools.debugger.rewind import Rewinder
from synac.tools.debugger.tracing import Trace


class Session:
    def __init__(
        self,
        console: Console,
        symbols: Symbols,
        script: list[tuple[str, str]],
        echo: bool,
        keyboard: Keyboard | None,
    ) -> None:
        self.console = console
        self.machine = console.machine
        self.symbols = symbols
        self.script = deque(script)
        self.echo = echo
        self.keyboard = keyboard
        self.engine = Engine(self.machine, self._feed, symbols)
        self.history, self.rewinder = self.engine.history, Rewinder(self.engine)
        self.context = Context(self.machine, symbols)
        console.memory_before = self._memory_before
        self._taken: list[tuple[int, str, str]] = []  # script lines, and when each was
        self._shown = 0  # bytes of output, which going back leaves on the screen
        self._mid_line = False  # has the program's output stopped short of a newline?
        self.synchronize()
        self.engine.attend()

    def where(self) -> str:
        pc = self.machine.pc
        lines = views.instructions(self.machine.memory, pc, pc, self.symbols)
        return next(lines, f"=> {pc}: outside memory")

    def reply(self, text: str) -> None:
        if text:
            lines = f"\n{text}\n" if self._mid_line else f"{text}\n"
            self._show(lines.encode(errors="replace"))
            self.console.screen.file.flush()

    def synchronize(self, data: bytes = b"") -> None:
        """Let the engine see what commands have changed."""
        internals.enter(self.machine, data, self._put, self._write)

    def execute(self, job: Callable[[], None]) -> str:
        """Run the program, and say why and where it stopped."""
        self.synchronize()
        self.context.remember()
        self.engine.plan()
        self.engine.stopped_by = []
        usual = signal.signal(signal.SIGINT, lambda *_: self.engine.interrupt())
        reason = ""
        try:
            job()
        except Stopped as stop:
            reason = f"{stop}\n"
        finally:
            signal.signal(signal.SIGINT, usual)
            self.engine.interrupted = False
            internals.leave(self.machine)
        try:
            if self.engine.trace:
                self.engine.log(self.engine.trace.flush)
        except Stopped as stop:
            reason += f"{stop}\n"
        return reason + (self.context.text() if self.context.is_on else self.where())

    def edit(self, change: Callable[[], str]) -> str:
        """Make a change to the machine part of the history, in place of its future."""
        memory, before = self.machine.memory[:], self.history.capture()
        reply = change()
        self.synchronize()
        if self.history.capture() != before:
            self._forget_future()
            self.history.add_edit(memory)
        return reply

    def _forget_future(self) -> None:
        """Drop the future history, and queue its lines from the script again."""
        now = self.engine.core.executed
        while self._taken:
            time, _, line = self._taken[-1]
            if time < now or (time == now and is_command(line)):
                break
            self.script.appendleft(self._taken.pop()[1:])
        self.history.forget_future()
        self._shown = self.history.printed

    def _memory_before(self) -> list[int]:
        self.synchronize()
        earlier = (t for t in self.history.lines if t < self.engine.core.executed)
        try:
            return self.rewinder.memory_at(max(earlier, default=0))
        except Stopped as stop:
            raise SynacError(str(stop)) from None

    def trace(self, path: str | None) -> str:
        trace = None if path is None else Trace(path, self.console.inputs)
        old, self.engine.trace = self.engine.trace, trace
        if old:
            old.close()
        return f"Tracing to {path}." if trace else "Tracing is off."

    def _feed(self) -> bool:
        """Give the program the script's next line, or one from the terminal."""
        self.console.screen.file.flush()
        if self.script:
            place, line = self.script.popleft()
            self._taken.append((self.engine.core.executed, place, line))
            if self.echo:
                self.console.show(line)
        elif self.keyboard and (typed := self._ask(self.keyboard)) is not None:
            place, line = "", typed
        else:
            return False
        internals.leave(self.machine)
        try:
            command_loop([(place, line)], self._obey, say)
        except SourceError as error:
            raise Stopped(str(error)) from None
        return True

    def _obey(self, line: str) -> None:
        if is_command(line):
            say(self.edit(lambda: self.console.commands.obey(line)[0]))
        else:
            data = line_bytes(line.removeprefix("!"))
            self.history.lines[self.engine.core.executed] = data
            self.synchronize(data)

    def _ask(self, keyboard: Keyboard) -> str | None:
        waiting = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            return keyboard.read()
        except KeyboardInterrupt:
            say("")
            return None
        finally:
            signal.signal(signal.SIGINT, waiting)
            self._mid_line = False

    def _put(self, byte: int) -> None:
        history = self.history
        history.printed += 1
        if history.printed > self._shown:
            self._shown, self._mid_line = history.printed, byte != 10
            self.console.screen.put(byte)

    def _write(self, data: bytes) -> None:
        history = self.history
        history.printed += len(data)
        if history.printed > self._shown:
            self._show(data[self._shown - history.printed :])
            self._shown = history.printed

    def _show(self, data: bytes) -> None:
        self.console.screen.file.write(data)
        self._mid_line = not data.endswith(b"\n")

"""What surrounds a run under the debugger: input, output, Ctrl-C and the trace file."""

import signal
from collections import deque
from collections.abc import Callable

from synac.debugger import views
from synac.debugger.engine import Engine, Stop
from synac.errors import SynacError
from synac.files.disk import check_output
from synac.files.replacing import refuse_other_than
from synac.runner import contract
from synac.runner.console import Console, file_name, is_command
from synac.runtime.play import Keyboard
from synac.runtime.stdio import line_bytes, say
from synac.symbols import Symbols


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
        self.engine = Engine(self.machine, self._feed)
        self._mid_line = False  # has the program's output stopped short of a newline?

    def where(self) -> str:
        pc = self.machine.pc
        lines = views.instructions(self.machine.memory, pc, pc, self.symbols)
        return next(lines, f"=> {pc}: outside memory")

    def reply(self, text: str) -> None:
        if text:
            self._write(("\n" * self._mid_line + text + "\n").encode(errors="replace"))
            self.console.screen.file.flush()

    def synchronize(self, data: bytes = b"") -> None:
        """Let the engine see what commands have changed."""
        contract.enter(self.machine, data, self._put, self._write)

    def execute(self, job: Callable[[], None]) -> str:
        """Run the program, and say why and where it stopped."""
        self.synchronize()
        core = self.engine.core
        core.deadline = float("inf")
        usual = signal.signal(signal.SIGINT, lambda *_: setattr(core, "deadline", -1))
        reason = ""
        try:
            job()
        except Stop as stop:
            reason = f"{stop}\n"
        finally:
            signal.signal(signal.SIGINT, usual)
            contract.leave(self.machine)
        return reason + self.where()

    def trace(self, name: str | None) -> str:
        """A trace is a log, so it is written as it grows rather than atomically."""
        file = None
        if name is not None:
            check_output(path := file_name(name, "trace FILE|off"), self.console.inputs)
            refuse_other_than("trace", path)
            try:
                file = open(path, "wb", buffering=0)
            except OSError as error:
                raise SynacError(f"cannot write {path}: {error.strerror}") from None
        old, self.engine.trace = self.engine.trace, file
        if old:
            old.close()
        return f"Tracing to {file.name}." if file else "Tracing is off."

    def _feed(self) -> bool:
        """Give the program the script's next line, or one from the terminal."""
        self.console.screen.file.flush()
        if self.script:
            place, line = self.script.popleft()
            if self.echo:
                self.console.show(line)
        elif self.keyboard and (typed := self._ask(self.keyboard)) is not None:
            place, line = "", typed
        else:
            return False
        contract.leave(self.machine)
        data = b""
        try:
            if is_command(line):
                say(self.console.command(line)[0])
            else:
                data = line_bytes(line.removeprefix("!"))
        except SynacError as error:
            if place:
                raise Stop(f"{place}: {error}") from None
            say(str(error))
        self.synchronize(data)
        return True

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
        self.console.screen.put(byte)
        self._mid_line = byte != 10

    def _write(self, data: bytes) -> None:
        if data:
            self.console.screen.file.write(data)
            self._mid_line = not data.endswith(b"\n")

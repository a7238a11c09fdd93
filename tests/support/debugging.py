import io

import synac
from synac.runtime.stdio import Screen
from synac.symbols import Symbols
from synac.tools.console.console import Console
from synac.tools.debugger import engine
from synac.tools.debugger.commands import DebuggerCommands
from synac.tools.debugger.session import Session

LINES = ["ab", "", "xyz"] * 4


class Debugger:
    def __init__(self, words, lines=LINES):
        machine = engine.for_debugging(synac.Interpreter(words), Symbols())
        self.screen = io.BytesIO()
        console = Console(machine, Screen(self.screen), [], dict)
        self.session = Session(
            console, Symbols(), [("s", x) for x in lines], False, None
        )
        self.commands = DebuggerCommands(self.session, reopen=None)
        self.obey, self.machine = self.commands.obey, machine

    @property
    def time(self):
        return self.session.engine.core.executed

import io

import synac
from synac.console.console import Console
from synac.debugger import engine
from synac.debugger.commands import DebuggerCommands
from synac.debugger.session import Session
from synac.runtime.stdio import Screen
from synac.symbols import Symbols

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

"""What Tab offers, at the console and at the debugger's prompt."""

import glob
import os
from collections.abc import Iterable
from typing import Any

from synac.text.numbers import Labels

REGISTERS = [*(f"r{register}" for register in range(8)), "pc"]
FILE_COMMANDS = ("save", "load", "dump", "trace")


class Completer:
    def __init__(self, readline: Any, labels: Labels) -> None:
        self.readline, self.labels = readline, labels
        self.commands: Iterable[str] = ()  # of the prompt that is showing
        self._offers: list[str] = []
        readline.set_completer_delims(" \t[]=<>*,")
        readline.set_completer(self)
        is_libedit = "libedit" in (readline.__doc__ or "")
        binding = "bind ^I rl_complete" if is_libedit else "tab: complete"
        readline.parse_and_bind(binding)

    def __call__(self, word: str, index: int) -> str | None:
        if not index:
            before = self.readline.get_line_buffer()[: self.readline.get_begidx()]
            offers = self.offers(before, word)
            self._offers = sorted({each for each in offers if each.startswith(word)})
        return self._offers[index] if index < len(self._offers) else None

    def offers(self, before: str, word: str) -> Iterable[str]:
        """Return the completions of a word, given the line before it."""
        if not before.strip():
            return (f"{command} " for command in self.commands)
        command = before.split()[0]
        if command.removeprefix("!") in FILE_COMMANDS:
            paths = glob.glob(f"{glob.escape(word)}*")
            return (path + os.sep * os.path.isdir(path) for path in paths)
        is_ours = any(c[0] != "!" or c == command for c in self.commands)
        return [*REGISTERS, *self.labels()] if is_ours else ()

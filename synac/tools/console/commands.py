"""The commands that the console and the debugger share.

Each is a `do_` method, which checks all of its arguments before it changes anything.
"""

from __future__ import annotations

from collections.abc import Callable

from synac.errors import SynacError
from synac.files.disk import check_output
from synac.files.image import to_bytes
from synac.runner.internals import live_memory
from synac.runtime.opcodes import MEMORY_SIZE
from synac.text.numbers import abridged, address, counted, number, parse_register
from synac.tools.console.state import ConsoleState
from synac.tools.console.syntax import Quit, expect, file_name

STACK_SHOWN = 32


class Commands:
    prefix = ""  # of a command's name

    def __init__(self, console: ConsoleState) -> None:
        self.console, self.labels = console, console.labels

    def names(self) -> list[str]:
        return [name[3:].replace("_", "-") for name in dir(self) if name[:3] == "do_"]

    def run(self, name: str, text: str) -> str:
        command: Callable[[str], str] = getattr(self, f"do_{name.replace('-', '_')}")
        return command(text)

    def do_regs(self, text: str) -> str:
        expect(text, 0, 0, f"{self.prefix}regs")
        machine = self.console.machine
        values = [f"r{index}={value}" for index, value in enumerate(machine.registers)]
        return " ".join([*values, f"pc={machine.pc}"])

    def do_stack(self, text: str) -> str:
        expect(text, 0, 1, "stack [COUNT]")
        count = number(text, maximum=1 << 30) if text else STACK_SHOWN
        if not (stack := self.console.machine.stack):
            return "The stack is empty."
        shown = stack[max(len(stack) - count, 0) :]
        more = ["..."] if len(shown) < len(stack) else []
        words = " ".join([*more, *map(str, shown)])
        return f"{counted(len(stack), 'word')}, top last: {words}"

    def peek(self, text: str, count: int) -> str:
        """Show words in rows of eight, with the text that they spell beside them."""
        first, *rest = expect(text, 1, 2, "peek ADDRESS [COUNT]")
        start, memory = address(first, self.labels), live_memory(self.console.machine)
        count = number(rest[0], maximum=MEMORY_SIZE) if rest else count
        end, lines = min(start + count, MEMORY_SIZE), []
        for row in range(start, end, 8):
            words = memory[row : min(row + 8, end)]
            spelled = "".join(chr(word) if 32 <= word < 127 else "." for word in words)
            columns = " ".join(f"{word:5}" for word in words)
            lines.append(f"{row:5}: {columns:<{6 * min(count, 8)}} |{spelled}|")
        return "\n".join(lines)

    def do_poke(self, text: str) -> str:
        first, *rest = expect(text, 2, MEMORY_SIZE, "poke ADDRESS VALUE...")
        start = address(first, self.labels)
        words = [number(value, self.labels) for value in rest]
        if start + len(words) > MEMORY_SIZE:
            raise SynacError("that would run past the end of memory")
        self.console.machine.memory[start : start + len(words)] = words
        return self.peek(str(start), len(words))

    def do_set(self, text: str) -> str:
        usage = "set REGISTER VALUE, where REGISTER is r0 to r7 or pc"
        name, word = expect(text.replace("=", " ").replace(",", " "), 2, 2, usage)
        machine, value = self.console.machine, number(word, self.labels)
        if (register := parse_register(name)) is not None:
            machine.registers[register] = value
            return f"r{register}={value}"
        if name.lower().removeprefix("$") != "pc":
            raise SynacError(f"{name!r} is not a register; use r0 to r7, or pc")
        machine.pc = address(word, self.labels)
        return f"pc={value}"

    def do_push(self, text: str) -> str:
        values = expect(text, 1, MEMORY_SIZE, "push VALUE...")
        self.console.machine.stack += [number(value, self.labels) for value in values]
        return self.do_stack("")

    def do_pop(self, text: str) -> str:
        expect(text, 0, 1, "pop [COUNT]")
        stack = self.console.machine.stack
        if (count := number(text, maximum=1 << 30) if text else 1) > len(stack):
            held = f"holds {counted(len(stack), 'word')}" if stack else "is empty"
            raise SynacError(f"the stack {held}")
        words = abridged([str(stack.pop()) for _ in range(count)], STACK_SHOWN, "...")
        return f"Popped {' '.join(words) or 'nothing'}. {self.do_stack('')}"

    def do_find(self, text: str) -> str:
        from synac.tools.console.memory import find

        return find(live_memory(self.console.machine), text, self.labels)

    def do_changes(self, text: str) -> str:
        from synac.tools.console.memory import changes

        console = self.console
        before = console.mark or console.memory_before()
        since = "the mark" if console.mark else "before the last line of input"
        return changes(before, live_memory(console.machine), since, text, self.labels)

    def do_mark(self, text: str) -> str:
        if text.lower() not in ("", "off"):
            raise SynacError("usage: mark [off]")
        self.console.mark = None if text else live_memory(self.console.machine)[:]
        return "The mark is gone." if text else "Marked."

    def do_dump(self, text: str) -> str:
        from synac.files.replacing import write_binary
        from synac.runner.saves import program_digest

        machine = self.console.machine
        data = to_bytes(live_memory(machine))
        path = self.output_file("dump", text, lambda old: len(old) == len(data))
        write_binary(path, data, f"dump of {program_digest(machine)}")
        return f"Wrote memory to {path}."

    def do_save(self, text: str) -> str:
        from synac.runner.saves import is_save, save_machine

        path = self.output_file("save", text, is_save)
        save_machine(self.console.machine, path)
        return f"Saved {path}."

    def do_load(self, text: str) -> str:
        from synac.runner.saves import restore_machine

        restore_machine(self.console.machine, path := file_name(text, "load FILE"))
        self.console.fault = None
        return f"Loaded {path}."

    def do_quit(self, text: str) -> str:
        raise Quit

    def output_file(
        self,
        kind: str,
        text: str,
        is_earlier: Callable[[bytes], bool],
        usage: str = "FILE",
    ) -> str:
        """Return the path to write, unless it holds another kind of file."""
        from synac.files.replacing import refuse_other_than

        check_output(path := file_name(text, f"{kind} {usage}"), self.console.inputs)
        refuse_other_than(kind, path, is_earlier)
        return path


EDITS = ("set", "poke", "push", "pop", "load")  # the commands that change the machine

"""Looking at a machine and changing it, for the console and the debugger alike.

Each command checks all of its arguments before it changes anything.
"""

from __future__ import annotations

from synac.errors import SynacError
from synac.runtime.machine import BaseMachine
from synac.runtime.opcodes import MEMORY_SIZE
from synac.text.numbers import Labels, address, counted, number, parse_register

STACK_SHOWN = 32


def expect(arguments: list[str], least: int, most: int, usage: str) -> None:
    if not least <= len(arguments) <= most:
        raise SynacError(f"usage: {usage}")


def registers(machine: BaseMachine) -> str:
    values = [f"r{index}={value}" for index, value in enumerate(machine.registers)]
    return " ".join([*values, f"pc={machine.pc}"])


def stack(machine: BaseMachine, arguments: list[str]) -> str:
    expect(arguments, 0, 1, "stack [COUNT]")
    count = number(arguments[0], maximum=1 << 30) if arguments else STACK_SHOWN
    shown = machine.stack[max(len(machine.stack) - count, 0) :]
    if not machine.stack:
        return "The stack is empty."
    more = ["..."] if len(shown) < len(machine.stack) else []
    words = " ".join([*more, *map(str, shown)])
    return f"{counted(len(machine.stack), 'word')}, top last: {words}"


def peek(
    memory: list[int], arguments: list[str], labels: Labels, count: int = 1
) -> str:
    """Words in rows of eight, with the text that they spell beside them."""
    expect(arguments, 1, 2, "peek ADDRESS [COUNT]")
    start = address(arguments[0], labels)
    if arguments[1:]:
        count = number(arguments[1], maximum=MEMORY_SIZE)
    end = min(start + count, MEMORY_SIZE)
    lines = []
    for row in range(start, end, 8):
        words = memory[row : min(row + 8, end)]
        text = "".join(chr(word) if 32 <= word < 127 else "." for word in words)
        columns = " ".join(f"{word:5}" for word in words)
        lines.append(f"{row:5}: {columns:<{6 * min(count, 8)}} |{text}|")
    return "\n".join(lines)


def poke(machine: BaseMachine, arguments: list[str], labels: Labels) -> str:
    expect(arguments, 2, MEMORY_SIZE, "poke ADDRESS VALUE...")
    start = address(arguments[0], labels)
    words = [number(text, labels) for text in arguments[1:]]
    if start + len(words) > MEMORY_SIZE:
        raise SynacError("that would run past the end of memory")
    machine.memory[start : start + len(words)] = words
    return peek(machine.memory, [str(start)], labels, len(words))


def assign(machine: BaseMachine, arguments: list[str], labels: Labels) -> str:
    arguments = " ".join(arguments).replace("=", " ").replace(",", " ").split()
    expect(arguments, 2, 2, "set REGISTER VALUE, where REGISTER is r0 to r7 or pc")
    name, value = arguments[0].lower(), number(arguments[1], labels)
    if (register := parse_register(name)) is not None:
        machine.registers[register] = value
        return f"r{register}={value}"
    if name.removeprefix("$") != "pc":
        raise SynacError(f"{arguments[0]!r} is not a register; use r0 to r7, or pc")
    machine.pc = address(arguments[1], labels)
    return f"pc={value}"


def push(machine: BaseMachine, arguments: list[str], labels: Labels) -> str:
    expect(arguments, 1, MEMORY_SIZE, "push VALUE...")
    machine.stack += [number(text, labels) for text in arguments]
    return stack(machine, [])


def pop(machine: BaseMachine, arguments: list[str]) -> str:
    expect(arguments, 0, 1, "pop [COUNT]")
    count = number(arguments[0], maximum=1 << 30) if arguments else 1
    if count > len(machine.stack):
        held = counted(len(machine.stack), "word")
        raise SynacError(
            f"the stack holds {held}" if machine.stack else "the stack is empty"
        )
    words = [machine.stack.pop() for _ in range(count)]
    shown = " ".join(map(str, words[:STACK_SHOWN])) + " ..." * (count > STACK_SHOWN)
    return f"Popped {shown or 'nothing'}. {stack(machine, [])}"

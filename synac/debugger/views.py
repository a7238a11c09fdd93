"""What the debugger shows of code and of the stack."""

from collections.abc import Iterator
from itertools import islice

from synac.analysis.instructions import decode, open_calls
from synac.console.memory import place
from synac.runtime.opcodes import MEMORY_SIZE
from synac.symbols import Symbols
from synac.text.quoting import escape, quoted, visible

MAX_FRAMES = 30


def instructions(
    memory: list[int], start: int, pc: int, symbols: Symbols
) -> Iterator[str]:
    """Live memory from an address onwards."""
    address = start
    while address < MEMORY_SIZE:
        instruction = decode(memory, address)
        text = str(instruction or f".word {memory[address]}")
        if instruction and instruction.target in symbols.names:
            text += f" <{visible(symbols.names[instruction.target or 0])}>"
        elif instruction and instruction.character is not None:
            text += f"  ; '{escape(instruction.character)}'"
        if address in symbols.comments:
            text += f"  ; {visible(symbols.comments[address])}"
        yield f"{'=>' if address == pc else '  '} {place(address, symbols)}: {text}"
        address = instruction.next if instruction else address + 1


def text_at(memory: list[int], start: int, count: int | None) -> str:
    """Without a count, the first word is taken for the length, as is the custom."""
    first = start if count is not None else start + 1
    words = memory[first : first + (memory[start] if count is None else count)]
    return f"{start}: {quoted(bytes(w if w < 256 else ord('?') for w in words))}"


def backtrace(memory: list[int], stack: list[int], pc: int, symbols: Symbols) -> str:
    calls = open_calls(memory, reversed(stack))
    lines = [f"#0  {place(pc, symbols)}"]
    for depth, call in enumerate(islice(calls, MAX_FRAMES), 1):
        name = symbols.names.get(-1 if call.target is None else call.target)
        callee = f" <{visible(name)}>" if name else ""
        back = f"returns to {call.next}"
        lines.append(
            f"#{depth:<2} {place(call.address, symbols)}: {call}{callee}, {back}"
        )
    if next(calls, None):
        lines.append("(more frames follow)")
    return "\n".join(lines)

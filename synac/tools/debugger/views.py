"""What the debugger shows of code and of the stack."""

from collections.abc import Iterator
from itertools import islice

from synac.compiler.analysis.calls.backtrace import calls_leading_to
from synac.compiler.analysis.instructions import Instruction, decode
from synac.errors import SynacError
from synac.runtime.opcodes import MEMORY_SIZE
from synac.source import Statement
from synac.symbols import Symbols
from synac.text.places import place
from synac.text.quoting import escape, quoted, visible

MAX_FRAMES = 30
FORMATS = {"d": "{}", "u": "{}", "x": "{:#x}", "o": "0{:o}", "t": "{:b}"}


def instructions(
    memory: list[int], start: int, pc: int, symbols: Symbols
) -> Iterator[str]:
    """Yield a listing of live memory, from an address onwards."""
    address = start
    while address < MEMORY_SIZE:
        instruction = decode(memory, address)
        statement = _line_at(memory, address, symbols)
        text = str(instruction or f".word {memory[address]}")
        end = instruction.next if instruction else address + 1
        if instruction and statement:
            text = visible(str(statement))
            end = pc if address < pc < statement.words.stop else statement.words.stop
            if address > statement.words.start:  # in the middle of a text
                text += f"  ; at {_character(instruction)}"
        elif instruction and instruction.target in symbols.names:
            text += f" <{visible(symbols.names[instruction.target or 0])}>"
        elif instruction and instruction.character is not None:
            text += f"  ; {_character(instruction)}"
        if address in symbols.comments:
            text += f"  ; {visible(symbols.comments[address])}"
        mark = "=>" if address == pc else "  "
        yield f"{mark} {_where(address, statement, symbols)}: {text}"
        address = end


def executed(memory: list[int], instruction: Instruction, symbols: Symbols) -> str:
    """Describe an instruction that has run, with its address and its line."""
    if statement := _line_at(memory, instruction.address, symbols):
        where = _where(instruction.address, statement, symbols)
        return f"{where}: {visible(statement.text)}"
    return f"{instruction.address}: {instruction}"


def _line_at(memory: list[int], address: int, symbols: Symbols) -> Statement | None:
    """Return the source line of the instruction here, if it is unchanged."""
    statement = symbols.source.code_at(address, memory) if symbols.source else None
    if statement is None:
        return None
    first = decode(memory, statement.words.start)
    is_start = first and address in statement.words[:: len(first.words)]
    return statement if is_start else None


def _where(address: int, statement: Statement | None, symbols: Symbols) -> str:
    line = f" {visible(statement.short_place)}" if statement else ""
    return place(address, symbols) + line


def _character(instruction: Instruction) -> str:
    known = instruction.character
    return str(instruction) if known is None else f"'{escape(known)}'"


def text_at(memory: list[int], start: int, count: int | None) -> str:
    """Show a text. Without a count, the first word is taken for its length."""
    first = start if count is not None else start + 1
    words = memory[first : first + (memory[start] if count is None else count)]
    return f"{start}: {quoted(bytes(w if w < 256 else ord('?') for w in words))}"


def backtrace(memory: list[int], stack: list[int], pc: int, symbols: Symbols) -> str:
    calls = calls_leading_to(pc, memory, reversed(stack))
    lines = [f"#0  {_where(pc, _line_at(memory, pc, symbols), symbols)}"]
    for depth, call in enumerate(islice(calls, MAX_FRAMES), 1):
        name = symbols.names.get(-1 if call.target is None else call.target)
        callee = f" <{visible(name)}>" if name else ""
        statement = _line_at(memory, call.address, symbols)
        text = visible(statement.text) if statement else f"{call}{callee}"
        where = _where(call.address, statement, symbols)
        lines.append(f"#{depth:<2} {where}: {text}, returns to {call.next}")
    if next(calls, None):
        lines.append("(more frames follow)")
    if len(lines) > 1:
        lines[0] += "  (callers are guessed from the stack)"
    return "\n".join(lines)


def in_format(value: int, letter: str) -> str:
    """Format a value by one of gdb's letters."""
    if letter == "c":
        return f"{value} '{escape(value & 255)}'"
    if letter not in FORMATS:
        raise SynacError(
            f"/{letter} is no format; they are /{', /'.join([*FORMATS, 'c'])}"
        )
    return FORMATS[letter].format(value)

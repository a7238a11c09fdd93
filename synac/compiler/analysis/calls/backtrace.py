"""The calls that lead to an instruction, as far as the stack can tell.

The stack has no frames, so this is a guess. Any word that points just past a `call` may
be a return address, and a saved 2 looks like one in a program that starts with a call.
A word is passed over if its callee has no way to the code that it would be waiting for.
"""

from collections.abc import Iterable, Iterator
from functools import cache

from synac.compiler.analysis.instructions import Instruction, Opcode, decode, open_calls


def calls_leading_to(
    pc: int, memory: list[int], stack: Iterable[int]
) -> Iterator[Instruction]:
    """`stack` and the calls both start with the innermost."""
    body_of = cache(lambda entry: _body(memory, entry))
    for call in open_calls(memory, stack):
        body = None if call.target is None else body_of(call.target)
        if body is None or pc in body:
            yield call
            pc = call.address


def _body(memory: list[int], entry: int) -> set[int] | None:
    """What a routine may run itself, or None if its words do not tell."""
    body, waiting = set(), [entry]
    while waiting:
        if (address := waiting.pop()) in body:
            continue
        body.add(address)
        if (instruction := decode(memory, address)) is None:
            return None
        if instruction.opcode is Opcode.PUSH:
            onward = memory[instruction.next : instruction.next + 1]
            if onward == [Opcode.RET]:  # which is a jump
                return None
        elif instruction.jumps and instruction.opcode is not Opcode.CALL:
            if instruction.target is None:
                return None
            waiting.append(instruction.target)
        if instruction.falls_through:
            waiting.append(instruction.next)
    return body

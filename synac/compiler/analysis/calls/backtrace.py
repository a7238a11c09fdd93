"""The calls that lead to an instruction, as far as the stack can tell.

The stack has no frames, so this is a guess. Any word that points just past a `call` may
be a return address, and a saved 2 looks like one in a program that starts with a call.
A word is passed over if its callee has no way to the code that it would be waiting for.
"""

from collections.abc import Iterable, Iterator
from functools import cache, partial

from synac.compiler.analysis.framework.traversal import reachable
from synac.compiler.analysis.instructions import Instruction, Opcode, decode, open_calls


def calls_leading_to(
    pc: int, memory: list[int], stack: Iterable[int]
) -> Iterator[Instruction]:
    """Yield the open calls, the innermost first. `stack` starts with its top word."""
    body_of = cache(lambda entry: _body(memory, entry))
    for call in open_calls(memory, stack):
        body = None if call.target is None else body_of(call.target)
        if body is None or pc in body:
            yield call
            pc = call.address


def successors(memory: list[int], address: int) -> list[int]:
    """Return where an instruction visibly leads within its routine."""
    if (instruction := decode(memory, address)) is None:
        return []
    target = None if instruction.opcode is Opcode.CALL else instruction.target
    onward = instruction.next if instruction.falls_through else None
    return [each for each in (target, onward) if each is not None]


def _body(memory: list[int], entry: int) -> set[int] | None:
    """Return what a routine may run itself, or None if its words do not tell."""
    body = set(reachable([entry], partial(successors, memory)))
    for i in (decode(memory, address) for address in body):
        if i is None or (i.jumps and i.opcode is not Opcode.CALL and i.target is None):
            return None
        if i.opcode is Opcode.PUSH and memory[i.next : i.next + 1] == [Opcode.RET]:
            return None  # since that is a jump
    return body

"""Saying where in its source a program has faulted."""

from itertools import islice

from synac.compiler.analysis.calls.backtrace import calls_leading_to
from synac.runner.internals import core_of, live_memory
from synac.runtime.fault import Fault
from synac.runtime.machine import BaseMachine
from synac.runtime.opcodes import MEMORY_SIZE
from synac.symbols import Symbols
from synac.text.places import place
from synac.text.quoting import visible

MAX_CALLS = 12
MAX_STACK = 4096  # words that are looked at for return addresses


def culprit(fault: Fault, machine: BaseMachine) -> int:
    """Return the instruction that faulted, or the jump that led out of memory."""
    jump, target = core_of(machine).wild_jump
    return jump if target == fault.address >= MEMORY_SIZE else fault.address


def described(fault: Fault, machine: BaseMachine, symbols: Symbols | None) -> str:
    """Describe a fault, with its source line and the open calls.

    The machine's stack has to be as it was at the fault.
    """
    if not (symbols and symbols.source):
        return str(fault)
    source = symbols.source
    lines = [str(fault)]
    address = culprit(fault, machine)
    if statement := source.statement_at(address):
        lines = [
            f"{statement.place}: {fault.cause}",
            f"    {statement}",
            f"  at {place(address, symbols)}; {fault}",
        ]
    stack = machine.stack[: -MAX_STACK - 1 : -1]
    calls = calls_leading_to(address, live_memory(machine), stack)
    callers = []
    for call in islice(calls, MAX_CALLS):
        statement = source.statement_at(call.address)
        text = f"{statement.place}: {statement.text}" if statement else str(call)
        callers.append(f"    {text}, at {place(call.address, symbols)}")
    if callers:
        lines += ["  open calls, going by the words on the stack:", *callers]
        lines += ["    and more"] if next(calls, None) else []
    return "\n".join(map(visible, lines))
